using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>A controller in words and formulas.</summary>
internal static class ControllerText
{
    /// <summary>"PID", "controller of order 2" or "static gain".</summary>
    public static string Name(Controller? controller) => controller switch
    {
        { IsPid: true } => $"{Spelling.Of(controller.Type).ToUpperInvariant()} controller",
        { Order: > 0 } => $"controller of order {Count(controller.Order)}",
        _ => "static gain",
    };

    /// <summary>"K = [Kp Ki]", for a controller with states.</summary>
    public static string Parts(GainLayout layout) =>
        layout.IsPid ? $"K = [{string.Join(' ', layout.Blocks.Select(block => block.Name))}]" : "K = [Dc Cc; Bc Ac]";

    public static string Law(Controller? controller, Feedback feedback, bool sampled)
    {
        string Signed(string sum) => feedback == Feedback.Negative ? $"u = -({sum})" : $"u = {sum}";
        if (controller is { Order: > 0 })
            return $"{Signed("Cc xc + Dc y")}, {(sampled ? "xc[k+1]" : "dxc/dt")} = Ac xc + Bc y";
        if (controller is not { IsPid: true })
            return Display.Law(feedback);
        string derivative = !controller.HasDerivative ? ""
            : controller.Filter > 0 ? $" + Kd s/({Number(controller.Filter)} s + 1) y"
            : " + Kd dy/dt";
        return controller.HasIntegral ? $"{Signed($"Kp e + Ki ∫e{derivative}")}, e = y - r" : Signed($"Kp y{derivative}");
    }

    /// <summary>The transfer function of one loop, with the sign applied; null for several.</summary>
    public static string? Fraction(TunedController controller)
    {
        char variable = controller.SampleTime > 0 ? 'z' : 's';
        return controller.Fraction() is var (num, den)
            ? $"u/y = ({Polynomial(num, variable)}) / ({Polynomial(den, variable)})"
            : null;
    }

    private static string Polynomial(double[] coefficients, char variable)
    {
        string text = "";
        foreach (var (index, value) in coefficients.Index().Where(term => term.Item != 0))
        {
            int power = coefficients.Length - 1 - index;
            string sign = text.Length > 0 ? value < 0 ? " - " : " + " : value < 0 ? "-" : "";
            string factor = Math.Abs(value) == 1 && power > 0 ? "" : Number(Math.Abs(value), 7);
            text += sign + $"{factor} {(power > 1 ? $"{variable}^{power}" : power == 1 ? $"{variable}" : "")}".Trim();
        }
        return text.Length > 0 ? text : "0";
    }
}

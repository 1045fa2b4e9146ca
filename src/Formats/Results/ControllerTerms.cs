using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Results;

/// <summary>The other forms of a tuned controller that users ask for. Each is null where the controller has none.</summary>
internal static class ControllerTerms
{
    public static GainLayout Layout(this TunedController controller) =>
        new(controller.Form, controller.D.RowCount, controller.D.ColumnCount);

    /// <summary>Kp/Ki, with a column for each integrator. It is NaN where either is 0.</summary>
    public static Matrix<double>? Ti(this TunedController controller)
    {
        int[] outputs = controller.Layout().Integrated;
        return controller.Ki?.MapIndexed(
            (i, j, ki) => Ratio(controller.Kp![i, outputs[j]], ki) is not 0 and var ti ? ti : double.NaN, Zeros.Include);
    }

    /// <summary>Kd/Kp. It is NaN where Kp is 0.</summary>
    public static Matrix<double>? Td(this TunedController controller) =>
        controller.Kd?.MapIndexed((i, j, kd) => Ratio(kd, controller.Kp![i, j]), Zeros.Include);

    /// <summary>For one loop, the transfer function from y to u with the sign applied.</summary>
    public static (double[] Num, double[] Den)? Fraction(this TunedController controller) =>
        controller.D is { RowCount: 1, ColumnCount: 1 }
            ? Coefficients.Of(new(controller.A, controller.B, controller.C, controller.D))
            : null;

    private static double Ratio(double above, double below) => double.IsFinite(above / below) ? (above / below) + 0.0 : double.NaN;
}

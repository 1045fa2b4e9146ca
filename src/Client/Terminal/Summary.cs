using Gainsmith.Formats.Results;
using Gainsmith.Numerics;

namespace Gainsmith.Client.Terminal;

/// <summary>One result for a person to read.</summary>
internal static class Summary
{
    private const int MinimaListed = 5;

    public static void Write(Screen screen, Result result, string verdict, Tone tone, IReadOnlyList<string> remarks)
    {
        void Section(TextTable table)
        {
            screen.Line();
            screen.Table(table);
        }

        screen.Headline(result.Name, verdict, tone);
        if (result.Message is not null)
            screen.Line(result.Message);
        foreach (string remark in remarks)
            screen.Line(remark);
        if (result.K is not null)
        {
            screen.Line();
            WriteGain(screen, result);
        }
        if (ResultTables.Facts(result) is { Rows.Count: > 0 } facts)
            Section(facts);
        if (result.Limits is not null)
            Section(ResultTables.Limits(result.Limits));
        if (result.Models.Count > 0)
            Section(ResultTables.Models(result));
        if (result.Minima.Count > 1)
            Section(ResultTables.Minima(result.Minima.Take(MinimaListed)));
    }

    private static void WriteGain(Screen screen, Result result)
    {
        TunedController? controller = result.Controller;
        string subject = controller is null ? "K" : $"The {ControllerText.Name(controller.Form)}";
        string law = ControllerText.Law(controller?.Form, result.Feedback, sampled: controller?.SampleTime > 0);
        screen.Line($"{subject}, for {law} ({Spelling.Of(result.Feedback)} feedback):");
        foreach (var (index, table) in GainTables.Parts(result).Index())
        {
            if (index > 0)
                screen.Line();
            screen.Table(table);
        }
        if (controller is { Form.IsPid: false } && ControllerText.Fraction(controller) is { } fraction)
        {
            screen.Line();
            screen.Line($"  {fraction}");
        }
    }
}

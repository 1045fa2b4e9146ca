using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>The figures of step responses, for the terminal and the report.</summary>
internal static class StepTable
{
    private const int Digits = 4;

    private static readonly TextColumn[] Columns =
    [
        new("Model"), new("Step of 1"), new("Controller"), new("Output", Toned: true), new("Overshoot", Numeric: true),
        new("Settling (s)", Numeric: true), new("Peak deviation", Numeric: true), new("Offset", Numeric: true),
        new("Peak input", Numeric: true),
    ];

    public static string NameOf(Result names, UnitStep step) => step.Kind == StepKind.Setpoint
        ? $"setpoint of {SignalNames.Of(names.Outputs, 'y', step.Signal)}"
        : $"load on {SignalNames.Of(names.Inputs, 'u', step.Signal)}";

    /// <summary>A row for each outcome, under the name of its controller, which may be blank.</summary>
    public static TextTable Of(Result names, IEnumerable<(string Controller, StepOutcome Outcome)> outcomes) =>
        new TextTable(Columns, [.. outcomes.Select(row => RowOf(names, row.Controller, row.Outcome))]).WithoutBlankColumns();

    private static TextRow RowOf(Result names, string controller, StepOutcome outcome)
    {
        string[] head = [outcome.Model, NameOf(names, outcome.Step), controller];
        if (outcome.Figures is not { } figures)
            return new([.. head, "not stable", "", "", "", "", ""], Tone.Bad);

        bool load = outcome.Step.Kind == StepKind.Load;
        double peak = figures.PeakInputs.Max();
        string input = figures.PeakInputs.Length > 1
            ? $" ({SignalNames.Of(names.Inputs, 'u', Array.IndexOf(figures.PeakInputs, peak))})"
            : "";
        return new(
        [
            .. head, SignalNames.Of(names.Outputs, 'y', figures.Output), Percent(Math.Round(figures.Overshoot, Digits)),
            Number(figures.SettlingTime, Digits), load ? Number(figures.Peak, Digits) : "",
            load && figures.Final != 0 ? Number(figures.Final, Digits) : "", Number(peak, Digits) + input,
        ]);
    }
}

using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>What the terminal and the report both say about one result.</summary>
internal static class ResultTables
{
    private const int PolesListed = 12;

    public static Tone ToneOf(Result result) => result.K is null ? Tone.Bad : result.Status == Status.Converged ? Tone.Good : Tone.Warning;

    /// <summary>The K of a result that has one, under the names of its inputs and outputs.</summary>
    public static TextTable Gain(Result result) => GainTables.Whole(result);

    /// <summary>Labels and values: the cost against its bound, the poles, and the evidence that K is the best minimum.</summary>
    public static TextTable Facts(Result result)
    {
        var rows = new List<TextRow>();
        void Add(string label, string text) => rows.Add(new([label, text]));

        if (result.J is not null)
            Add("J", Number(result.J, 10));
        if (result.J - result.StateCost - result.ControlCost is { } rest)
        {
            string others = Math.Abs(rest) > 1e-6 * result.J ? $", {Number(rest)} from other terms" : "";
            Add("Parts of J", $"{Number(result.StateCost)} from Q, {Number(result.ControlCost)} from R{others}");
        }
        if (result.LowerBound is { } bound)
            Add(result.Controller is null ? "Full-state bound" : "Lower bound", Number(bound, 10) + (result.J is { } j && bound > 0 ? $" (J is {Percent((j / bound) - 1)} above)" : ""));
        if (result.Poles.Count > 0)
            Add("Closed-loop poles", Poles(result));
        if (result.SpectralRadius is not null)
            Add("Spectral radius", Number(result.SpectralRadius));
        if (result.ActiveConstraints.Count > 0)
            Add("Active constraints", string.Join(", ", result.ActiveConstraints));
        if (result.GradientNorm is not null)
            Add("Gradient norm", Number(result.GradientNorm, 3));
        if (result.HessianMinEigenvalue is not null)
            Add("Least curvature", Number(result.HessianMinEigenvalue, 3));
        if (result.Starts is { Run: > 0 } starts)
        {
            string agreement = starts.ReachedBest == 0 ? $"{Count(starts.Run)} run"
                : $"{Count(starts.ReachedBest)} of {Count(starts.Run)} agree on the best";
            Add("Starts", $"{agreement}; {Count(starts.Stabilized)} stabilized");
            Add("Search", $"{Number(result.SolveSeconds, 3)} s, seed {result.Seed}" + (result.K is null ? "" : $", {Count(result.Iterations, "step")} in the winning start"));
        }
        return new([new(""), new("")], rows);
    }

    public static TextTable Limits(IEnumerable<LimitValue> limits) => new TextTable(
        [new("Limit"), new("Asked", Numeric: true), new("Value", Numeric: true), new("", Toned: true)],
        [
            .. limits.Select(limit => new TextRow(
                [limit.Name, Number(limit.Limit, 7), double.IsFinite(limit.Value) ? Number(limit.Value, 7) : "no limit",
                    LimitCheck.IsBroken(limit) ? "missed" : limit.Active ? "active" : ""],
                LimitCheck.IsBroken(limit) ? Tone.Bad : Tone.Plain)),
        ]).WithoutBlankColumns();

    public static TextTable Models(Result result) => new(
        [new("Model"), new("J", Numeric: true), new("Slowest pole", Numeric: true)],
        [.. result.Models.Select(model => new TextRow([model.Name, Number(double.IsFinite(model.J) ? model.J : null, 10), Pole(model.SlowestPole)]))]);

    public static TextTable Minima(IEnumerable<Minimum> minima) => new(
        [new("Minimum", Numeric: true), new("J", Numeric: true), new("Starts", Numeric: true), new("From"), new("K")],
        [.. minima.Select((minimum, i) => new TextRow([Count(i + 1), Number(minimum.J, 10), Count(minimum.Count), Sources(minimum), Display.Gain(minimum.K)]))]);

    private static string Sources(Minimum minimum) =>
        string.Join(", ", minimum.Sources.Where(source => source.Value > 0).OrderBy(source => source.Key).Select(source => $"{Spelling.Of(source.Key)} {Count(source.Value)}"));

    private static string Poles(Result result)
    {
        var listed = new List<string>();
        int unlisted = 0;
        for (int i = 0; i < result.Poles.Count; i++)
        {
            var pole = result.Poles[i];
            if (pole.Imaginary >= 0 && listed.Count < PolesListed)
                listed.Add(Pole(pole));
            else if (pole.Imaginary >= 0)
                unlisted += pole.Imaginary > 0 ? 2 : 1;
        }
        return string.Join(", ", listed) + (unlisted > 0 ? $" and {Count(unlisted)} faster ones" : "");
    }
}

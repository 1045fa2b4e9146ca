using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Tuning;

/// <summary>A search of one problem that has run to its end.</summary>
internal sealed record Design(Job Job, JobRow Row)
{
    public Result Result => Row.Result;
}

/// <summary>A result with a gain, beside which others are shown.</summary>
internal sealed record PinnedDesign(Result Result) : OtherGain("pinned", "the pinned design", Result.K!);

/// <summary>How a design stands to a limit: its figure, and in words where the limit is on.</summary>
internal sealed record LimitState(double? Figure, string Remark, string Tone);

/// <summary>What the tuning page shows of a design, beside the pinned one.</summary>
/// <param name="J">The cost, by which a request to save names the design that was shown.</param>
/// <param name="K">The part of the gain that the grid has; null without a gain.</param>
/// <param name="PinnedK">The same of the pinned design, where that has another gain.</param>
/// <param name="Terms">The controller in its other usual form.</param>
/// <param name="Limits">By the name of the limit.</param>
/// <param name="Verdict">The status and the main figures, as HTML.</param>
/// <param name="Cards">The charts and the tables, as HTML.</param>
internal sealed record TuneView(
    double? J, double[][]? K, double[][]? PinnedK, string Terms, Dictionary<string, LimitState> Limits,
    string Verdict, string Cards)
{
    public static TuneView Of(Design design, PinnedDesign? pinned)
    {
        Result result = design.Result;
        pinned = pinned is null || pinned.K.Equals(result.K) ? null : pinned;
        using StringWriter verdict = new(), cards = new();
        var (top, page) = (new HtmlPage(verdict), new HtmlPage(cards) { ChartSize = new(380, 260) });
        Dictionary<string, double> figures = [];
        if (result.Status == Status.Invalid)
        {
            top.Tiles(StatusTile(result));
        }
        else
        {
            CompiledProblem compiled = design.Job.Study().Compile(0);
            var plants = Compiler.Plants(compiled.Problem, design.Job.DiscretizeStep);
            var loop = new LoopCards(page, compiled, plants, result, pinned);
            WriteTiles(top, compiled, loop, result, pinned);
            WriteCards(page, loop, result, pinned);
            figures = result.K is null ? figures : GainFigures.OfLimits(compiled, result.K);
        }
        if (result.Message is not null)
            top.Callout(result.Message, result.K is null ? Tone.Bad : Tone.Warning);
        return new(result.J, Shown(result.K), Shown(pinned?.K), TermsOf(result.Controller), LimitsOf(result, figures),
            verdict.ToString(), cards.ToString());
    }

    private static (string, string, Tone, string?) StatusTile(Result result) => (
        "Status", Spelling.Of(result.Status), ResultTables.ToneOf(result),
        result.K is null || result.Starts.Run == 0 ? ""
            : $"{Count(result.Starts.ReachedBest)} of {Count(result.Starts.Run)} starts agree");

    private static void WriteTiles(HtmlPage page, CompiledProblem compiled, LoopCards loop, Result result, PinnedDesign? pinned)
    {
        static string Disk(ModelMargins[] models) =>
            models.SelectMany(model => model.Inputs).MinBy(input => input.Disk) is { } least ? MarginTable.Disk(least) : Absent;
        static string Peak(ModelMargins[] models) => Number(models.Max(model => model.PeakSensitivity), 3);
        string Pole(Result one) => SlowestPole(one, compiled.SampleTime > 0 ? 4 : 3);
        string Pinned(Func<Result, string> figure) => pinned is null ? "" : $"pinned: {figure(pinned.Result)}";

        // Costs under different weights do not compare, so the pinned gain is measured by the present ones.
        string cost = pinned is not null ? $"pinned gain: {Number(GainFigures.Cost(compiled, pinned.K), 7)}"
            : result is { J: { } j, LowerBound: > 0 and { } bound } ? $"{Percent(j / bound - 1)} above the bound"
            : "";
        string among = loop.ShowsAllModels && compiled.Layout.Inputs <= ModelMargins.MostSignals ? "" : ", of those shown";
        page.Tiles(
            StatusTile(result),
            (compiled.Problem.Norm == Norm.Hinf ? "H∞ norm J" : "Cost J", Number(result.J, 7), Tone.Plain, cost),
            ("Slowest pole", Pole(result), Tone.Plain, Pinned(Pole)),
            ($"Least disk margin{among}", Disk(loop.Margins), Tone.Plain, Pinned(_ => Disk(loop.PinnedMargins))),
            ($"Peak sensitivity{among}", Peak(loop.Margins), Tone.Plain, Pinned(_ => Peak(loop.PinnedMargins))));
    }

    private static void WriteCards(HtmlPage page, LoopCards loop, Result result, PinnedDesign? pinned)
    {
        StepCards? steps = result.K is null ? null : loop.Steps(pinned);
        steps?.WriteCharts();
        loop.WriteResponse();
        loop.WritePoles();
        loop.WriteRobustness();
        if (result.K is not null)
            loop.WriteMargins();
        steps?.WriteTable();
        if (result.Models.Count > 0)
            page.Table("Models", ResultTables.Models(result), wide: true);
        if (ResultTables.Facts(result) is { Rows.Count: > 0 } facts)
            page.Table("Details", facts, string.Join(' ', result.Notes), wide: true);
    }

    private static Dictionary<string, LimitState> LimitsOf(Result result, Dictionary<string, double> figures)
    {
        static double? Finite(double value) => double.IsFinite(value) ? value : null;
        var limits = figures.ToDictionary(figure => figure.Key, figure => new LimitState(Finite(figure.Value), "", ""));
        foreach (LimitValue limit in result.Limits ?? [])
        {
            var (state, tone) = LimitCheck.IsBroken(limit) ? ("missed: the nearest gain has", "bad")
                : limit.Active ? ("active at", "warning")
                : ("met with", "good");
            limits[limit.Name] = new(Finite(limit.Value), $"{state} {Number(limit.Value, 4)}", tone);
        }
        return limits;
    }

    private static string TermsOf(TunedController? controller)
    {
        if (controller is not { Form.IsPid: true, D: { RowCount: 1, ColumnCount: 1 } })
            return controller is null ? "" : ControllerText.Fraction(controller) ?? "";
        static string? Time(string name, Matrix<double>? time) =>
            time?[0, 0] is { } seconds and not double.NaN ? $"{name} = {Number(seconds, 5)} s" : null;
        return string.Join(", ", new[] { Time("Ti", controller.Ti()), Time("Td", controller.Td()) }.OfType<string>());
    }

    private static double[][]? Shown(Matrix<double>? k) =>
        k is not null && TuneSetup.Shown(k.RowCount, k.ColumnCount) is var (rows, columns)
            ? k.SubMatrix(0, rows, 0, columns).ToRowArrays()
            : null;
}

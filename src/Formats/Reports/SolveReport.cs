using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Reports;

/// <summary>The part of a report about one solved problem.</summary>
internal static class SolveReport
{
    private const int MostProblems = 25;

    public static void WriteAll(HtmlPage page, Job job, IReadOnlyList<JobRow> rows)
    {
        if (job.Entries.Count > 1)
            page.Cards(() => WriteOverview(page, rows));
        foreach (var (position, row) in rows.Take(MostProblems).Index())
        {
            if (job.Entries.Count > 1)
                page.Heading(row.Result.Name, $"problem{position}");
            WriteVerdict(page, row.Result, job.Entries.ElementAtOrDefault(row.Index)?.Problem?.Norm);
            if (row.Result.Status != Status.Invalid && Resolve(job, row) is var (compiled, plants))
                page.Cards(() => WriteCards(page, compiled, plants, row.Result));
        }
    }

    // A problem that was stopped before it was looked at may still be invalid.
    private static (CompiledProblem, Plant[])? Resolve(Job job, JobRow row)
    {
        try
        {
            Problem problem = job.Study().ProblemOf(row.Index);
            CompiledProblem compiled = Compiler.Compile(problem, job.DiscretizeStep);
            return (compiled, Compiler.Plants(compiled.Problem, job.DiscretizeStep));
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }

    private static void WriteOverview(HtmlPage page, IReadOnlyList<JobRow> rows)
    {
        TextTable table = new(
            [new("Problem"), new("Status", Toned: true), new("J", Numeric: true), new("Lower bound", Numeric: true),
                new("Slowest pole", Numeric: true), new("K"), new("Message")],
            [.. rows.Take(HtmlReport.MostRows).Select(row => row.Result).Select(result => new TextRow(
                [result.Name, Spelling.Of(result.Status), Number(result.J, 10), Number(result.LowerBound), SlowestPole(result), Gain(result.K), result.Message ?? ""],
                ResultTables.ToneOf(result)))]);
        string remark = rows.Count > MostProblems ? $"Charts follow for the first {MostProblems} problems. " : "";
        page.Table("Results", table.WithoutBlankColumns(), HtmlReport.CutRemark(rows.Count) + remark + StudyTables.Law(rows), wide: true, i => i < MostProblems ? $"problem{i}" : null);
    }

    private static void WriteVerdict(HtmlPage page, Result result, Norm? norm)
    {
        page.Tiles(
            ("Status", Spelling.Of(result.Status), ResultTables.ToneOf(result)),
            (norm == Norm.Hinf ? "H∞ norm J" : "Cost J", Number(result.J, 7), Tone.Plain),
            (result.Controller is null ? "Above the full-state bound" : "Above the lower bound",
                Percent((result.J / result.LowerBound) - 1), Tone.Plain),
            ("Slowest pole", SlowestPole(result, result.SpectralRadius is null ? 3 : 4), Tone.Plain),
            ("Starts that agree", $"{Count(result.Starts.ReachedBest)} of {Count(result.Starts.Run)}", Tone.Plain));
        if (result.Message is not null)
            page.Callout(result.Message, result.K is null ? Tone.Bad : Tone.Warning);
    }

    private static void WriteCards(HtmlPage page, CompiledProblem compiled, Plant[] plants, Result result)
    {
        var loop = new LoopCards(page, compiled, plants, result);
        if (result.K is not null)
        {
            bool wide = result.Controller is null && result.K.ColumnCount > 5;
            string sampled = compiled.SampleTime > 0 ? $"Sampled every {Number(compiled.SampleTime)} s." : "";
            page.Table($"Gain K, for {GainTable.Law(result)}", GainTable.Of(result, compiled.Problem), sampled, wide);
        }
        string whose = result.K is null ? "The values are those of the nearest gain. " : "";
        if (result.Limits is not null)
            page.Table("Limits", ResultTables.Limits(result.Limits), whose + (plants.Length > 1 ? "Each is that of the worst model." : ""));
        if (result.K is not null)
        {
            loop.WriteMargins();
            StepCards steps = loop.Steps(compiled.Problem.K0 is { } k0 ? new("in service", "the controller in service", k0) : null);
            steps.WriteTable();
            steps.WriteCharts();
            loop.WriteResponse();
        }
        loop.WritePoles();
        loop.WriteRobustness();
        if (result.History.Count > 1)
            page.Figure("Convergence", LoopCharts.Convergence(result.History), "The descent of the winning start, from its first stable gain.");
        if (ResultTables.Facts(result) is { Rows.Count: > 0 } facts)
            page.Table("Details", facts, string.Join(' ', result.Notes));
        if (result.Minima.Count > 1)
            page.Figure("Where the starts ended", LoopCharts.Minima(result.Minima), "A best minimum that few starts reach calls for more --starts.");
        if (result.Minima.Count > 0)
            page.Table("Minima found", ResultTables.Minima(result.Minima.Take(HtmlReport.MostRows)), wide: result.Minima.Count == 1 && result.Models.Count == 0);
        if (result.Models.Count > 0)
            page.Table("Models", ResultTables.Models(result));
    }
}

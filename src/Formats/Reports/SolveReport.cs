using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Formats.Results.Display;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Reports;

/// <summary>The part of a report about one solved problem.</summary>
internal sealed class SolveReport(HtmlPage page, CompiledProblem compiled, Result result)
{
    private const int MostProblems = 25;
    private const int MostModels = 12;

    private readonly Problem _problem = compiled.Problem with { SampleTime = compiled.SampleTime };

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
                page.Cards(() => new SolveReport(page, compiled, row.Result).Write(plants));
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

    private void Write(Plant[] plants)
    {
        // The costliest models come first, and the first stands for all where only one can be shown.
        Plant[] shown = [.. plants.Index().OrderByDescending(plant => result.Models.ElementAtOrDefault(plant.Index)?.J).Take(MostModels).Select(plant => plant.Item)];
        Loop[] loops = result.K is { } k
            ? Array.ConvertAll(shown, plant => new Loop(plant, _problem.SampleTime, compiled.Law(k)))
            : [];
        string models = plants.Length == 1 ? "" : plants.Length == shown.Length ? $" All {plants.Length} models are shown." : $" The {shown.Length} costliest of {Count(plants.Length)} models are shown.";
        var margins = Array.ConvertAll(loops, loop =>
            ModelMargins.Of(compiled, Array.IndexOf(plants, loop.Plant), loop, result.K!));
        string costliest = plants.Length > 1 ? $" The model is the costliest, {shown[0].Name}." : "";

        if (result.K is not null)
        {
            bool wide = result.Controller is null && result.K.ColumnCount > 5;
            string sampled = _problem.SampleTime > 0 ? $"Sampled every {Number(_problem.SampleTime)} s." : "";
            page.Table($"Gain K, for {GainTable.Law(result)}", GainTable.Of(result, _problem), sampled, wide);
            WriteLimits(plants.Length);
            WriteMargins(shown[0], margins, models);
            new StepCards(page, compiled, result)
                .Write(Array.ConvertAll(shown, plant => Array.IndexOf(plants, plant)), models, costliest);
            WriteResponse(loops[0], Keys.ModelsOf(_problem).ElementAt(Array.IndexOf(plants, shown[0])).States, costliest);
        }
        else
        {
            WriteLimits(plants.Length);
        }
        WritePoles([.. shown.SelectMany(plant => Spectrum.Of(plant.A))], [.. loops.SelectMany(loop => loop.Poles)], models);
        if (margins is [{ Inputs: [_, ..] }, ..])
            WriteRobustness(shown[0], margins, models, costliest);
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

    private void WriteLimits(int models)
    {
        string whose = result.K is null ? "The values are those of the nearest gain. " : "";
        if (result.Limits is not null)
            page.Table("Limits", ResultTables.Limits(result.Limits), whose + (models > 1 ? "Each is that of the worst model." : ""));
    }

    private void WritePoles(Complex[] open, Complex[] closed, string models)
    {
        string limits = (_problem.SampleTime > 0
            ? "Stable poles lie inside the unit circle."
            : "Stable poles lie left of the grey line.")
            + (LimitKeys.OfPoles.Any(key => key.IsGiven(_problem)) ? " The red lines are the limits." : "");
        page.Figure("Poles", MarginCharts.Poles(_problem, open, closed), limits + models);

        // In a stiff loop the fast poles squeeze the slow ones, which matter most, onto the axis.
        double reach = 20 * closed.Select(pole => -pole.Real).DefaultIfEmpty(0).Min();
        bool IsSlow(Complex pole) => pole.Real >= -reach;
        if (_problem.SampleTime == 0 && reach > 0 && open.Concat(closed).Any(pole => pole.Real < -5 * reach))
            page.Figure("The slow poles", MarginCharts.Poles(_problem, open.Where(IsSlow), closed.Where(IsSlow)),
                $"Those right of {Number(-reach, 3)}.");
    }

    private void WriteResponse(Loop loop, IReadOnlyList<string>? states, string model)
    {
        // Where only noise or a step excites the plant, there is no typical state to start from.
        if (loop.Plant.X0.Trace() == 0)
            return;
        var x0 = InitialResponse.TypicalState(loop.Plant.X0);
        var response = InitialResponse.UntilSettled(loop, x0);
        string from = x0.Count <= 8 ? $"From {(states is null ? "x0" : $"[{string.Join(", ", states)}]")} = {Gain(x0.ToRowMatrix())}: each" : "Each";
        double resolved = Math.PI / response.Step;
        string coarse = response.Step != _problem.SampleTime && loop.ContinuousPoles.Any(pole => pole.Imaginary > resolved)
            ? $" Oscillations faster than {Number(resolved, 3)} rad/s are not resolved." : "";
        string Caption(double[][] signals) =>
            $"{from} state starts at one standard deviation of X0.{model}{coarse}{(signals.Length > Chart.MostCurves ? $" The {Chart.MostCurves} largest of {signals.Length} are shown." : "")}";
        bool held = response.Step == _problem.SampleTime && response.Inputs[0].Length <= 200;
        page.Figure("Response of the outputs", LoopCharts.Signals('y', result.Outputs, response.Outputs, response.Step, held), Caption(response.Outputs));
        page.Figure("Response of the inputs", LoopCharts.Signals('u', result.Inputs, response.Inputs, response.Step, held), Caption(response.Inputs));
    }

    private void WriteMargins(Plant plant, ModelMargins[] margins, string models) => page.Table(
        "Gain and phase margins", MarginTable.Of(result, margins),
        "How far the gain or the phase of one plant input may change before the loop is unstable. The disk margin holds for both "
        + "together. Changes in several inputs at once may have less room. Ms is the peak of the sensitivity at the outputs."
        + models + (plant.Inputs > ModelMargins.MostSignals ? $" The first {ModelMargins.MostSignals} inputs are shown."
            : ""), wide: true);

    private void WriteRobustness(Plant plant, ModelMargins[] margins, string models, string costliest)
    {
        const string InTurn = "Each loop is opened in turn, with the others closed.";
        bool isOneLoop = plant is { Inputs: 1, Outputs: 1 };
        if (margins[0].Sensitivity.Count > 0)
        {
            page.Figure("Sensitivity", MarginCharts.Sensitivity(_problem, margins),
                "How much of a disturbance on the outputs is left in them."
                + (plant.Outputs > 1 ? " This is the largest singular value, which depends on the units of the outputs." : "")
                    + models);
        }
        bool isLimited = Robustness.Disk(_problem) > 0 || (isOneLoop && _problem.MaxSensitivity is not null);
        page.Figure("Nyquist curve", MarginCharts.Nyquist(_problem, margins[0], result.Inputs, isOneLoop),
            $"{(plant.Inputs > 1 ? $"{InTurn} " : "")}Positive frequencies are shown.{(isLimited ? " The curve has to keep out of the red circles." : "")}{costliest}");
        page.Figure("Loop gain at the plant input",
            LoopCharts.LoopGain([.. margins[0].Inputs.Select(input => input.Classical)], result.Inputs), InTurn + costliest);
    }
}

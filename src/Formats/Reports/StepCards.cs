using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;

namespace Gainsmith.Formats.Reports;

/// <summary>The step responses of a result that has a gain, beside those of the controller in service.</summary>
internal sealed class StepCards(HtmlPage page, CompiledProblem problem, Result result)
{
    private const int ChartsPerKind = 3;

    /// <param name="models">The models for the table. The first also gets the charts.</param>
    /// <param name="tableRemark">Which models those are.</param>
    /// <param name="chartRemark">Which the first is.</param>
    public void Write(int[] models, string tableRemark, string chartRemark)
    {
        var trial = new StepTrial(problem);
        if (trial.Steps.Length == 0)
            return;
        var k0 = problem.Problem.K0;
        List<(string, StepOutcome)> rows = [];
        (StepResponse[] Tuned, StepResponse[] InService) Tried(int model)
        {
            StepResponse[] tuned = trial.Responses(result.K!, model), inService = k0 is null ? [] : trial.Responses(k0, model);
            foreach (var (now, before) in trial.Outcomes(tuned, model).Zip(trial.Outcomes(inService, model)))
                rows.AddRange(k0 is null ? [("", now)] : new[] { ("tuned", now), ("in service", before) });
            return (tuned, inService);
        }

        var charted = Tried(models[0]);
        foreach (int model in models[1..])
            Tried(model);
        string cut = Math.Max(problem.Layout.Inputs, problem.Layout.Integrated.Length) > ChartsPerKind
            ? $" Of each kind of step, at most {StepTrial.MostSteps} are listed and {ChartsPerKind} drawn." : "";
        page.Table("Step responses", StepTable.Of(result, rows),
            $"Settling is to within {Display.Number(100 * StepFigures.Band)} % of the step, or after a load of the largest distance from the final value."
            + tableRemark + cut, wide: true);
        foreach (var (i, tuned) in charted.Tuned.Index().GroupBy(step => step.Item.Step.Kind).SelectMany(kind => kind.Take(ChartsPerKind)))
            WriteCharts(tuned, charted.InService.ElementAtOrDefault(i), chartRemark);
    }

    private void WriteCharts(StepResponse tuned, StepResponse? inService, string remark)
    {
        // A sluggish controller in service may stretch the chart only so far that the tuned one can still be read.
        double settling = tuned.Figures?.SettlingTime ?? 0;
        double duration = settling > 0 ? 1.4 * Math.Clamp(inService?.Figures?.SettlingTime ?? 0, settling, 4 * settling)
            : tuned.Outputs[0][^1].Times[^1] / 4;
        duration = Math.Max(duration, 10 * problem.SampleTime);
        bool diverges = inService is { Figures: null };
        string dashed = inService is null
            ? ""
            : $" Dashed is the controller in service{(diverges ? ", whose loop is not stable" : "")}.";
        void Figure(string what, char symbol, IReadOnlyList<string>? names, Func<StepResponse, Trace[][]> signals)
        {
            int count = signals(tuned).Length;
            page.Figure($"Step in the {StepTable.NameOf(result, tuned.Step)}: {what}",
                StepChart.Of(symbol, names, signals(tuned), inService is null ? null : signals(inService), diverges, duration),
                $"A step of 1 at time 0.{dashed}{remark}{(count > StepChart.MostSignals ? $" The {StepChart.MostSignals} largest of {count} are shown." : "")}");
        }

        Figure("outputs", 'y', result.Outputs, response => response.Outputs);
        Figure("inputs", 'u', result.Inputs, response => response.Inputs);
    }
}

using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;

namespace Gainsmith.Formats.Reports;

/// <summary>The step responses of a result that has a gain, beside those of another gain.</summary>
internal sealed class StepCards
{
    private const int ChartsPerKind = 3;

    private readonly HtmlPage _page;
    private readonly CompiledProblem _problem;
    private readonly Result _result;
    private readonly OtherGain? _other;
    private readonly List<(string, StepOutcome)> _rows = [];
    private readonly (StepResponse[] Tuned, StepResponse[] Other) _charted;

    /// <summary>The table has all of <paramref name="models"/>, and the charts have the first.</summary>
    public StepCards(HtmlPage page, CompiledProblem problem, Result result, OtherGain? other, int[] models)
    {
        (_page, _problem, _result, _other) = (page, problem, result, other);
        var trial = new StepTrial(problem);
        (StepResponse[], StepResponse[]) Tried(int model)
        {
            StepResponse[] tuned = trial.Responses(result.K!, model);
            StepResponse[] others = other?.Steps.GetOrAdd(model, _ => trial.Responses(other.K, model)) ?? [];
            foreach (var (now, before) in trial.Outcomes(tuned, model).Zip(trial.Outcomes(others, model)))
                _rows.AddRange(other is null ? [("", now)] : new[] { ("tuned", now), (other.Label, before) });
            return (tuned, others);
        }

        _charted = Tried(models[0]);
        foreach (int model in models[1..])
            Tried(model);
    }

    /// <summary>Which models the table has.</summary>
    public string TableRemark { get; init; } = "";

    /// <summary>Which model the charts have.</summary>
    public string ChartRemark { get; init; } = "";

    public void WriteTable()
    {
        if (_rows.Count == 0)
            return;
        string cut = Math.Max(_problem.Layout.Inputs, _problem.Layout.Integrated.Length) > ChartsPerKind
            ? $" Of each kind of step, at most {StepTrial.MostSteps} are listed and {ChartsPerKind} drawn." : "";
        _page.Table("Step responses", StepTable.Of(_result, _rows),
            $"Settling is to within {Display.Number(100 * StepFigures.Band)} % of the step, or after a load of the largest distance from the final value."
            + TableRemark + cut, wide: true);
    }

    public void WriteCharts()
    {
        foreach (var (i, tuned) in _charted.Tuned.Index().GroupBy(step => step.Item.Step.Kind).SelectMany(kind => kind.Take(ChartsPerKind)))
            WriteCharts(tuned, _charted.Other.ElementAtOrDefault(i));
    }

    private void WriteCharts(StepResponse tuned, StepResponse? other)
    {
        // A sluggish other controller may stretch the chart only so far that the tuned one can still be read.
        double settling = tuned.Figures?.SettlingTime ?? 0;
        double duration = settling > 0 ? 1.4 * Math.Clamp(other?.Figures?.SettlingTime ?? 0, settling, 4 * settling)
            : tuned.Outputs[0][^1].Times[^1] / 4;
        duration = Math.Max(duration, 10 * _problem.SampleTime);
        bool diverges = other is { Figures: null };
        string dashed = other is null ? "" : $" Dashed is {_other!.Phrase}{(diverges ? ", whose loop is not stable" : "")}.";
        void Figure(string what, char symbol, IReadOnlyList<string>? names, Func<StepResponse, Trace[][]> signals)
        {
            int count = signals(tuned).Length;
            _page.Figure($"Step in the {StepTable.NameOf(_result, tuned.Step)}: {what}",
                StepChart.Of(symbol, names, signals(tuned), other is null ? null : signals(other), _other?.Label, diverges, duration),
                $"A step of 1 at time 0.{dashed}{ChartRemark}{(count > StepChart.MostSignals ? $" The {StepChart.MostSignals} largest of {count} are shown." : "")}");
        }

        Figure("outputs", 'y', _result.Outputs, response => response.Outputs);
        Figure("inputs", 'u', _result.Inputs, response => response.Inputs);
    }
}

using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using OxyPlot;
using static Gainsmith.Formats.Results.Display;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Reports;

/// <summary>The cards about the closed loop of a result: responses, poles and margins, beside any pinned gain.</summary>
internal sealed class LoopCards
{
    private const int MostModels = 12;

    private readonly HtmlPage _page;
    private readonly CompiledProblem _compiled;
    private readonly Problem _problem;
    private readonly Result _result;
    private readonly int[] _models;
    private readonly Plant[] _plants;
    private readonly Loop[] _loops, _pinnedLoops;
    private readonly string _whichModels, _whichModel;

    public LoopCards(HtmlPage page, CompiledProblem compiled, Plant[] plants, Result result, OtherGain? pinned = null)
    {
        (_page, _compiled, _result) = (page, compiled, result);
        _problem = compiled.Problem with { SampleTime = compiled.SampleTime };

        // The costliest models come first, and the first stands for all where only one can be shown.
        _models = [.. Enumerable.Range(0, plants.Length)
            .OrderByDescending(i => result.Models.ElementAtOrDefault(i)?.J).Take(MostModels)];
        _plants = Array.ConvertAll(_models, model => plants[model]);
        (_loops, _pinnedLoops) = (Closed(result.K), Closed(pinned?.K));
        Margins = [.. _loops.Zip(_models, (loop, model) => ModelMargins.Of(compiled, model, loop, result.K!))];
        PinnedMargins = [.. _pinnedLoops.Zip(
            _models, (loop, model) => pinned!.Margins.GetOrAdd(model, _ => ModelMargins.Of(compiled, model, loop, pinned.K)))];
        _whichModels = plants.Length == 1 ? ""
            : ShowsAllModels ? $" All {plants.Length} models are shown."
            : $" The {_plants.Length} costliest of {Count(plants.Length)} models are shown.";
        _whichModel = plants.Length > 1 ? $" The model is the costliest, {_plants[0].Name}." : "";
    }

    /// <summary>Those of each model shown; none without a gain.</summary>
    public ModelMargins[] Margins { get; }

    public ModelMargins[] PinnedMargins { get; }

    public bool ShowsAllModels => _plants.Length == _compiled.Formulation.Plants.Length;

    public StepCards Steps(OtherGain? other) =>
        new(_page, _compiled, _result, other, _models) { TableRemark = _whichModels, ChartRemark = _whichModel };

    public void WritePoles()
    {
        Complex[] open = [.. _plants.SelectMany(plant => Spectrum.Of(plant.A))];
        Complex[] closed = [.. _loops.SelectMany(loop => loop.Poles)];
        Complex[] pinned = [.. _pinnedLoops.SelectMany(loop => loop.Poles)];
        string limits = (_problem.SampleTime > 0
            ? "Stable poles lie inside the unit circle."
            : "Stable poles lie left of the grey line.")
            + (LimitKeys.OfPoles.Any(key => key.IsGiven(_problem)) ? " The red lines are the limits." : "");
        _page.Figure("Poles", MarginCharts.Poles(_problem, open, closed, pinned), limits + _whichModels);

        // In a stiff loop the fast poles squeeze the slow ones, which matter most, onto the axis.
        double reach = 20 * closed.Select(pole => -pole.Real).DefaultIfEmpty(0).Min();
        bool IsSlow(Complex pole) => pole.Real >= -reach;
        if (_problem.SampleTime == 0 && reach > 0 && open.Concat(closed).Any(pole => pole.Real < -5 * reach))
        {
            PlotModel slow = MarginCharts.Poles(_problem, open.Where(IsSlow), closed.Where(IsSlow), pinned.Where(IsSlow));
            _page.Figure("The slow poles", slow, $"Those right of {Number(-reach, 3)}.");
        }
    }

    public void WriteResponse()
    {
        // Where only noise or a step excites the plant, there is no typical state to start from.
        if (_loops is not [var loop, ..] || loop.Plant.X0.Trace() == 0)
            return;
        var x0 = InitialResponse.TypicalState(loop.Plant.X0);
        var response = InitialResponse.UntilSettled(loop, x0);
        InitialResponse? pinned = null;
        if (_pinnedLoops is [var other, ..])
        {
            // The time axis stays that of the pinned gain as far as the tuned one can be read on it.
            double needed = InitialResponse.UntilSettled(other, x0).Duration;
            double duration = Math.Clamp(needed, response.Duration, 4 * response.Duration);
            (response, pinned) = (InitialResponse.Over(loop, x0, duration), InitialResponse.Over(other, x0, duration));
        }

        IReadOnlyList<string>? states = Keys.ModelsOf(_problem).ElementAt(_models[0]).States;
        string from = x0.Count <= 8
            ? $"From {(states is null ? "x0" : $"[{string.Join(", ", states)}]")} = {Gain(x0.ToRowMatrix())}: each"
            : "Each";
        double resolved = Math.PI / response.Step;
        string coarse = response.Step != _problem.SampleTime && loop.ContinuousPoles.Any(pole => pole.Imaginary > resolved)
            ? $" Oscillations faster than {Number(resolved, 3)} rad/s are not resolved." : "";
        bool held = response.Step == _problem.SampleTime && response.Inputs[0].Length <= 200;
        void Figure(string what, char symbol, IReadOnlyList<string>? names, Func<InitialResponse, double[][]> signals)
        {
            PlotModel Of(InitialResponse one) => LoopCharts.Signals(symbol, names, signals(one), one.Step, held);
            int count = signals(response).Length;
            _page.Figure($"Response of the {what}", Of(response).Beside(pinned is null ? null : Of(pinned)),
                $"{from} state starts at one standard deviation of X0.{_whichModel}{coarse}"
                + (count > Chart.MostCurves ? $" The {Chart.MostCurves} largest of {count} are shown." : ""));
        }

        Figure("outputs", 'y', _result.Outputs, one => one.Outputs);
        Figure("inputs", 'u', _result.Inputs, one => one.Inputs);
    }

    public void WriteMargins() => _page.Table(
        "Gain and phase margins",
        PinnedMargins.Length == 0 ? MarginTable.Of(_result, Margins)
            : MarginTable.Of(_result, Margins.Zip(PinnedMargins)
                .SelectMany(pair => new[] { ("tuned", pair.First), ("pinned", pair.Second) })),
        "How far the gain or the phase of one plant input may change before the loop is unstable. The disk margin holds for "
        + "both together. Changes in several inputs at once may have less room. Ms is the peak of the sensitivity at the outputs."
        + _whichModels
        + (_plants[0].Inputs > ModelMargins.MostSignals ? $" The first {ModelMargins.MostSignals} inputs are shown." : ""),
        wide: true);

    public void WriteRobustness()
    {
        const string InTurn = "Each loop is opened in turn, with the others closed.";
        if (Margins is not [{ Inputs: [_, ..] }, ..])
            return;
        PlotModel Both(Func<ModelMargins[], PlotModel> chart) =>
            chart(Margins).Beside(PinnedMargins is [{ Inputs: [_, ..] }, ..] ? chart(PinnedMargins) : null);

        Plant plant = _plants[0];
        bool isOneLoop = plant is { Inputs: 1, Outputs: 1 };
        if (Margins[0].Sensitivity.Count > 0)
        {
            _page.Figure("Sensitivity", Both(margins => MarginCharts.Sensitivity(_problem, margins)),
                "How much of a disturbance on the outputs is left in them."
                + (plant.Outputs > 1 ? " This is the largest singular value, which depends on the units of the outputs." : "")
                + _whichModels);
        }
        bool isLimited = Robustness.Disk(_problem) > 0 || (isOneLoop && _problem.MaxSensitivity is not null);
        _page.Figure("Nyquist curve", Both(margins => MarginCharts.Nyquist(_problem, margins[0], _result.Inputs, isOneLoop)),
            $"{(plant.Inputs > 1 ? $"{InTurn} " : "")}Positive frequencies are shown."
            + (isLimited ? " The curve has to keep out of the red circles." : "") + _whichModel);
        _page.Figure("Loop gain at the plant input",
            Both(margins => LoopCharts.LoopGain([.. margins[0].Inputs.Select(input => input.Classical)], _result.Inputs)),
            InTurn + _whichModel);
    }

    private Loop[] Closed(Matrix<double>? k) =>
        k is null ? [] : Array.ConvertAll(_plants, plant => new Loop(plant, _problem.SampleTime, _compiled.Law(k)));
}

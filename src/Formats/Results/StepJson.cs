using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Results;
using static Gainsmith.Formats.Schemas.Shape;

namespace Gainsmith.Formats.Results;

/// <summary>The figures of step responses as JSON.</summary>
internal static class StepJson
{
    private static readonly FieldTable<StepOutcome> Fields = new()
    {
        { "model", "The name of the model.", Shape.Text, step => step.Model, step => step.Model.Length > 0 },
        { "kind", "What steps by 1.", Word<StepKind>(kind => kind == StepKind.Load ? "load" : "setpoint"), step => step.Step.Kind },
        { "signal", "The output of the setpoint or the input of the load, from 1.", Count, step => step.Step.Signal + 1 },
        { "output", "The output that the figures are of, from 1.", NumberOrNull, step => step.Figures?.Output + 1 },
        { "overshoot", "How far it passes its final value, as a fraction.", NumberOrNull, step => step.Figures?.Overshoot },
        { "settlingTime", "The seconds until it stays within 2 %.", NumberOrNull, step => step.Figures?.SettlingTime },
        { "peakDeviation", "Its largest size after a load.", NumberOrNull, step => step.Figures?.Peak, IsLoad },
        { "finalDeviation", "Its final value after a load.", NumberOrNull, step => step.Figures?.Final, IsLoad },
        { "peakInput", "The largest size of any output of the controller.", NumberOrNull, step => step.Figures?.PeakInputs.Max() },
        { "peakOutputs", "The largest size of each output.", OrNull(ListOf(Number)), step => step.Figures?.PeakOutputs },
        { "peakInputs", "That of each output of the controller.", OrNull(ListOf(Number)), step => step.Figures?.PeakInputs },
    };

    public static Shape<IEnumerable<StepOutcome>> List => ListOf(Object(Fields));

    private static bool IsLoad(StepOutcome step) => step.Step.Kind == StepKind.Load;
}

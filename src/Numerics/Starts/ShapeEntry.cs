using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>Brings the poles of a stable gain within the limits on damping and size, by the method of centres.</summary>
/// <remarks>It descends on the barriers of a wider region that holds the poles, and narrows that region behind them.</remarks>
internal sealed class ShapeEntry(Formulation problem, Evaluator evaluator, Minimizer minimizer)
{
    private const int MaxStages = 60, StepsPerStage = 4;

    private readonly ShapeBarrier[] _shapes =
        [.. evaluator.Loops.Zip(problem.Plants, (loop, plant) => new ShapeBarrier(loop, plant, problem.Poles))];

    private LogBarrier Barrier => field ??= new(
        new Constant(1), evaluator.Barriers, [.. _shapes.Select((shape, model) => evaluator.OfGain(model, shape))],
        problem.Gains.Offset.Length);

    /// <summary>Moves z within the region; false if it gets stuck on the way.</summary>
    public bool Run(double[] z)
    {
        double Excess() => evaluator.ShapeExcess(problem.Gains.ToGain(z));
        double excess = Excess(), gap = 0.3 * excess;
        for (int stages = 0; stages < MaxStages && excess >= 1 && double.IsFinite(excess) && z.Length > 0; stages++)
        {
            double width = excess + gap;
            foreach (ShapeBarrier shape in _shapes)
                shape.Region = problem.Poles.Widened(width);
            Barrier.Centre(0.1, problem.Gains.ToGain(z));
            DescentEnd end = minimizer.Run(Barrier, z,
                new Stopping(3e-3, StepsPerStage, _ => Excess() < 1, Polish: false, Reach: 3));
            excess = Excess();
            gap = Math.Min((width - excess) * (end == DescentEnd.StepLimit ? 0.4 : 0.15), 0.3 * excess);
            if (!(gap > 1e-4 * (excess - 1)))
                break;
        }
        return excess < 1;
    }
}

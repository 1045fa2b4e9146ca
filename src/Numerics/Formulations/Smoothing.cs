using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Formulations;

/// <summary>A problem's objective with its kinks and its limit on the poles smoothed by barriers of weight μ.</summary>
internal sealed class Smoothing
{
    /// <summary>The last μ, relative to J: about what the barriers add to J at the minimum.</summary>
    public const double FinalWeight = 1e-8;

    private readonly SmoothMaximum? _maximum;

    /// <param name="problem">The problem.</param>
    /// <param name="evaluator">Its costs.</param>
    /// <param name="barriers">Functions that are infinite where the gain must not go; there may be none.</param>
    public Smoothing(Formulation problem, Evaluator evaluator, IObjective[] barriers)
    {
        int entries = problem.Gains.Offset.Length;
        _maximum = problem.IsMinimax ? new SmoothMaximum(evaluator.Costs, evaluator.Weights, entries) : null;
        Objective = _maximum ?? evaluator.Mean;
        if (barriers.Length > 0)
            Objective = Barrier = new LogBarrier(Objective, barriers, evaluator.Shapes, entries);
    }

    public IObjective Objective { get; }

    public LogBarrier? Barrier { get; }

    /// <summary>Sets μ, and moves the origin of the barrier to k.</summary>
    public void Tighten(double mu, ReadOnlySpan<double> k)
    {
        _maximum?.Mu = mu;
        Barrier?.Centre(mu, k);
    }
}

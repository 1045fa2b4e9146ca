using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost;

/// <summary>A problem's objective with its kinks and its limit on the poles smoothed by barriers of weight μ.</summary>
internal sealed class Smoothing
{
    /// <summary>The last μ, relative to J: about what the barriers add to J at the minimum.</summary>
    public const double FinalWeight = 1e-8;

    private readonly SmoothMaximum? _maximum;

    /// <param name="problem">The problem.</param>
    /// <param name="costs">Its true costs.</param>
    /// <param name="barriers">Costs that are infinite at the limit on the poles; null where that limit needs no barrier.</param>
    public Smoothing(PreparedProblem problem, ModelCosts costs, ModelCosts? barriers)
    {
        int entries = problem.Gains.Offset.Length;
        _maximum = problem.IsMinimax ? new SmoothMaximum(costs.Each, costs.Weights, entries) : null;
        Objective = _maximum ?? costs.Mean;
        if (barriers is null)
            return;
        barriers.Configure(problem.GrowthLimit, double.PositiveInfinity);
        Objective = Barrier = new LogBarrier(Objective, barriers.Each, entries);
    }

    public IObjective Objective { get; }

    public LogBarrier? Barrier { get; }

    /// <summary>Sets μ, and moves the origin of the barrier to k.</summary>
    public void Tighten(double mu, ReadOnlySpan<double> k)
    {
        _maximum?.Mu = mu;
        if (Barrier is null)
            return;
        Barrier.Mu = mu / (Barrier.Values.Length - 1);
        Barrier.Value(k);
        Barrier.Origin = Barrier.Level;
    }
}

using System.Numerics;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>Where the poles of every closed loop must lie.</summary>
/// <param name="GrowthLimit">max Re λ, or ln max |λ| when sampled, must stay below this, which is at most 0.</param>
internal sealed record PoleRegion(double GrowthLimit)
{
    public static PoleRegion Stable { get; } = new(0);

    /// <summary>Whether it asks for more than stability.</summary>
    public bool IsLimit => GrowthLimit < 0;

    /// <summary>Whether a pole is inside by more than the given rounding.</summary>
    public bool Contains(Complex pole, bool sampled, double rounding) =>
        sampled ? pole.Magnitude + rounding < Math.Exp(GrowthLimit) : pole.Real + rounding < GrowthLimit;
}

/// <summary>A cost that is infinite on the edge of the region: the energy of the loop, shifted to that edge.</summary>
/// <param name="Channel">The plant, with definite weights.</param>
internal sealed record PoleBarrier(Plant Channel) : IMeasure
{
    public IObjective On(ClosedLoop loop, PoleRegion poles)
    {
        Energy energy = Energy.On(loop, Channel);
        energy.Shift = poles.GrowthLimit;
        return energy;
    }

    public IObjective Precisely(ClosedLoop loop, PoleRegion poles, bool withHessian) =>
        new PreciseEnergy(loop, Channel, withHessian) { Shift = poles.GrowthLimit };
}

using System.Numerics;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>Where the poles of every closed loop must lie. A sampled pole λ counts as ln λ, so rates are per sample.</summary>
/// <param name="GrowthLimit">The real parts must stay below this, which is at most 0.</param>
/// <param name="Damping">The damping ratios must stay above this, which is below 1.</param>
/// <param name="Radius">The sizes must stay below this.</param>
internal sealed record PoleRegion(double GrowthLimit, double Damping = 0, double Radius = double.PositiveInfinity)
{
    public static PoleRegion Stable { get; } = new(0);

    /// <summary>Whether it asks for more than stability.</summary>
    public bool IsLimit => GrowthLimit < 0 || HasShape;

    /// <summary>Whether it is less than a half-plane.</summary>
    public bool HasShape => Damping > 0 || Radius < double.PositiveInfinity;

    /// <summary>A pole in the s-plane. One within rounding of λ = 0 is as fast and as well damped as any.</summary>
    public static Complex Continuous(Complex pole, bool sampled) => !sampled ? pole : pole.Magnitude < 1e-15 ? -700
        : Complex.Log(pole);

    /// <summary>
    /// Whether a pole is inside: beyond the growth limit by more than the given rounding, and within the shape up to
    /// it.
    /// </summary>
    public bool Contains(Complex pole, bool sampled, double rounding) =>
        (sampled ? pole.Magnitude + rounding < Math.Exp(GrowthLimit) : pole.Real + rounding < GrowthLimit)
        && !(HasShape && Excess(Continuous(pole, sampled)) > 1 + 1e-6);

    /// <summary>The factor by which the shape would have to give way to reach a stable pole in the s-plane.</summary>
    public double Excess(Complex s) => Math.Max(Damping * s.Magnitude / -s.Real, s.Magnitude / Radius);

    public PoleRegion Widened(double factor) => this with { Damping = Damping / factor, Radius = Radius * factor };
}

/// <summary>A cost that is infinite at the growth limit: the energy of the loop, shifted to that edge.</summary>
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

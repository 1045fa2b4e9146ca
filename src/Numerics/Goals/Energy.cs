using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>The squared H2 norm from w and the noise to z.</summary>
/// <remarks>In continuous time it leaves out what passes straight from w to z, which the allowed gains cancel.</remarks>
internal sealed record EnergyMeasure(Plant Channel) : IMeasure
{
    public IObjective On(ClosedLoop loop, PoleRegion poles)
    {
        Energy energy = Energy.On(loop, Channel);
        energy.GrowthLimit = poles.GrowthLimit;
        return energy;
    }

    public IObjective Precisely(ClosedLoop loop, PoleRegion poles, bool withHessian) =>
        new PreciseEnergy(loop, Channel, withHessian) { GrowthLimit = poles.GrowthLimit };
}

/// <summary>An energy in any precision. Its members refer to the last gain, after the gradient.</summary>
internal interface IEnergy : IObjective
{
    /// <summary>An estimate of how far rounding has moved the value.</summary>
    double RoundingError();

    /// <summary>The covariance Γ of the states, in the plant's coordinates.</summary>
    PreciseMatrix StateCovariance();
}

/// <summary>J and its derivatives on a closed loop, for <c>u = +Ky</c>. It allocates nothing after its first iteration.</summary>
internal abstract class Energy(ClosedLoop loop) : IEnergy
{
    public ClosedLoop Loop => loop;

    /// <summary>The σ of <see cref="Value"/>.</summary>
    public double Shift { get; set; }

    /// <summary>The value is infinite unless the growth rate is safely below this limit as well as below σ.</summary>
    public double GrowthLimit { get; set; } = double.PositiveInfinity;

    /// <summary>The energy under the weights, initial states and noise of a plant with the A, B and C of the loop.</summary>
    public static Energy On(ClosedLoop loop, Plant channel) => loop switch
    {
        SchurLoop<Lanes8> schur => new SchurEnergy<Lanes8>(schur, channel),
        SchurLoop<Lanes4> schur => new SchurEnergy<Lanes4>(schur, channel),
        SchurLoop<Lanes2> schur => new SchurEnergy<Lanes2>(schur, channel),
        _ => new SchurEnergy<Lanes1>((SchurLoop<Lanes1>)loop, channel),
    };

    public double Value(ReadOnlySpan<double> k)
    {
        loop.Close(k);
        if (!(loop.SafeGrowth < Math.Min(Shift, GrowthLimit)))
            return double.PositiveInfinity;
        double cost = Cost(Shift);
        return cost >= 0 ? cost : double.PositiveInfinity;
    }

    /// <summary>J of <c>A + BKC − σI</c>, or when sampled of <c>e^(−σ)(A + BKC)</c>; +∞ unless the growth rate is below σ.</summary>
    public abstract double Cost(double shift);

    public abstract void Gradient(Span<double> g);

    public abstract void Hessian(Directions directions, Span<double> h);

    public abstract void HessianProduct(ReadOnlySpan<double> delta, Span<double> product);

    /// <summary>The part of the Hessian's diagonal that is never negative: <c>2·R̃ᵢᵢ·(CΓCᵀ)ⱼⱼ</c>, plus that of the noise.</summary>
    public abstract void CurvatureScale(Span<double> c);

    /// <summary>Γ in the plant's coordinates, after <see cref="Gradient"/>.</summary>
    public abstract void Covariance(Span<double> gamma);

    public abstract double RoundingError();

    public abstract PreciseMatrix StateCovariance();

    /// <summary>Takes Q, R, N and X0 from another plant with the same dynamics and noise.</summary>
    public abstract void SetWeights(Plant channel);
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Formulations;

/// <summary>A cost that no gain can beat: that of the best full-state feedback, where that is a bound.</summary>
internal static class FullStateBound
{
    /// <summary>Null where none is known.</summary>
    /// <param name="problem">The formulation.</param>
    /// <param name="sizes">Its typical sizes, whose Riccati solutions often serve.</param>
    /// <param name="stop">Gives up.</param>
    public static double? Of(Formulation problem, TypicalSizes sizes, CancellationToken stop)
    {
        double Bound(int i) => Of(problem.Plants[i], problem.DefinitePlants[i], sizes.Regulators[i], stop) ?? double.NaN;
        double bound = problem.Combine(Vectors.Generate(problem.Costs.Length, i => Bound(problem.Costs[i].Model)));

        // What is left of a bound of zero is rounding, which a gain could beat.
        return double.IsNaN(bound) ? null : bound < TypicalSizes.Negligible * sizes.Cost ? 0 : bound;
    }

    private static double? Of(Plant plant, Plant definite, FullStateRegulator? regulator, CancellationToken stop)
    {
        if (!ReferenceEquals(plant.R, definite.R))
            return null;
        NoiseMoments? noise = plant.IsNoisy ? plant.Moments() : null;

        // A gain that sees w in y can act on it before it reaches x or z, which no state feedback can.
        // In continuous time, a definite R without D₁₁ forbids that.
        if (noise is not null && !(Vectors.IsZero(noise.T) && (!plant.Sampled || Vectors.IsZero(noise.S))))
            return null;
        var p = ReferenceEquals(plant.Q, definite.Q) ? regulator?.P : plant.Riccati().Solve(stop)?.P;
        return p is null ? null : Math.Max(0, Vectors.Dot(p, plant.X0)) + (plant.Sampled ? noise?.DirectCost ?? 0 : 0);
    }
}

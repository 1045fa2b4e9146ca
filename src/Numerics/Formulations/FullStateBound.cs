using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Formulations;

/// <summary>
/// The best full-state feedback of each plant under its true weights, or for a controller with states its
/// <see cref="Lqg"/> one.
/// </summary>
internal sealed class FullStateBound
{
    /// <summary>The estimate of a rounding error may be this many times too small.</summary>
    private const double Margin = 10;

    public FullStateBound(Formulation problem, TypicalSizes sizes, CancellationToken stop)
    {
        Plant[] plants = problem.Controller?.Cores ?? problem.Plants;
        Lqg?[] best = Array.ConvertAll(
            plants, plant => problem.Controller is not null && plant.IsNoisy ? Lqg.Of(plant, 1e-11, stop) : null);
        FullStateRegulator? RegulatorOf(Plant plant, int model)
        {
            Plant definite = problem.Controller is null ? problem.DefinitePlants[model] : DefiniteWeights.Of(plant);
            if (!IsBound(plant) || best[model] is not null || (problem.Plants[model].Steps is not null && plant.X0.Trace() == 0))
                return null;
            return problem.Controller is null && ReferenceEquals(plant.Q, definite.Q) && ReferenceEquals(plant.R, definite.R)
                ? sizes.Regulators[model]
                : FullStateRegulator.Of(definite with { Q = plant.Q, R = plant.R }, problem.RegulatorTolerance, stop);
        }

        FullStateRegulator?[] regulators = [.. plants.Select(RegulatorOf)];
        double cost = problem.Combine(Array.ConvertAll(problem.Costs, goal => best[goal.Model] is { } lqg
            ? Math.Max(0, lqg.Cost - Margin * lqg.Error)
            : BoundOf(plants[goal.Model], regulators[goal.Model])));
        Cost = double.IsNaN(cost) ? null : cost;
        if (problem.IsFullState && regulators[0] is { } regulator)
            (Optimum, Reached) = (OutputGain(regulator.F, problem.Plants[0].C), regulator.Cost + Margin * regulator.Error);
        if (best is [{ } only] && problem.Order >= only.Law.States && problem.Plants[0].Steps is null)
            (Optimum, Reached) = (NearestAllowed(problem, sizes, only), only.Cost + Margin * only.Error);
    }

    /// <summary>A cost that no gain can beat; null where none is known.</summary>
    public double? Cost { get; }

    /// <summary>
    /// The best K, by rows, where the Riccati equations give it. For a fixed order, only if it costs what is
    /// <see cref="Reached"/>.
    /// </summary>
    public double[]? Optimum { get; }

    /// <summary>The most that the exact <see cref="Optimum"/> costs.</summary>
    public double Reached { get; }

    /// <summary>
    /// A gain that sees w in y can act on it before it reaches x or z, which no state feedback can.
    /// In continuous time, a definite R without D₁₁ forbids that.
    /// </summary>
    private static bool IsBound(Plant plant) =>
        !plant.IsNoisy || (plant.Moments() is var noise && Vectors.IsZero(noise.T) && (!plant.Sampled || Vectors.IsZero(noise.S)));

    /// <summary>Its cost tells whether that is the same controller up to rounding.</summary>
    private static double[] NearestAllowed(Formulation problem, TypicalSizes sizes, Lqg best)
    {
        double idle = problem.Plants[0].Sampled ? 0 : 2 * problem.Poles.GrowthLimit - sizes.Rate;
        double[] z = problem.Gains.Nearest(Lqg.GainOf(problem, best.Law, idle));
        problem.Gains.Balance(z);
        return problem.Gains.ToGain(z);
    }

    private static double BoundOf(Plant plant, FullStateRegulator? regulator)
    {
        if (regulator is null)
            return double.NaN;
        double direct = plant is { Sampled: true, Direct: { } paths } ? paths.Weight.Trace() : 0;

        // The error belongs to the regulator's own X0, which is at least that of the plant.
        return Math.Max(0, Vectors.Dot(regulator.P, plant.X0) - Margin * regulator.Error) + direct;
    }

    /// <summary><c>FC⁻¹</c>; null where C is singular, or so nearly that K would lose its digits.</summary>
    private static double[]? OutputGain(Matrix<double> f, Matrix<double> c)
    {
        if (LinearSystem.Solve(c, Matrix<double>.Build.DenseIdentity(c.RowCount)) is not { } inverse)
            return null;
        return LinearSystem.Condition(c, inverse) < 1e5 ? Products.Multiply(f, inverse).ToRowMajorArray() : null;
    }
}

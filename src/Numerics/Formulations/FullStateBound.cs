using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Formulations;

/// <summary>The best full-state feedback of each plant under its true weights, and what follows from it.</summary>
internal sealed class FullStateBound
{
    /// <summary>The estimate of a rounding error may be this many times too small.</summary>
    private const double Margin = 10;

    public FullStateBound(Formulation problem, TypicalSizes sizes, CancellationToken stop)
    {
        FullStateRegulator? RegulatorOf(Plant plant, int model)
        {
            Plant definite = problem.DefinitePlants[model];
            if (!IsBound(plant))
                return null;
            return ReferenceEquals(plant.Q, definite.Q) && ReferenceEquals(plant.R, definite.R)
                ? sizes.Regulators[model]
                : FullStateRegulator.Of(definite with { Q = plant.Q, R = plant.R }, problem.RegulatorTolerance, stop);
        }

        FullStateRegulator?[] regulators = [.. problem.Plants.Select(RegulatorOf)];
        double cost = problem.Combine(Array.ConvertAll(problem.Costs, goal => BoundOf(problem.Plants[goal.Model], regulators[goal.Model])));
        Cost = double.IsNaN(cost) ? null : cost;
        if (problem.IsFullState && regulators[0] is { } regulator)
            (Optimum, Reached) = (OutputGain(regulator.F, problem.Plants[0].C), regulator.Cost + Margin * regulator.Error);
    }

    /// <summary>A cost that no gain can beat; null where none is known.</summary>
    public double? Cost { get; }

    /// <summary>The best K, by rows, where the problem is the Riccati equation and that has a stabilizing solution.</summary>
    public double[]? Optimum { get; }

    /// <summary>The most that the exact <see cref="Optimum"/> costs.</summary>
    public double Reached { get; }

    /// <summary>
    /// A gain that sees w in y can act on it before it reaches x or z, which no state feedback can.
    /// In continuous time, a definite R without D₁₁ forbids that.
    /// </summary>
    private static bool IsBound(Plant plant) =>
        !plant.IsNoisy || (plant.Moments() is var noise && Vectors.IsZero(noise.T) && (!plant.Sampled || Vectors.IsZero(noise.S)));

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

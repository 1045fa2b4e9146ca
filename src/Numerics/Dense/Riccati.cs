using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>The optimal full-state feedback <c>u = Fx</c>, whose cost from x is <c>xᵀPx</c>.</summary>
internal sealed record RiccatiSolution(Matrix<double> P, Matrix<double> F);

/// <summary>The algebraic Riccati equation of a continuous or sampled plant, with its cross term.</summary>
internal static class Riccati
{
    /// <summary>The stabilizing solution, or null where there is none.</summary>
    public static RiccatiSolution? Solve(Plant plant, CancellationToken stop = default) => Lanes.For(plant.States) switch
    {
        8 => new RiccatiSolver<Lanes8>(plant, stop).Solve(),
        4 => new RiccatiSolver<Lanes4>(plant, stop).Solve(),
        2 => new RiccatiSolver<Lanes2>(plant, stop).Solve(),
        _ => new RiccatiSolver<Lanes1>(plant, stop).Solve(),
    };
}

using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>The optimal full-state feedback <c>u = Fx</c>, whose cost from x is <c>xᵀPx</c>.</summary>
internal sealed record RiccatiSolution(Matrix<double> P, Matrix<double> F);

/// <summary>The algebraic Riccati equation of a continuous or sampled plant, with its cross term. R must be definite.</summary>
internal sealed record RiccatiEquation(
    Matrix<double> A, Matrix<double> B, Matrix<double> Q, Matrix<double> R, Matrix<double> N, bool Sampled)
{
    /// <summary>The stabilizing solution, or null where there is none.</summary>
    public RiccatiSolution? Solve(CancellationToken stop = default) => Lanes.For(A.RowCount) switch
    {
        8 => new RiccatiSolver<Lanes8>(this, stop).Solve(),
        4 => new RiccatiSolver<Lanes4>(this, stop).Solve(),
        2 => new RiccatiSolver<Lanes2>(this, stop).Solve(),
        _ => new RiccatiSolver<Lanes1>(this, stop).Solve(),
    };
}

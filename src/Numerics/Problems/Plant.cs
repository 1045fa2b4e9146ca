using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>One valid model with every default filled in. Q, R and X0 are symmetric.</summary>
internal sealed record Plant(
    Matrix<double> A, Matrix<double> B, Matrix<double> C,
    Matrix<double> Q, Matrix<double> R, Matrix<double> N, Matrix<double> X0, bool Sampled)
{
    /// <summary>The feedthrough, or null where it is zero.</summary>
    public Matrix<double>? D { get; init; }

    public string Name { get; init; } = "";

    public double Weight { get; init; } = 1;

    public int States => A.RowCount;

    public int Inputs => B.ColumnCount;

    public int Outputs => C.RowCount;
}

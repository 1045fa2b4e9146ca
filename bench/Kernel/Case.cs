using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Bench.Kernel;

/// <summary>
/// A continuous plant with Q = R = X0 = I, its free entries, and stabilizing gains to take in turn.
/// One gain over and over would let the processor learn every branch of the QR iteration.
/// </summary>
internal sealed record Case(Plant Plant, int[] Free, double[][] Gains)
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    /// <summary>A dense seeded plant with a full gain. The poles of A fill a disc of radius about 1 around −1.5.</summary>
    public static Case Dense(int n, int m, int q)
    {
        var random = new Random(n);
        Matrix<double> Uniform(int rows, int columns, double size) => Build.Dense(rows, columns, (_, _) => size * (2 * random.NextDouble() - 1));
        double unit = Math.Sqrt(3.0 / n);
        Plant plant = WithUnitWeights(Uniform(n, n, unit) - 1.5 * Build.DenseIdentity(n), Uniform(n, m, unit), Uniform(q, n, unit));
        double[][] gains = [.. Enumerable.Range(0, 64).Select(_ => Uniform(m, q, 0.3 / Math.Sqrt(m + q)).ToRowMajorArray())];
        return new Case(plant, [.. Enumerable.Range(0, m * q)], gains);
    }

    /// <summary>Unit masses and springs in a row. Each force sees the position and the speed of its own mass.</summary>
    public static Case Chain(int masses)
    {
        int n = 2 * masses;
        var random = new Random(n);
        Matrix<double> a = Build.Dense(n, n, (i, j) => i < masses ? (j == i + masses ? 1 : 0) : j >= masses ? 0 : Math.Abs(i - masses - j) switch { 0 => -2, 1 => 1, _ => 0 });
        Plant plant = WithUnitWeights(a, Build.Dense(n, masses, (i, j) => i == j + masses ? 1 : 0), Build.DenseIdentity(n));
        bool IsFree(int entry) => entry % masses == entry / n;
        double[][] gains = [.. Enumerable.Range(0, 8).Select(_ => Enumerable.Range(0, masses * n).Select(entry => IsFree(entry) ? -0.5 - random.NextDouble() : 0).ToArray())];
        return new Case(plant, [.. Enumerable.Range(0, masses * n).Where(IsFree)], gains);
    }

    private static Plant WithUnitWeights(Matrix<double> a, Matrix<double> b, Matrix<double> c) => new(
        a, b, c, Build.DenseIdentity(a.RowCount), Build.DenseIdentity(b.ColumnCount), Build.Dense(a.RowCount, b.ColumnCount), Build.DenseIdentity(a.RowCount), Sampled: false);
}

using CsCheck;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Kernel;

/// <summary>Seeded matrices and plants, and the comparisons that the kernel tests share.</summary>
internal static class Samples
{
    /// <summary>Every vector width. One that the processor lacks runs in software.</summary>
    public static readonly int[] Widths = [1, 2, 4, 8];

    /// <summary>Checks a property on the same cases in every run: a size in the range, a vector width and a source of numbers.</summary>
    public static void ForAll(int smallest, int largest, int cases, Action<int, int, Random> property)
    {
        // CsCheck's seed fixes only the first case of a run, so each case is a run of its own.
        Gen<(int, int, int)> generator = Gen.Select(Gen.Int[smallest, largest], Gen.Int[0, Widths.Length - 1].Select(i => Widths[i]), Gen.Int[0, 1_000_000]);
        for (uint i = 0; i < cases; i++)
            generator.Sample((n, lanes, seed) => property(n, lanes, new Random(seed)), seed: new PCG(i + 1, 7919UL * (i + 1) << 20).ToString(), iter: 1, threads: 1);
    }

    public static Matrix<double> Uniform(Random random, int rows, int columns) =>
        Matrix<double>.Build.Dense(rows, columns, (_, _) => 2 * random.NextDouble() - 1);

    public static Matrix<double> Identity(int n) => Matrix<double>.Build.DenseIdentity(n);

    public static Matrix<double> Definite(Random random, int n)
    {
        Matrix<double> root = Uniform(random, n, n);
        return root.TransposeThisAndMultiply(root) / n + Identity(n);
    }

    /// <summary>A plant with dense weights and a cross term, and a gain that stabilizes it.</summary>
    public static (Plant Plant, Matrix<double> K) StableLoop(Random random, int n, int m, int q, bool sampled)
    {
        Matrix<double> b = Uniform(random, n, m), c = Uniform(random, q, n), k = Uniform(random, m, q), weights = Definite(random, n + m);
        Matrix<double> closed = Uniform(random, n, n) * (0.45 / Math.Sqrt(n));
        if (!sampled)
            closed -= 0.8 * Identity(n);
        var plant = new Plant(
            closed - b * k * c, b, c, weights.SubMatrix(0, n, 0, n), weights.SubMatrix(n, m, n, m), weights.SubMatrix(0, n, n, m), Definite(random, n), sampled);
        return (plant, k);
    }

    public static Energy EnergyOf(Plant plant, int? lanes = null) => Energy.On(ClosedLoop.Of(plant, lanes ?? Lanes.For(plant.States)), plant);

    public static Matrix<double> FromRows(int rows, int columns, double[] values) => Matrix<double>.Build.DenseOfRowMajor(rows, columns, values);

    /// <summary>The Frobenius norm. Math.NET's own takes a matrix product.</summary>
    public static double Norm(this Matrix<double> a) => Math.Sqrt(a.Enumerate().Sum(x => x * x));

    public static void AssertNear(Matrix<double> expected, Matrix<double> actual, double relative) =>
        Assert.InRange((expected - actual).Norm(), 0, relative * expected.Norm());

    public static void AssertNear(double expected, double actual, double relative) =>
        Assert.InRange(Math.Abs(expected - actual), 0, relative * Math.Abs(expected));
}

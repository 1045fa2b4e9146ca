using System.Numerics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class SchurTests
{
    private static readonly Dictionary<string, Func<int, int, int, double>> Awkward = new()
    {
        ["zeros"] = (_, _, _) => 0,
        ["ones"] = (_, _, _) => 1,
        ["nilpotent Jordan block"] = (_, i, j) => j == i + 1 ? 1 : 0,
        ["transposed Jordan block"] = (_, i, j) => i == j + 1 ? 1 : i == j ? -2 : 0,
        ["cyclic shift"] = (n, i, j) => i == (j + 1) % n ? 1 : 0,
        ["anti-diagonal 1, −1, 9, −9"] = (n, i, j) => i + j == n - 1 ? (i % 2 == 0 ? 1 : -1) * (i % 4 < 2 ? 1 : 9) : 0,
        ["tridiagonal with a zero diagonal"] = (_, i, j) => Math.Abs(i - j) == 1 ? 1 : 0,
        ["skew tridiagonal"] = (_, i, j) => Math.Abs(i - j) == 1 ? i - j : 0,
        ["weakly coupled swaps"] = (n, i, j) => (i ^ 1) == j ? 1 : i % 2 == 0 && i == (j + 1) % n ? 1e-9 : 0,
        ["Grcar"] = (_, i, j) => i == j + 1 ? -1 : j >= i && j <= i + 3 ? 1 : 0,
        ["huge"] = (_, i, j) => 1e140 * Math.Sin(1 + i * i + 3 * j * i + j),
        ["tiny"] = (_, i, j) => 1e-140 * Math.Sin(1 + i * i + 3 * j * i + j),
    };

    public static TheoryData<string> AwkwardNames => [.. Awkward.Keys];

    [Fact]
    public void Schur_form_restores_the_matrix()
    {
        ForAll(1, 36, 80, (n, lanes, random) => Check(Uniform(random, n, n), lanes));
        ForAll(60, 135, 8, (n, lanes, random) => Check(Uniform(random, n, n), lanes));
    }

    [Theory, MemberData(nameof(AwkwardNames))]
    public void Iteration_converges_on_matrices_that_hang_others(string name)
    {
        foreach (int n in (int[])[1, 2, 3, 4, 5, 6, 8, 9, 16, 21, 104])
            Check(Matrix<double>.Build.Dense(n, n, (i, j) => Awkward[name](n, i, j)), Lanes.For(n));
    }

    [Theory, InlineData(1), InlineData(2), InlineData(4), InlineData(8)]
    public void Schur_form_with_several_chains_and_spare_cores_restores_the_matrix(int lanes)
    {
        using (SpareCores.Lend(() => 2))
            Check(Uniform(new Random(lanes), 203, 203), lanes);
    }

    [Fact]
    public void Iteration_converges_on_sparse_matrices_of_small_integers() => ForAll(3, 8, 1500, (n, lanes, random) =>
        Check(Matrix<double>.Build.Dense(n, n, (_, _) => random.Next(3) == 0 ? random.Next(-1, 2) : 0), lanes));

    [Fact]
    public void Sorting_puts_the_stable_eigenvalues_first()
    {
        ForAll(1, 24, 40, (n, lanes, random) => Check(Uniform(random, n, n), lanes, sort: true));
        ForAll(90, 170, 8, (n, lanes, random) => Check(Uniform(random, n, n), lanes, sort: true));
    }

    [Fact]
    public void Eigenvalues_do_not_depend_on_the_units_of_the_states() => ForAll(2, 20, 20, (n, _, random) =>
    {
        // The second-difference matrix has the eigenvalues 2·cos(kπ/(n + 1)) − 2.
        double[] unit = [.. Enumerable.Range(0, n).Select(_ => Math.Pow(10, random.Next(-8, 9)))];
        Matrix<double> basis = Uniform(random, n, n).QR().Q;
        Matrix<double> a = basis * Matrix<double>.Build.Dense(n, n, (i, j) => i == j ? -2 : Math.Abs(i - j) == 1 ? 1 : 0) * basis.Transpose();
        Complex[] values = [.. Spectrum.Of(a.MapIndexed((i, j, x) => x * unit[i] / unit[j])).OrderByDescending(value => value.Real)];
        for (int k = 0; k < n; k++)
            Assert.InRange((values[k] - (2 * Math.Cos((k + 1) * Math.PI / (n + 1)) - 2)).Magnitude, 0, 1e-13);
    });

    [Theory, InlineData(double.NaN), InlineData(double.PositiveInfinity)]
    public void Spectrum_of_what_is_not_finite_is_NaN(double entry) =>
        Assert.All(Spectrum.Of(FromRows(3, 3, [1, 2, 3, 4, entry, 6, 7, 8, 9])), value => Assert.True(Complex.IsNaN(value)));

    private static void Check(Matrix<double> a, int lanes, bool sort = false)
    {
        (Matrix<double> t, Matrix<double> v, Matrix<double> w, int stable) = lanes switch
        {
            8 => Factor<Lanes8>(a, sort),
            4 => Factor<Lanes4>(a, sort),
            2 => Factor<Lanes2>(a, sort),
            _ => Factor<Lanes1>(a, sort),
        };

        // V = DU, so the rows of V have the lengths in D.
        int n = a.RowCount;
        MathNet.Numerics.LinearAlgebra.Vector<double> d = v.RowNorms(2);
        Matrix<double> u = v.MapIndexed((i, _, x) => x / d[i]);
        AssertNear(Identity(n), Products.Multiply(u, u.Transpose()), 3e-14);
        AssertNear(u.Transpose(), w.MapIndexed((_, j, x) => x * d[j]), 3e-14);
        AssertNear(a.MapIndexed((i, j, x) => x * d[j] / d[i]), Products.Multiply(Products.Multiply(u, t), u.Transpose()), 3e-14);
        Assert.DoesNotContain(t.EnumerateIndexed(), entry => entry.Item1 > entry.Item2 + 1 && entry.Item3 != 0);
        for (int k = 1; k < n; k++)
            Assert.True(t[k, k - 1] == 0 || (t[k, k] == t[k - 1, k - 1] && t[k, k - 1] * t[k - 1, k] < 0 && (k == 1 || t[k - 1, k - 2] == 0)));
        for (int k = 0; k < n && sort; k++)
            Assert.Equal(k < stable, t[k, k] < 0);
    }

    private static (Matrix<double> T, Matrix<double> V, Matrix<double> W, int Stable) Factor<TV>(Matrix<double> a, bool sort) where TV : unmanaged, ILanes<TV>
    {
        int n = a.RowCount;
        var arena = new Arena(TV.Count);
        var schur = new RealSchur<TV>(arena, n);
        Block v = arena.Matrix(n, n), wt = arena.Matrix(n, n);
        schur.T.CopyFrom(a);
        Assert.True(schur.Factor(Balance.Full, CancellationToken.None));
        int stable = sort ? schur.SortStableFirst(CancellationToken.None) : 0;
        schur.Bases(v, wt);
        (Matrix<double>, Matrix<double>, Matrix<double>, int) result = (schur.T.ToMatrix(), v.ToMatrix(), wt.ToMatrix().Transpose(), stable);
        GC.KeepAlive(arena);
        return result;
    }
}

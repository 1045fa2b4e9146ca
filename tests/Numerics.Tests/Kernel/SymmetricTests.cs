using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class SymmetricTests
{
    [Fact]
    public void Cholesky_factor_restores_the_matrix_and_solves() => ForAll(1, 40, 40, (n, _, random) =>
    {
        Matrix<double> a = Definite(random, n), b = Uniform(random, n, 1);
        double[] factor = a.ToRowMajorArray(), x = b.ToRowMajorArray();
        Assert.True(Cholesky.Factor(factor, n));
        Cholesky.Solve(factor, n, x);

        Matrix<double> l = FromRows(n, n, factor).LowerTriangle();
        AssertNear(a, l.TransposeAndMultiply(l), 1e-14);
        AssertNear(b, a * FromRows(n, 1, x), 1e-14);
    });

    [Theory, InlineData(1), InlineData(2), InlineData(double.NaN)]
    public void Cholesky_refuses_what_is_not_definite(double coupling) => Assert.False(Cholesky.Factor([1, coupling, coupling, 1], 2));

    [Fact]
    public void Eigenvectors_are_orthonormal_and_restore_the_matrix() => ForAll(1, 40, 60, (n, _, random) =>
    {
        Matrix<double> half = Uniform(random, n, n), thin = Uniform(random, n, 2);
        Matrix<double> a = random.Next(4) switch
        {
            0 => half + half.Transpose(),
            1 => thin.TransposeAndMultiply(thin),
            2 => half.MapIndexed((i, j, _) => Math.Abs(i - j) == 1 ? 1.0 : 0),
            _ => (half + half.Transpose()).MapIndexed((i, j, x) => Math.ScaleB(x, 3 * (i + j) - 300)),
        };
        double[] vectors = a.ToRowMajorArray(), values = new double[n];
        Assert.True(SymmetricEigen.Decompose(vectors, n, values, new double[2 * n]));

        Matrix<double> z = FromRows(n, n, vectors);
        Assert.Equal(values.Order(), values);
        AssertNear(Identity(n), z.TransposeAndMultiply(z), 1e-14);
        AssertNear(a, z.Transpose() * Matrix<double>.Build.DenseOfDiagonalArray(values) * z, 1e-14);
    });

    [Fact]
    public void Eigen_decomposition_refuses_what_is_not_finite() =>
        Assert.False(SymmetricEigen.Decompose([1, double.NaN, double.NaN, 1], 2, new double[2], new double[4]));
}

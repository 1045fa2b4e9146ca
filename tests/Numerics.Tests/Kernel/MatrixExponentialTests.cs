using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class MatrixExponentialTests
{
    [Fact]
    public void Exponential_matches_its_series() => ForAll(1, 18, 20, (n, _, random) =>
    {
        Matrix<double> a = Uniform(random, n, n), term = Identity(n), sum = term;
        for (int k = 1; k < 60; k++)
            sum += term = term * a / k;
        AssertNear(sum, MatrixExponential.Of(a), 1e-13);
    });

    [Theory, InlineData(0), InlineData(1e-9), InlineData(1), InlineData(300)]
    public void Exponential_of_a_skew_matrix_is_a_rotation(double angle) => AssertNear(
        FromRows(2, 2, [Math.Cos(angle), Math.Sin(angle), -Math.Sin(angle), Math.Cos(angle)]), MatrixExponential.Of(FromRows(2, 2, [0, angle, -angle, 0])), 1e-13);

    [Fact]
    public void Slow_mode_keeps_its_digits_beside_a_fast_one() =>
        AssertNear(Math.Exp(-1), MatrixExponential.Of(FromRows(2, 2, [-1e12, 1, 0, -1]))[1, 1], 1e-14);
}

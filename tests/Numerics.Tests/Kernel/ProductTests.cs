using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class ProductTests
{
    [Theory, InlineData(27, 150), InlineData(280, 12)]
    public void Product_matches_the_triple_loop(int largest, int cases) => ForAll(1, largest, cases, (inner, lanes, random) =>
    {
        int rows = random.Next(1, largest), columns = random.Next(1, Math.Min(largest, 60));
        bool transposeA = random.Next(2) == 0, transposeB = random.Next(2) == 0;
        Matrix<double> a = Uniform(random, rows, inner), b = Uniform(random, inner, columns);
        double[] left = transposeA ? a.ToColumnMajorArray() : a.ToRowMajorArray(), right = transposeB ? b.ToColumnMajorArray() : b.ToRowMajorArray();
        double[] c = [.. Enumerable.Repeat(double.NaN, rows * columns + 8)];
        Action multiply = lanes switch
        {
            8 => () => Products.Multiply<Lanes8>(left, transposeA, right, transposeB, c, rows, inner, columns),
            4 => () => Products.Multiply<Lanes4>(left, transposeA, right, transposeB, c, rows, inner, columns),
            2 => () => Products.Multiply<Lanes2>(left, transposeA, right, transposeB, c, rows, inner, columns),
            _ => () => Products.Multiply<Lanes1>(left, transposeA, right, transposeB, c, rows, inner, columns),
        };
        multiply();

        Matrix<double> expected = Matrix<double>.Build.Dense(rows, columns, (i, j) => Enumerable.Range(0, inner).Sum(k => a[i, k] * b[k, j]));
        AssertNear(expected, FromRows(rows, columns, c[..^8]), 1e-14);
        AssertNear(expected, Products.Multiply(a, b), 1e-14);
        Assert.All(c[^8..], beyond => Assert.True(double.IsNaN(beyond)));
    });
}

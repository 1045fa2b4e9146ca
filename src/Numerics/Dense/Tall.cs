using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>Products of matrices with very many rows, each held as a list of its columns.</summary>
internal static class Tall
{
    /// <summary>The rows that are multiplied at a time, so that they stay in the cache.</summary>
    private const int Band = 256;

    /// <summary><c>XᵀY</c>.</summary>
    public static Matrix<double> Inner(IReadOnlyList<double[]> x, IReadOnlyList<double[]> y)
    {
        double[] sum = new double[x.Count * y.Count], part = new double[sum.Length];
        double[] left = new double[Band * x.Count], right = new double[Band * y.Count];
        for (int from = 0, n = x[0].Length; from < n; from += Band)
        {
            int rows = Math.Min(Band, n - from);
            Products.Multiply(Pack(y, from, rows, right), false, Pack(x, from, rows, left), true, part, y.Count, rows, x.Count);
            Vectors.AddScaled(sum, 1, part);
        }
        return Matrix<double>.Build.Dense(x.Count, y.Count, sum);
    }

    /// <summary><c>XM</c>.</summary>
    public static double[][] Times(IReadOnlyList<double[]> x, Matrix<double> m)
    {
        int n = x[0].Length;
        double[][] product = [.. Enumerable.Range(0, m.ColumnCount).Select(_ => new double[n])];
        double[] factors = m.ToColumnMajorArray(), packed = new double[Band * x.Count], part = new double[Band * product.Length];
        for (int from = 0; from < n; from += Band)
        {
            int rows = Math.Min(Band, n - from);
            Products.Multiply(factors, false, Pack(x, from, rows, packed), false, part, product.Length, x.Count, rows);
            for (int j = 0; j < product.Length; j++)
                part.AsSpan(j * rows, rows).CopyTo(product[j].AsSpan(from));
        }
        return product;
    }

    public static double[] Scaled(double[] x, double factor)
    {
        double[] scaled = new double[x.Length];
        Vectors.AddScaled(scaled, factor, x);
        return scaled;
    }

    /// <summary>Takes from x its parts along orthonormal vectors, and returns them. Once would leave rounding behind.</summary>
    public static double[] Orthogonalize(double[] x, IReadOnlyList<double[]> basis)
    {
        double[] along = new double[basis.Count];
        for (int at = 0; at < 2 * along.Length; at++)
        {
            int i = at % along.Length;
            double part = Vectors.Dot(basis[i], x);
            Vectors.AddScaled(x, -part, basis[i]);
            along[i] += part;
        }
        return along;
    }

    /// <summary>An orthonormal basis of their span, without the directions that are lost in rounding.</summary>
    public static List<double[]> Orthonormal(IEnumerable<double[]> vectors)
    {
        List<double[]> basis = [];
        foreach (double[] vector in vectors)
        {
            double[] rest = [.. vector];
            Orthogonalize(rest, basis);
            if (Vectors.Norm(rest) is var length && length > 1e-10 * Vectors.Norm(vector))
                basis.Add(Scaled(rest, 1 / length));
        }
        return basis;
    }

    private static double[] Pack(IReadOnlyList<double[]> columns, int from, int rows, double[] packed)
    {
        for (int j = 0; j < columns.Count; j++)
            columns[j].AsSpan(from, rows).CopyTo(packed.AsSpan(j * rows));
        return packed;
    }
}

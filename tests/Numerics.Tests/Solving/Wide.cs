using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>A matrix in fixed point with 150 decimals, for answers that rounding cannot spoil.</summary>
internal sealed class Wide(int rows, int columns, Func<int, int, BigInteger> entry)
{
    private const int Bits = 500;

    private readonly BigInteger[] _entries = [.. Enumerable.Range(0, rows * columns).Select(at => entry(at / columns, at % columns))];

    public int Rows => rows;

    public int Columns => columns;

    public Wide T => new(columns, rows, (i, j) => this[j, i]);

    public double Norm => ToDouble(_entries.Max(BigInteger.Abs));

    private BigInteger this[int i, int j] => _entries[i * columns + j];

    public static implicit operator Wide(Matrix<double> m) => new(m.RowCount, m.ColumnCount, (i, j) => FromDouble(m[i, j]));

    public static Wide operator +(Wide a, Wide b) => new(a.Rows, a.Columns, (i, j) => a[i, j] + b[i, j]);

    public static Wide operator -(Wide a, Wide b) => new(a.Rows, a.Columns, (i, j) => a[i, j] - b[i, j]);

    public static Wide operator *(double factor, Wide a) => new(a.Rows, a.Columns, (i, j) => FromDouble(factor) * a[i, j] >> Bits);

    public static Wide operator /(Wide a, int divisor) => new(a.Rows, a.Columns, (i, j) => a[i, j] / divisor);

    public static Wide operator *(Wide a, Wide b) =>
        new(a.Rows, b.Columns, (i, j) => Enumerable.Range(0, a.Columns).Aggregate(BigInteger.Zero, (sum, k) => sum + a[i, k] * b[k, j]) >> Bits);

    public static Wide Identity(int n) => Matrix<double>.Build.DenseIdentity(n);

    /// <summary>The matrices as the columns of one, each with the chosen entries alone.</summary>
    public static Wide Gather(Wide[] matrices, (int Row, int Column)[] entries) =>
        new(entries.Length, matrices.Length, (i, j) => matrices[j][entries[i].Row, entries[i].Column]);

    /// <summary>This matrix with its top left corner at a place in a larger one.</summary>
    public Wide Placed(int allRows, int allColumns, int top, int left) =>
        new(allRows, allColumns, (i, j) => i >= top && i < top + rows && j >= left && j < left + columns ? this[i - top, j - left] : 0);

    public Matrix<double> Rounded() => Matrix<double>.Build.Dense(rows, columns, (i, j) => ToDouble(this[i, j]));

    public double Trace() => ToDouble(Enumerable.Range(0, rows).Aggregate(BigInteger.Zero, (sum, i) => sum + this[i, i]));

    /// <summary>Gauss-Jordan elimination.</summary>
    public Wide Inverse()
    {
        BigInteger[][] work = [.. Enumerable.Range(0, rows).Select(i =>
            Enumerable.Range(0, 2 * rows).Select(j => j < rows ? this[i, j] : j - rows == i ? BigInteger.One << Bits : 0).ToArray())];
        for (int k = 0; k < rows; k++)
        {
            int best = Enumerable.Range(k, rows - k).MaxBy(i => BigInteger.Abs(work[i][k]));
            BigInteger[] pivot = Array.ConvertAll(work[best], x => (x << Bits) / work[best][k]);
            work[best] = work[k];
            work = [.. work.Select((row, i) => i == k ? pivot : [.. row.Select((x, j) => x - (row[k] * pivot[j] >> Bits))])];
        }
        return new(rows, rows, (i, j) => work[i][rows + j]);
    }

    private static BigInteger FromDouble(double x) => new(Math.ScaleB(x, Bits));

    private static double ToDouble(BigInteger x) => Math.ScaleB((double)x, -Bits);
}

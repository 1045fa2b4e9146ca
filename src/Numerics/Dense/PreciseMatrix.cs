using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using Packed = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace Gainsmith.Numerics.Dense;

/// <summary>An immutable matrix of <see cref="DoubleDouble"/> entries. A product costs about ten of double precision.</summary>
internal sealed class PreciseMatrix
{
    /// <summary>Beyond this order, a product has some 22 digits of its largest terms, and costs three of double precision.</summary>
    public const int LargestInFull = 200;

    // By rows.
    private readonly double[] _high, _low;

    private PreciseMatrix(int rows, int columns) =>
        (Rows, Columns, _high, _low) = (rows, columns, new double[rows * columns], new double[rows * columns]);

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The entries rounded to double, by rows.</summary>
    public ReadOnlySpan<double> Entries => _high;

    /// <summary>The Frobenius norm.</summary>
    public double Norm => Vectors.Norm(_high);

    private DoubleDouble this[int at]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_high[at], _low[at]);
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => (_high[at], _low[at]) = (value.High, value.Low);
    }

    /// <summary>The exact sum of a matrix and what rounding took from it.</summary>
    public static PreciseMatrix Of(Matrix<double> high, Matrix<double>? low = null)
    {
        PreciseMatrix matrix = Of(high.ToRowMajorArray(), high.RowCount, high.ColumnCount);
        return low is null ? matrix : matrix + Of(low);
    }

    public static PreciseMatrix Of(ReadOnlySpan<double> byRows, int rows, int columns)
    {
        var matrix = new PreciseMatrix(rows, columns);
        byRows.CopyTo(matrix._high);
        return matrix;
    }

    public static PreciseMatrix Identity(int n, double factor = 1)
    {
        var matrix = new PreciseMatrix(n, n);
        for (int i = 0; i < n; i++)
            matrix._high[i * (n + 1)] = factor;
        return matrix;
    }

    public static PreciseMatrix operator +(PreciseMatrix a, PreciseMatrix b) => Sum(a, 1, b);

    public static PreciseMatrix operator -(PreciseMatrix a, PreciseMatrix b) => Sum(a, -1, b);

    public static PreciseMatrix operator *(double factor, PreciseMatrix a) => new DoubleDouble(factor) * a;

    [MethodImpl(Compile.Hot)]
    public static PreciseMatrix operator *(DoubleDouble factor, PreciseMatrix a)
    {
        var result = new PreciseMatrix(a.Rows, a.Columns);
        for (int at = 0; at < a._high.Length; at++)
            result[at] = factor * a[at];
        return result;
    }

    [MethodImpl(Compile.Hot)]
    public static PreciseMatrix operator *(PreciseMatrix a, PreciseMatrix b)
    {
        if (Math.Min(a.Rows, Math.Min(a.Columns, b.Columns)) > LargestInFull)
            return SplitProduct(a, b.Transpose());
        var result = new PreciseMatrix(a.Rows, b.Columns);
        for (int i = 0; i < a.Rows; i++)
        {
            for (int k = 0; k < a.Columns; k++)
                result.AddToRow(i, a[i * a.Columns + k], b, k);
        }
        return result;
    }

    /// <summary><c>⟨A, B⟩</c>, rounded.</summary>
    [MethodImpl(Compile.Hot)]
    public static double Dot(PreciseMatrix a, PreciseMatrix b)
    {
        DoubleDouble sum = default;
        for (int at = 0; at < a._high.Length; at++)
            sum += a[at] * b[at];
        return sum.High;
    }

    public Matrix<double> Rounded() => Matrix<double>.Build.Dense(Columns, Rows, _high).Transpose();

    /// <summary>What <see cref="Rounded"/> leaves out.</summary>
    public Matrix<double> Residue() => Matrix<double>.Build.Dense(Columns, Rows, _low).Transpose();

    [MethodImpl(Compile.Hot)]
    public PreciseMatrix Transpose()
    {
        var result = new PreciseMatrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
                result[j * Rows + i] = this[i * Columns + j];
        }
        return result;
    }

    /// <summary><c>X + Xᵀ</c>.</summary>
    public PreciseMatrix PlusTranspose() => this + Transpose();

    /// <summary><c>X⁻¹B</c>, by Gauss–Jordan elimination with partial pivoting; null where a pivot is zero or not finite.</summary>
    [MethodImpl(Compile.Hot)]
    public PreciseMatrix? Solve(PreciseMatrix b)
    {
        int n = Rows;
        PreciseMatrix a = 1.0 * this, reduced = 1.0 * b, x = new(n, b.Columns);
        int[] order = [.. Enumerable.Range(0, n)];
        for (int k = 0; k < n; k++)
        {
            for (int i = k + 1; i < n; i++)
            {
                if (Math.Abs(a._high[order[i] * n + k]) > Math.Abs(a._high[order[k] * n + k]))
                    (order[i], order[k]) = (order[k], order[i]);
            }
            int pivot = order[k];
            if (!double.IsNormal(a._high[pivot * n + k]))
                return null;
            DoubleDouble inverse = a[pivot * n + k].Reciprocal();
            for (int i = 0; i < n; i++)
            {
                if (i == pivot)
                    continue;
                DoubleDouble factor = -(a[i * n + k] * inverse);
                a.AddToRow(i, factor, a, pivot);
                reduced.AddToRow(i, factor, reduced, pivot);
                a[i * n + k] = default;
            }
        }
        for (int k = 0; k < n; k++)
            x.AddToRow(k, a[order[k] * n + k].Reciprocal(), reduced, order[k]);
        return x;
    }

    public PreciseMatrix? Inverse() => Solve(Identity(Rows));

    [MethodImpl(Compile.Hot)]
    private static PreciseMatrix Sum(PreciseMatrix a, double sign, PreciseMatrix b)
    {
        var result = new PreciseMatrix(a.Rows, a.Columns);
        for (int at = 0; at < a._high.Length; at++)
            result[at] = a[at] + new DoubleDouble(sign * b._high[at], sign * b._low[at]);
        return result;
    }

    /// <summary>Adds a multiple of a row of another matrix. A fused multiply-add gives the exact error of each product.</summary>
    [MethodImpl(Compile.Hot)]
    private void AddToRow(int row, DoubleDouble factor, PreciseMatrix other, int otherRow)
    {
        if (factor.High == 0)
            return;
        int to = row * Columns, from = otherRow * Columns, end = to + Columns;
        for (Packed high = new(factor.High), low = new(factor.Low); to + Packed.Count <= end; to += Packed.Count, from += Packed.Count)
        {
            Packed x = new(other._high, from), old = new(_high, to), product = high * x;
            Packed sum = old + product, part = sum - old;
            Packed rest = Simd.FusedMultiplyAdd(high, x, -product) + (high * new Packed(other._low, from) + low * x);
            rest += (old - (sum - part)) + (product - part) + new Packed(_low, to);
            Packed total = sum + rest, taken = total - sum;
            total.CopyTo(_high, to);
            ((sum - (total - taken)) + (rest - taken)).CopyTo(_low, to);
        }
        for (; to < end; to++, from++)
            this[to] += factor * other[from];
    }

    /// <summary><c>ABᵀ</c>. The leading bits of their rows multiply and add up without rounding (Ozaki and others, 2012).</summary>
    private static PreciseMatrix SplitProduct(PreciseMatrix a, PreciseMatrix bt)
    {
        int bits = (53 - (int)Math.Ceiling(Math.Log2(a.Columns))) / 2;
        var ((aLead, aRest), (bLead, bRest)) = (a.Split(bits), bt.Split(bits));
        double[] Product(double[] left, double[] right)
        {
            double[] product = new double[a.Rows * bt.Rows];
            Products.Multiply(left, false, right, true, product, a.Rows, a.Columns, bt.Rows);
            return product;
        }
        double[] exact = Product(aLead, bLead), rest = Product(aLead, bRest);
        Vectors.AddScaled(rest, 1, Product(aRest, bt._high));
        var result = new PreciseMatrix(a.Rows, bt.Rows);
        for (int at = 0; at < exact.Length; at++)
            result[at] = DoubleDouble.Sum(exact[at], rest[at]);
        return result;
    }

    /// <summary>Each entry as a whole multiple of 2⁻ᵇⁱᵗˢ times the size of its row, and what that leaves.</summary>
    private (double[] Lead, double[] Remainder) Split(int bits)
    {
        double[] lead = new double[_high.Length], remainder = new double[_high.Length];
        for (int from = 0; from < lead.Length; from += Columns)
        {
            double largest = 1e-280;
            foreach (double entry in _high.AsSpan(from, Columns))
                largest = Math.Max(largest, Math.Abs(entry));
            double unit = Math.ScaleB(1, Math.ILogB(largest) + 1 - bits);
            for (int at = from; at < from + Columns; at++)
            {
                lead[at] = Math.Round(_high[at] / unit) * unit;
                remainder[at] = _high[at] - lead[at] + _low[at];
            }
        }
        return (lead, remainder);
    }
}

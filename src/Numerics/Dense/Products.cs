using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Gainsmith.Numerics.Dense;

/// <summary>Matrix products for callers outside the kernel, whose rows have no padding.</summary>
internal static unsafe class Products
{
    [ThreadStatic]
    private static double[]? t_padded;

    public static Matrix<double> Multiply(Matrix<double> a, Matrix<double> b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.RowCount, a.ColumnCount);

        // Math.NET stores by columns, and (AB)ᵀ = BᵀAᵀ.
        double[] c = new double[a.RowCount * b.ColumnCount];
        Multiply(
            b.AsColumnMajorArray() ?? b.ToColumnMajorArray(), false, a.AsColumnMajorArray() ?? a.ToColumnMajorArray(), false,
            c, b.ColumnCount, a.ColumnCount, a.RowCount);
        return new DenseMatrix(a.RowCount, b.ColumnCount, c);
    }

    /// <summary><c>AᵀB</c>.</summary>
    public static Matrix<double> MultiplyTransposed(Matrix<double> a, Matrix<double> b) => Multiply(a.Transpose(), b);

    /// <summary><c>FᵀF</c>, symmetric to the last bit.</summary>
    public static Matrix<double> Gram(Matrix<double> f) => SymmetricPart(MultiplyTransposed(f, f));

    public static Matrix<double> SymmetricPart(Matrix<double> a) => (a + a.Transpose()) / 2;

    /// <summary><c>diag(rows)·M·diag(columns)</c>; null stands for ones.</summary>
    public static Matrix<double> Scaled(Matrix<double> matrix, double[]? rows, double[]? columns)
    {
        int height = matrix.RowCount;
        double[] values = matrix.ToColumnMajorArray();
        for (int j = 0; j < matrix.ColumnCount; j++)
        {
            for (int i = 0; i < height; i++)
                values[j * height + i] *= (rows?[i] ?? 1) * (columns?[j] ?? 1);
        }
        return new DenseMatrix(height, matrix.ColumnCount, values);
    }

    /// <summary><c>C = op(A)·op(B)</c>, where op(A) is rows×inner and op(B) is inner×columns.</summary>
    public static void Multiply(
        ReadOnlySpan<double> a, bool transposeA, ReadOnlySpan<double> b, bool transposeB, Span<double> c, int rows, int inner, int columns)
    {
        switch (Lanes.For(columns))
        {
            case 8: Multiply<Lanes8>(a, transposeA, b, transposeB, c, rows, inner, columns); break;
            case 4: Multiply<Lanes4>(a, transposeA, b, transposeB, c, rows, inner, columns); break;
            case 2: Multiply<Lanes2>(a, transposeA, b, transposeB, c, rows, inner, columns); break;
            default: Multiply<Lanes1>(a, transposeA, b, transposeB, c, rows, inner, columns); break;
        }
    }

    public static void Multiply<TV>(
        ReadOnlySpan<double> a, bool transposeA, ReadOnlySpan<double> b, bool transposeB, Span<double> c, int rows, int inner, int columns)
        where TV : unmanaged, ILanes<TV>
    {
        int stride = (int)Rows<TV>.Ceiling(columns);
        bool direct = stride == columns && !transposeB;
        int needed = direct ? 0 : (inner + rows) * stride;
        if (t_padded is null || t_padded.Length < needed)
            t_padded = new double[needed];

        fixed (double* pa = a[..(rows * inner)], pb = b[..(inner * columns)], pc = c[..(rows * columns)], padded = t_padded)
        {
            var right = new Block(direct ? pb : padded, inner, columns, stride);
            var result = new Block(direct ? pc : right[inner], rows, columns, stride);
            if (!direct)
            {
                right.Clear();
                if (transposeB)
                    right.CopyTransposed(b);
                else
                    right.CopyFrom(b);
            }

            if (transposeA)
                Gemm<TV>.MultiplyTransposed(result, new Block(pa, inner, rows, rows), right);
            else
                Gemm<TV>.Multiply(result, new Block(pa, rows, inner, inner), right);
            if (!direct)
                result.CopyTo(c);
        }
    }
}

using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>A row-major view of memory that an <see cref="Arena"/> owns.</summary>
/// <remarks>Rows are padded with zeros to a whole number of vectors, so that no kernel needs a loop for the remainder.</remarks>
internal readonly unsafe struct Block(double* data, int rows, int columns, nint stride)
{
    public readonly double* Data = data;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly nint Stride = stride;

    public double* this[nint row] => Data + row * Stride;

    public Block Part(int row, int column, int height, int width) => new(Data + row * Stride + column, height, width, Stride);

    /// <summary>Zeroes whole rows, with their padding.</summary>
    public void Clear() => new Span<double>(Data, (int)(Rows * Stride)).Clear();

    public void SetIdentity(double factor = 1)
    {
        Clear();
        for (int i = 0; i < Rows; i++)
            this[i][i] = factor;
    }

    public bool IsZero()
    {
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                if (this[i][j] != 0)
                    return false;
            }
        }

        return true;
    }

    [MethodImpl(Compile.Hot)]
    public void CopyFrom(Block source)
    {
        for (int i = 0; i < Rows; i++)
            new Span<double>(source[i], Columns).CopyTo(new Span<double>(this[i], Columns));
    }

    public void CopyFrom(ReadOnlySpan<double> source)
    {
        for (int i = 0; i < Rows; i++)
            source.Slice(i * Columns, Columns).CopyTo(new Span<double>(this[i], Columns));
    }

    public void CopyFrom(Matrix<double> source) => CopyTransposed(ColumnMajor(source));

    public void CopyTransposed(Matrix<double> source) => CopyFrom(ColumnMajor(source));

    public void CopyTransposed(ReadOnlySpan<double> source)
    {
        fixed (double* start = source[..(Rows * Columns)])
            CopyTransposed(new Block(start, Columns, Rows, Rows));
    }

    public void CopyTransposed(Block source)
    {
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
                this[i][j] = source[j][i];
        }
    }

    public void CopyTo(Span<double> target)
    {
        for (int i = 0; i < Rows; i++)
            new Span<double>(this[i], Columns).CopyTo(target[(i * Columns)..]);
    }

    /// <summary>Replaces X by <c>factor·(X + Xᵀ)</c>.</summary>
    [MethodImpl(Compile.Hot)]
    public void AddTranspose(double factor)
    {
        for (int i = 0; i < Rows; i++)
        {
            double* row = this[i], column = Data + i;
            for (nint j = 0; j <= i; j++, column += Stride)
                row[j] = *column = factor * (row[j] + *column);
        }
    }

    public Matrix<double> ToMatrix()
    {
        double[] values = new double[Rows * Columns];
        fixed (double* start = values)
            new Block(start, Columns, Rows, Rows).CopyTransposed(this);
        return new MathNet.Numerics.LinearAlgebra.Double.DenseMatrix(Rows, Columns, values);
    }

    private static double[] ColumnMajor(Matrix<double> matrix) => matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray();
}

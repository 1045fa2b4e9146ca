using CSparse.Storage;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;
using Entry = (int Row, int Column, double Value);

namespace Gainsmith.Numerics.Sparse;

/// <summary>The matrices of a problem that hold only their non-zero entries.</summary>
internal static class SparseMatrices
{
    /// <summary>A square matrix up to this order is made dense, however it came.</summary>
    public const int LargestDense = 200;

    /// <summary>Whether a matrix stays sparse in a problem, and wherever that is stored.</summary>
    public static bool IsKept(Matrix<double>? matrix) =>
        matrix is { Storage.IsDense: false, RowCount: > LargestDense } && matrix.RowCount == matrix.ColumnCount;

    /// <summary>The non-zero entries.</summary>
    public static IEnumerable<Entry> Entries(Matrix<double> matrix) =>
        matrix.EnumerateIndexed(Zeros.AllowSkip).Where(entry => entry.Item3 != 0);

    /// <summary>Entries in one place add up, in the order given.</summary>
    public static Matrix<double> Of(int rows, int columns, IEnumerable<Entry> entries)
    {
        var sorted = Sorted(Sorted([.. entries], columns, entry => entry.Column), rows, entry => entry.Row);
        int[] starts = new int[rows + 1];
        List<int> places = [];
        List<double> values = [];
        for (int at = 0; at < sorted.Length; at++)
        {
            var (row, column, value) = sorted[at];
            if (at > 0 && (sorted[at - 1].Row, sorted[at - 1].Column) == (row, column))
            {
                values[^1] += value;
                continue;
            }
            places.Add(column);
            values.Add(value);
            starts[row + 1]++;
        }
        for (int row = 0; row < rows; row++)
            starts[row + 1] += starts[row];
        return Matrix<double>.Build.Sparse(SparseCompressedRowMatrixStorage<double>.OfCompressedSparseRowFormat(
            rows, columns, values.Count, starts, [.. places], [.. values]));
    }

    /// <summary>The form that the sparse factorizations take; null stands for I.</summary>
    public static CompressedColumnStorage<double> ByColumns(Matrix<double>? matrix, int n) => matrix is null
        ? CompressedColumnStorage<double>.CreateIdentity(n)
        : CompressedColumnStorage<double>.OfIndexed(n, n, Entries(matrix));

    /// <summary>A counting sort, which keeps the order of equal keys.</summary>
    private static Entry[] Sorted(Entry[] entries, int keys, Func<Entry, int> keyOf)
    {
        int[] next = new int[keys + 1];
        foreach (Entry entry in entries)
            next[keyOf(entry) + 1]++;
        for (int key = 0; key < keys; key++)
            next[key + 1] += next[key];
        var sorted = new Entry[entries.Length];
        foreach (Entry entry in entries)
            sorted[next[keyOf(entry)]++] = entry;
        return sorted;
    }
}

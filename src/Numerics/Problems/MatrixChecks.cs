using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Checks on one matrix of a problem. Each names the matrix, and none depends on units.</summary>
internal static class MatrixChecks
{
    public static void RequireShape(string key, Matrix<double>? matrix, Extent? rows, Extent? columns)
    {
        if (matrix is null)
            return;
        Require(matrix.RowCount, "row", rows);
        Require(matrix.ColumnCount, "column", columns);

        void Require(int actual, string line, Extent? wanted)
        {
            if (wanted is { } extent && actual != extent.Size)
            {
                throw OfKey(key, $"has {Count(actual, line)}, but {extent.Owner} has {Count(extent.Size, extent.Noun)}."
                    + (extent.Noun == line ? "" : $" {key} needs one {line} per {extent.Noun}."));
            }
        }
    }

    public static void RequireFinite(string key, Matrix<double>? matrix, bool allowNaN = false)
    {
        if (matrix is null)
            return;
        bool IsBad(double value) => !(Math.Abs(value) <= Limits.Magnitude || (allowNaN && double.IsNaN(value)));
        if (!(matrix.AsColumnMajorArray() is { } values ? Array.Exists(values, IsBad) : matrix.Exists(IsBad)))
            return;
        var (row, column, bad) = matrix.EnumerateIndexed(Zeros.AllowSkip).First(entry => IsBad(entry.Item3));
        throw OfKey(Entry(key, row, column),
            $"is {Number(bad)}. It must be a finite number of at most {Number(Limits.Magnitude)} in size.");
    }

    /// <summary>The symmetric part of a weight that is positive semidefinite up to rounding.</summary>
    public static Matrix<double> RequireSemidefinite(string key, Matrix<double> weight)
    {
        int n = weight.RowCount;
        Matrix<double> symmetric = Matrix<double>.Build.Dense(n, n);
        for (int i = 0; i < n; i++)
        {
            if (weight.At(i, i) < 0)
                throw OfKey(Entry(key, i, i), $"is {Number(weight.At(i, i))}. The diagonal of {key} cannot be negative.");
            for (int j = 0; j <= i; j++)
            {
                double below = weight.At(i, j), above = weight.At(j, i);
                if (below != above && Math.Abs(below - above) > Definiteness.Rounding * Math.Sqrt(weight.At(i, i) * weight.At(j, j)))
                {
                    throw OfKey(
                        key, $"is not symmetric: {Entry(key, j, i)} is {Exact(above)}, but {Entry(key, i, j)} is {Exact(below)}.");
                }
                symmetric.At(i, j, (below + above) / 2);
                symmetric.At(j, i, (below + above) / 2);
            }
        }
        return Definiteness.IsSemidefinite(symmetric)
            ? symmetric
            : throw OfKey(key, "is not positive semidefinite: its off-diagonal entries are too large for its diagonal.");
    }
}

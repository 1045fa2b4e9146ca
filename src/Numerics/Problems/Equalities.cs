using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Problems.MatrixChecks;

namespace Gainsmith.Numerics.Problems;

/// <summary>Checks, writes out and evaluates an equality <c>Σ LKM = value</c> on an m×q gain.</summary>
internal static class Equalities
{
    /// <summary>Returns the number of coefficients that the equality has when written out.</summary>
    /// <exception cref="InvalidProblemException">It does not fit the gain.</exception>
    public static long Check(Equality equality, string key, int m, int q)
    {
        if (equality.Terms.Count == 0)
            throw OfKey(key, "has no terms.");
        RequireFinite($"{key}.equals", equality.Value);
        long coefficients = 0;
        foreach (var (t, (left, right)) in equality.Terms.Index())
        {
            string term = $"{key}.terms[{t + 1}]";
            RequireShape($"{term}.left", left, null, new Extent(m, "the plant", "input"));
            RequireShape($"{term}.right", right, new Extent(q, "the plant", "output"), null);
            RequireFinite($"{term}.left", left);
            RequireFinite($"{term}.right", right);
            (int rows, int columns) = (left?.RowCount ?? m, right?.ColumnCount ?? q);
            (int wantedRows, int wantedColumns) = (equality.Value.RowCount, equality.Value.ColumnCount);
            if (rows != wantedRows || columns != wantedColumns)
                throw OfKey(term, $"is {rows}×{columns}, but equals is {wantedRows}×{wantedColumns}. They need the same size.");
            coefficients += (long)(NonZeros(left) ?? m) * (NonZeros(right) ?? q);
        }
        return coefficients;
    }

    /// <summary>Adds it entry by entry, for the gain sign·K. Returns the first entry that contradicts the rest, if any.</summary>
    public static (int Row, int Column)? AddTo(Elimination equations, Equality equality, int m, int q, double sign)
    {
        foreach (var (row, column, value) in equality.Value.EnumerateIndexed())
        {
            if (!equations.Add(equality.Terms.SelectMany(term => Coefficients(term, row, column, m, q)), sign * value))
                return (row, column);
        }
        return null;
    }

    /// <summary>The most by which a gain misses it; null where that is within rounding.</summary>
    public static double? Miss(Equality equality, Matrix<double> gain)
    {
        Matrix<double> miss = -equality.Value, size = equality.Value.PointwiseAbs();
        foreach (var (left, right) in equality.Terms)
        {
            miss += Product(left, gain, right);
            size += Product(left?.PointwiseAbs(), gain.PointwiseAbs(), right?.PointwiseAbs());
        }
        return (miss.PointwiseAbs() - 1e-9 * size).Exists(excess => excess > 0) ? miss.Enumerate().Max(Math.Abs) : null;
    }

    private static int? NonZeros(Matrix<double>? matrix) => matrix?.Enumerate().Count(value => value != 0);

    /// <summary>(LKM)[row, column] = Σ L[row, i]·K[i, j]·M[j, column].</summary>
    private static IEnumerable<Term> Coefficients(EqualityTerm term, int row, int column, int m, int q)
    {
        for (int i = 0; i < m; i++)
        {
            double left = term.Left?.At(row, i) ?? (i == row ? 1 : 0);
            for (int j = 0; left != 0 && j < q; j++)
            {
                double right = term.Right?.At(j, column) ?? (j == column ? 1 : 0);
                if (right != 0)
                    yield return new Term(i * q + j, left * right);
            }
        }
    }

    private static Matrix<double> Product(Matrix<double>? left, Matrix<double> gain, Matrix<double>? right)
    {
        Matrix<double> product = left is null ? gain : left * gain;
        return right is null ? product : product * right;
    }
}

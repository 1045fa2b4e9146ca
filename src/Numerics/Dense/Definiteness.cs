using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>Tests of a symmetric matrix that do not depend on the units of its rows.</summary>
internal static class Definiteness
{
    /// <summary>Rounding that a weight may carry, relative to its diagonal.</summary>
    public const double Rounding = 1e-9;

    public static bool IsDefinite(Matrix<double> symmetric) => IsAbove(symmetric, Rounding);

    public static bool IsSemidefinite(Matrix<double> symmetric) => IsAbove(symmetric, -Rounding);

    /// <summary>Whether it is definite by enough to solve with.</summary>
    public static bool IsInvertible(Matrix<double> symmetric) => IsAbove(symmetric, 1e-14);

    /// <summary>
    /// An L with <c>LLᵀ = W</c> and as many columns as the semidefinite W has rank: Cholesky's factor, with pivoting.
    /// </summary>
    public static Matrix<double> Root(Matrix<double> semidefinite)
    {
        int n = semidefinite.RowCount;
        Matrix<double> rest = semidefinite.Clone();
        List<Vector<double>> columns = [];
        double ShareLeft(int i) => semidefinite.At(i, i) > 0 ? rest.At(i, i) / semidefinite.At(i, i) : 0;
        while (Enumerable.Range(0, n).MaxBy(ShareLeft) is var pivot && ShareLeft(pivot) > 1e-14 * n)
        {
            columns.Add(rest.Column(pivot) / Math.Sqrt(rest.At(pivot, pivot)));
            rest -= columns[^1].OuterProduct(columns[^1]);
        }
        return Matrix<double>.Build.Dense(n, columns.Count, (i, j) => columns[j][i]);
    }

    /// <summary>Whether <c>W − floor·diag W</c> is positive definite; a negative floor lets rows of zeros pass.</summary>
    private static bool IsAbove(Matrix<double> symmetric, double floor)
    {
        int n = symmetric.RowCount;
        double[] w = symmetric.ToColumnMajorArray();
        double[] root = new double[n];
        for (int i = 0; i < n; i++)
        {
            root[i] = Math.Sqrt(w[i * n + i]);
            if (!(root[i] > 0 || (root[i] == 0 && floor < 0)))
                return false;
        }
        bool diagonal = true;
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                ref double entry = ref w[i * n + j];
                diagonal &= i == j || entry == 0;
                entry = i == j ? 1 - floor : entry == 0 ? 0 : entry / root[i] / root[j];
                if (!double.IsFinite(entry))
                    return false;
            }
        }
        return diagonal || Cholesky.Factor(w, n);
    }
}

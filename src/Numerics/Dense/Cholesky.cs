using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>The factorization <c>A = LLᵀ</c> of a row-major n×n matrix.</summary>
internal static unsafe class Cholesky
{
    /// <summary>Overwrites the lower triangle with L, and leaves the rest alone. False unless A is positive definite.</summary>
    [MethodImpl(Compile.Hot)]
    public static bool Factor(Span<double> a, int n)
    {
        fixed (double* l = a[..(n * n)])
        {
            // By columns, whose entries do not wait for one another.
            for (int j = 0; j < n; j++)
            {
                double* pivotRow = l + j * n;
                double pivot = pivotRow[j] - Vectors.Dot(pivotRow, pivotRow, j);
                if (!(pivot > 0 && pivot < double.PositiveInfinity))
                    return false;
                double inverse = 1 / (pivotRow[j] = Math.Sqrt(pivot));
                for (double* row = pivotRow + n; row < l + n * n; row += n)
                    row[j] = (row[j] - Vectors.Dot(row, pivotRow, j)) * inverse;
            }
        }

        return true;
    }

    /// <summary>Overwrites b with <c>A⁻¹b</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Solve(ReadOnlySpan<double> factor, int n, Span<double> b)
    {
        SolveLower(factor, n, b);
        SolveUpper(factor, n, b);
    }

    /// <summary>Overwrites b with <c>L⁻¹b</c>.</summary>
    [MethodImpl(Compile.Hot)]
    public static void SolveLower(ReadOnlySpan<double> factor, int n, Span<double> b)
    {
        fixed (double* l = factor[..(n * n)], x = b[..n])
        {
            for (int i = 0; i < n; i++)
                x[i] = (x[i] - Vectors.Dot(l + i * n, x, i)) / l[i * n + i];
        }
    }

    /// <summary>Overwrites b with <c>L⁻ᵀb</c>.</summary>
    [MethodImpl(Compile.Hot)]
    public static void SolveUpper(ReadOnlySpan<double> factor, int n, Span<double> b)
    {
        fixed (double* l = factor[..(n * n)], x = b[..n])
        {
            for (int i = n - 1; i >= 0; i--)
                Vectors.AddScaled(x, -(x[i] /= l[i * n + i]), l + i * n, i);
        }
    }
}

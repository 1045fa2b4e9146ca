using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Gaussian elimination with partial pivoting.</summary>
internal static unsafe class GaussianElimination<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Overwrites B with <c>A⁻¹B</c> and destroys A. False if A is singular or not finite.</summary>
    [MethodImpl(Compile.Hot)]
    public static bool Solve(in Block a, in Block b, CancellationToken stop)
    {
        int n = a.Rows;
        for (int k = 0; k < n; k++)
        {
            stop.ThrowIfCancellationRequested();
            int pivot = k;
            for (int i = k + 1; i < n; i++)
                pivot = Math.Abs(a[i][k]) > Math.Abs(a[pivot][k]) ? i : pivot;
            if (!double.IsNormal(a[pivot][k]))
                return false;
            Exchange(a[k], a[pivot], n);
            Exchange(b[k], b[pivot], b.Columns);
            nint from = Rows<TV>.Floor(k);
            for (int i = k + 1; i < n; i++)
            {
                double factor = -a[i][k] / a[k][k];
                if (factor == 0)
                    continue;
                Rows<TV>.Add(a[i] + from, factor, a[k] + from, n - from);
                Rows<TV>.Add(b[i], factor, b[k], b.Columns);
            }
        }

        for (int k = n - 1; k >= 0; k--)
        {
            stop.ThrowIfCancellationRequested();
            for (int j = k + 1; j < n; j++)
                Rows<TV>.Add(b[k], -a[k][j], b[j], b.Columns);
            Rows<TV>.Scale(b[k], 1 / a[k][k], b[k], b.Columns);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Exchange(double* x, double* y, int length)
    {
        for (int j = 0; j < length; j++)
            (x[j], y[j]) = (y[j], x[j]);
    }
}

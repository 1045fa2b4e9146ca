using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>The double-shift QR iteration of Francis, from Hessenberg to real Schur form.</summary>
internal static unsafe class FrancisQR<TV> where TV : unmanaged, ILanes<TV>
{
    private const double Epsilon = 2.220446049250313e-16;

    /// <summary>Triangularizes rows <paramref name="first"/> to <paramref name="last"/> of H, whose norm is near 1, and updates Uᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Iterate(in Block h, in Block ut, int first, int last, CancellationToken stop)
    {
        int budget = 30 * Math.Max(10, last - first + 1), stalled = 0;
        while (last > first)
        {
            int top = last;
            while (top > first && !Negligible(h, top, stalled))
                top--;
            if (top > first)
                h[top][top - 1] = 0;
            if (top >= last - 1)
            {
                if (top < last)
                    SchurBlocks<TV>.Standardize(h, ut, top);
                last = top - 1;
                stalled = 0;
                continue;
            }

            if (--budget < 0)
                return false;
            stop.ThrowIfCancellationRequested();
            double a = h[last - 1][last - 1], d = h[last][last], bc = h[last - 1][last] * h[last][last - 1];
            if (++stalled % 10 == 0)
            {
                int at = stalled % 20 == 0 ? last : top + 2;
                double size = Math.Abs(h[at][at - 1]) + Math.Abs(h[at - 1][at - 2]);
                a = d = h[at][at] + 0.75 * size;
                bc = -0.4375 * size * size;
            }
            else if (0.25 * (a - d) * (a - d) + bc is > 0 and var discriminant)
            {
                double half = 0.5 * (a - d);
                a = d -= bc / (half + Math.CopySign(Math.Sqrt(discriminant), half));
                bc = 0;
            }

            double h00 = h[top][top], h10 = h[top + 1][top];
            double x = (h00 - a) * (h00 - d) - bc + h[top][top + 1] * h10, y = h10 * (h00 - a + (h[top + 1][top + 1] - d)), z = h10 * h[top + 2][top + 1];
            Sweep(h, ut, top, last, x, y, z);
        }

        return true;
    }

    private static bool Negligible(in Block h, int k, int stalled)
    {
        double below = Math.Abs(h[k][k - 1]), beside = Math.Abs(h[k][k]) + Math.Abs(h[k - 1][k - 1]);
        if (beside == 0 || stalled > 20)
            beside += (k > 1 ? Math.Abs(h[k - 1][k - 2]) : 0) + (k + 1 < h.Rows ? Math.Abs(h[k + 1][k]) : 0);
        return below <= Epsilon * beside || below < 1e-100;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep(in Block h, in Block ut, int top, int last, double x, double y, double z)
    {
        for (int k = top; k < last; k++)
        {
            int third = Math.Min(k + 2, last);
            if (k > top)
                (x, y, z) = (h[k][k - 1], h[k + 1][k - 1], k + 2 <= last ? h[k + 2][k - 1] : 0);
            double size = Math.Abs(x) + Math.Abs(y) + Math.Abs(z);
            if (size == 0)
                continue;
            (x, y, z) = (x / size, y / size, z / size);
            double beta = -Math.CopySign(Math.Sqrt(x * x + y * y + z * z), x), tau = (beta - x) / beta, v1 = y / (x - beta), v2 = z / (x - beta);
            Reflect(h[k], h[k + 1], h[third], Rows<TV>.Floor(k), h.Columns, tau, v1, v2);
            Reflect(ut[k], ut[k + 1], ut[third], 0, ut.Columns, tau, v1, v2);
            if (k > top)
            {
                h[k][k - 1] = beta * size;
                h[k + 1][k - 1] = h[third][k - 1] = 0;
            }

            for (int i = Math.Min(k + 3, last); i >= 0; i--)
            {
                double* row = h[i];
                double sum = tau * (row[k] + v1 * row[k + 1] + v2 * row[third]);
                row[k] -= sum;
                row[k + 1] -= sum * v1;
                row[third] -= sum * v2;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Reflect(double* r0, double* r1, double* r2, nint from, nint to, double tau, double v1, double v2)
    {
        TV t = TV.All(-tau), u1 = TV.All(v1), u2 = TV.All(v2);
        for (nint j = from; j < to; j += TV.Count)
        {
            TV a = TV.Load(r0 + j), b = TV.Load(r1 + j), c = TV.Load(r2 + j), sum = t * TV.Fma(u2, c, TV.Fma(u1, b, a));
            TV.Store(r2 + j, TV.Fma(sum, u2, c));
            TV.Store(r1 + j, TV.Fma(sum, u1, b));
            TV.Store(r0 + j, a + sum);
        }
    }
}

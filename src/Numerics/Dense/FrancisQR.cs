using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>The double-shift QR iteration of Francis, from Hessenberg to real Schur form.</summary>
internal static unsafe class FrancisQR<TV> where TV : unmanaged, ILanes<TV>
{
    public const double Epsilon = 2.220446049250313e-16;
    public const double Negligible = 1e-70;

    /// <summary>Triangularizes rows <paramref name="first"/> to <paramref name="last"/> of H, whose norm is near 1, and updates Uᵀ.</summary>
    [MethodImpl(Compile.Hot)]
    public static bool Iterate(in Block h, in Block ut, int first, int last, CancellationToken stop)
    {
        int budget = 30 * Math.Max(10, last - first + 1), stalled = 0;
        while (last > first)
        {
            int top = Split(h, first, last, stalled > 12);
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
                // Shifts out of the blue break a cycle; the numbers are EISPACK's.
                int at = stalled % 20 == 0 ? last : top + 2;
                double size = Math.Abs(h[at][at - 1]) + Math.Abs(h[at - 1][at - 2]);
                a = d = h[at][at] + 0.75 * size;
                bc = -0.4375 * size * size;
            }
            else if (0.25 * (a - d) * (a - d) + bc is > 0 and var discriminant)
            {
                // Of two real shifts, the one nearer the corner, twice.
                double half = 0.5 * (a - d);
                a = d -= bc / (half + Math.CopySign(Math.Sqrt(discriminant), half));
                bc = 0;
            }

            Bulge<TV>.Chase(h, ut, new Chase(top, last, top, last, 0, h.Columns), new Shifts(a, d, bc), null);
        }

        return true;
    }

    /// <summary>The first row of the unreduced block that ends in row <paramref name="last"/>. The entry to its left becomes zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Split(in Block h, int first, int last, bool stalled)
    {
        nint diagonal = h.Stride + 1;
        double* entry = h[last] + last;
        for (int k = last; k > first; k--, entry -= diagonal)
        {
            // Comparing with the neighbours, not with the norm, keeps the digits of small eigenvalues.
            double below = Math.Abs(entry[-1]), beside = Math.Abs(*entry) + Math.Abs(entry[-diagonal]);
            if (stalled)
                beside += (k > first + 1 ? Math.Abs(entry[-1 - diagonal]) : 0) + (k < last ? Math.Abs(entry[diagonal - 1]) : 0);
            if (below <= Epsilon * beside + Negligible)
            {
                entry[-1] = 0;
                return k;
            }
        }

        return first;
    }
}

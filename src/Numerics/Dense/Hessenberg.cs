using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Reduces A to upper Hessenberg form <c>UᵀAU</c> by Householder reflections.</summary>
internal static unsafe class Hessenberg<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Overwrites A with the form and <paramref name="ut"/> with Uᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Reduce(in Block a, in Block ut, in Block reflectors, double* w, CancellationToken stop)
    {
        int n = a.Rows;
        reflectors.Clear();
        for (int k = 0; k < n - 2; k++)
        {
            stop.ThrowIfCancellationRequested();
            double* v = reflectors[k];
            double tail = 0, head = a[k + 1][k];
            for (int i = k + 2; i < n; i++)
                tail += a[i][k] * a[i][k];
            if (tail > 1e-290)
            {
                double beta = -Math.CopySign(Math.Sqrt(head * head + tail), head), factor = 1 / Math.Sqrt(beta * (beta - head));
                v[k + 1] = (head - beta) * factor;
                for (int i = k + 2; i < n; i++)
                    v[i] = a[i][k] * factor;
                nint from = Rows<TV>.Floor(k + 1), length = n - from;
                new Span<double>(w, (int)a.Stride).Clear();
                for (int i = k + 1; i < n; i++)
                    Rows<TV>.Add(w + from, v[i], a[i] + from, length);
                for (int i = 0; i < n; i++)
                {
                    Rows<TV>.Add(a[i] + from, -v[i], w + from, length);
                    Rows<TV>.Add(a[i] + from, -Rows<TV>.Dot(a[i] + from, v + from, length), v + from, length);
                }

                a[k + 1][k] = beta;
            }

            for (int i = k + 2; i < n; i++)
                a[i][k] = 0;
        }

        ut.SetIdentity();
        for (int i = 1; i < n; i++)
        {
            for (int k = Math.Min(i - 1, n - 3); k >= 0; k--)
            {
                nint from = Rows<TV>.Floor(k + 1), length = n - from;
                Rows<TV>.Add(ut[i] + from, -Rows<TV>.Dot(ut[i] + from, reflectors[k] + from, length), reflectors[k] + from, length);
            }
        }
    }
}

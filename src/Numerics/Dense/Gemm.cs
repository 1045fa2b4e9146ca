using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Matrix products. The rows of B and C are read and written up to the end of their last vector.</summary>
internal static unsafe class Gemm<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary><c>C = AB</c>, or <c>C += AB</c>.</summary>
    public static void Multiply(in Block c, in Block a, in Block b, bool add = false) => Run(c, a.Data, a.Stride, 1, b, add);

    /// <summary><c>C = AᵀB</c>, or <c>C += AᵀB</c>.</summary>
    public static void MultiplyTransposed(in Block c, in Block a, in Block b, bool add = false) => Run(c, a.Data, 1, a.Stride, b, add);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run(in Block c, double* a, nint down, nint across, in Block b, bool add)
    {
        for (int i = 0; i < c.Rows; i++)
        {
            if (!add)
                new Span<double>(c[i], (int)Rows<TV>.Floor(c.Columns + TV.Count - 1)).Clear();
            for (int k = 0; k < b.Rows; k++)
                Rows<TV>.Add(c[i], a[i * down + k * across], b[k], c.Columns);
        }
    }
}

using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Operations on padded rows: each runs on to the end of the last vector.</summary>
internal static unsafe class Rows<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>The start of the vector that holds this index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Floor(nint index) => index & -TV.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, nint length)
    {
        TV sum = default;
        for (nint j = 0; j < length; j += TV.Count)
            sum = TV.Fma(TV.Load(x + j), TV.Load(y + j), sum);
        return TV.Sum(sum);
    }

    /// <summary><c>y += a·x</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(double* y, double a, double* x, nint length)
    {
        TV factor = TV.All(a);
        for (nint j = 0; j < length; j += TV.Count)
            TV.Store(y + j, TV.Fma(factor, TV.Load(x + j), TV.Load(y + j)));
    }

    /// <summary><c>y = a·x</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(double* y, double a, double* x, nint length)
    {
        TV factor = TV.All(a);
        for (nint j = 0; j < length; j += TV.Count)
            TV.Store(y + j, factor * TV.Load(x + j));
    }

    /// <summary><c>Y = a·X</c>, for two whole matrices of one shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(in Block y, double a, in Block x) => Scale(y.Data, a, x.Data, x.Rows * x.Stride);

    /// <summary><c>⟨X, Y⟩</c>, for two whole matrices of one shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(in Block x, in Block y) => Dot(x.Data, y.Data, x.Rows * x.Stride);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Operations on padded rows: each runs on to the end of the last vector.</summary>
internal static unsafe class Rows<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>The start of the vector that holds this index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Floor(nint index) => index & -TV.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Ceiling(nint index) => Floor(index + TV.Count - 1);

    /// <summary>Zeros before this lane, and ones from it on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TV From(nint lane)
    {
        ReadOnlySpan<double> step = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1];
        return Unsafe.ReadUnaligned<TV>(ref Unsafe.As<double, byte>(ref Unsafe.Add(ref MemoryMarshal.GetReference(step), 8 - lane)));
    }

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

    /// <summary>Replaces (x, y) by <c>(c·x + s·y, c·y − s·x)</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(double* x, double* y, nint length, double c, double s)
    {
        TV cos = TV.All(c), sin = TV.All(s), minusSin = TV.All(-s);
        for (nint j = 0; j < length; j += TV.Count)
        {
            TV a = TV.Load(x + j), b = TV.Load(y + j);
            TV.Store(x + j, TV.Fma(cos, a, sin * b));
            TV.Store(y + j, TV.Fma(cos, b, minusSin * a));
        }
    }

    /// <summary><c>Y = a·X</c>, for two whole matrices of one shape.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Scale(in Block y, double a, in Block x) => Scale(y.Data, a, x.Data, x.Rows * x.Stride);

    /// <summary><c>⟨X, Y⟩</c>, for two whole matrices of one shape.</summary>
    [MethodImpl(Compile.Hot)]
    public static double Dot(in Block x, in Block y) => Dot(x.Data, y.Data, x.Rows * x.Stride);

    [MethodImpl(Compile.Hot)]
    public static void Copy(in Block y, in Block x)
    {
        double* from = x.Data, to = y.Data;
        for (nint i = y.Rows, length = y.Columns; i > 0; i--, from += x.Stride, to += y.Stride)
        {
            for (nint j = 0; j < length; j += TV.Count)
                TV.Store(to + j, TV.Load(from + j));
        }
    }

    /// <summary><c>Y = Xᵀ</c>. It stays within the columns of both.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Transpose(in Block y, in Block x)
    {
        nint j = 0, down = y.Stride, across = x.Stride;
        for (; j + TV.Count <= y.Columns; j += TV.Count)
        {
            for (double* from = x[j], end = from + y.Rows, to = y.Data + j; from < end; from++, to += down)
                TV.Store(to, TV.Gather(from, across));
        }

        for (; j < y.Columns; j++)
        {
            for (double* from = x[j], end = from + y.Rows, to = y.Data + j; from < end; from++, to += down)
                *to = *from;
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Operations on rows that end where their length says.</summary>
internal static unsafe class Unpadded
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, nint length)
    {
        nint j = 0;
        double sum = 0;
        if (length >= 2 * Vector<double>.Count)
        {
            Vector<double> sums = default;
            for (; j + Vector<double>.Count <= length; j += Vector<double>.Count)
                sums += At(x + j) * At(y + j);
            sum = Vector.Sum(sums);
        }

        for (; j < length; j++)
            sum = Lanes.Fma(x[j], y[j], sum);
        return sum;
    }

    /// <summary><c>y += a·x</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(double* y, double a, double* x, nint length)
    {
        nint j = 0;
        for (var factor = new Vector<double>(a); j + Vector<double>.Count <= length; j += Vector<double>.Count)
            At(y + j) += factor * At(x + j);
        for (; j < length; j++)
            y[j] = Lanes.Fma(a, x[j], y[j]);
    }

    /// <summary>Replaces (x, y) by <c>(c·x + s·y, c·y − s·x)</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(double* x, double* y, nint length, double c, double s)
    {
        nint j = 0;
        for (Vector<double> cos = new(c), sin = new(s); j + Vector<double>.Count <= length; j += Vector<double>.Count)
        {
            Vector<double> a = At(x + j), b = At(y + j);
            At(x + j) = cos * a + sin * b;
            At(y + j) = cos * b - sin * a;
        }

        for (; j < length; j++)
            (x[j], y[j]) = (c * x[j] + s * y[j], c * y[j] - s * x[j]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<double> At(double* address) => ref *(Vector<double>*)address;
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Arithmetic on short complex vectors.</summary>
internal static class ComplexVectors
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Square(Complex x) => x.Real * x.Real + x.Imaginary * x.Imaginary;

    /// <summary>The real part of <c>xy</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RealProduct(Complex x, Complex y) => x.Real * y.Real - x.Imaginary * y.Imaginary;

    /// <summary><c>xᵀy</c>, over the length of y.</summary>
    [MethodImpl(Compile.Hot)]
    public static Complex Dot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        double re = 0, im = 0;
        for (int i = 0; i < y.Length; i++)
        {
            re += x[i].Real * y[i].Real - x[i].Imaginary * y[i].Imaginary;
            im += x[i].Real * y[i].Imaginary + x[i].Imaginary * y[i].Real;
        }
        return new(re, im);
    }

    /// <summary><c>xᴴy</c>, over the length of y.</summary>
    [MethodImpl(Compile.Hot)]
    public static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        double re = 0, im = 0;
        for (int i = 0; i < y.Length; i++)
        {
            re += x[i].Real * y[i].Real + x[i].Imaginary * y[i].Imaginary;
            im += x[i].Real * y[i].Imaginary - x[i].Imaginary * y[i].Real;
        }
        return new(re, im);
    }

    /// <summary><c>y += a·x</c>, over the length of y.</summary>
    [MethodImpl(Compile.Hot)]
    public static void AddScaled(Span<Complex> y, Complex a, ReadOnlySpan<Complex> x)
    {
        for (int i = 0; i < y.Length; i++)
            y[i] += a * x[i];
    }
}

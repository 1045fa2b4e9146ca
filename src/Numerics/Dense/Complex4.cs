using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gainsmith.Numerics.Dense;

/// <summary>Four complex numbers side by side. Here they are one quantity at four frequencies.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Complex4(Vector256<double> re, Vector256<double> im)
{
    public const int Count = 4;

    public readonly Vector256<double> Re = re, Im = im;

    public Vector256<double> SquaredSize
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Fma(Re, Re, Im * Im);
    }

    public Complex this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Lane(in Re, lane), Lane(in Im, lane));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex4 Of(double real) => new(Vector256.Create(real), default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex4 operator -(Complex4 a, Complex4 b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex4 operator *(Complex4 a, Complex4 b) => default(Complex4).Plus(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex4 operator *(Vector256<double> a, Complex4 b) => new(a * b.Re, a * b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex4 Plus(Vector256<double> a, Complex4 b) => new(Fma(a, b.Re, Re), Fma(a, b.Im, Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex4 Plus(Complex4 a, Complex4 b) => new(Re + Fma(a.Re, b.Re, -(a.Im * b.Im)), Im + Fma(a.Re, b.Im, a.Im * b.Re));

    /// <summary>This plus <c>ā·b</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex4 PlusConjugate(Complex4 a, Complex4 b) =>
        new(Re + Fma(a.Re, b.Re, a.Im * b.Im), Im + Fma(a.Re, b.Im, -(a.Im * b.Re)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex4 Reciprocal() => Vector256<double>.One / SquaredSize * new Complex4(Re, -Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Lane(in Vector256<double> lanes, int lane) =>
        Unsafe.Add(ref Unsafe.As<Vector256<double>, double>(ref Unsafe.AsRef(in lanes)), lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Fma(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Vector256.MultiplyAddEstimate(a, b, c);
}

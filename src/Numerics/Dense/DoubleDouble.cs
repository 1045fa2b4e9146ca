using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>A number of about 32 digits, as the unevaluated sum of two doubles (Dekker, 1971).</summary>
internal readonly record struct DoubleDouble(double High, double Low = 0)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b)
    {
        DoubleDouble sum = Sum(a.High, b.High);
        return Sum(sum.High, sum.Low + (a.Low + b.Low));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator -(DoubleDouble a) => new(-a.High, -a.Low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        double product = a.High * b.High;
        return Sum(product, Math.FusedMultiplyAdd(a.High, b.High, -product) + (a.High * b.Low + a.Low * b.High));
    }

    /// <summary>The exact sum (Knuth).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble Sum(double a, double b)
    {
        double sum = a + b, part = sum - a;
        return new(sum, (a - (sum - part)) + (b - part));
    }

    /// <summary>One Newton step from the reciprocal in double precision.</summary>
    public DoubleDouble Reciprocal()
    {
        var first = new DoubleDouble(1 / High);
        return first + first * (new DoubleDouble(1) + -(this * first));
    }
}

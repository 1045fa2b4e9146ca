using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>Arithmetic on rows without padding: <see cref="Rows{TV}"/> on the whole vectors, then on what is left.</summary>
internal static unsafe class Vectors
{
    public static double[] Generate(int length, Func<int, double> entry)
    {
        double[] x = new double[length];
        for (int i = 0; i < length; i++)
            x[i] = entry(i);
        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, nint length)
    {
        nint whole = length < 2 * Lanes4.Count ? 0 : Whole(length);
        double rest = Rows<Lanes1>.Dot(x + whole, y + whole, length - whole);
        return whole == 0 ? rest : rest + Rows<Lanes4>.Dot(x, y, whole);
    }

    /// <summary><c>y += a·x</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double* y, double a, double* x, nint length)
    {
        nint whole = Whole(length);
        Rows<Lanes4>.Add(y, a, x, whole);
        Rows<Lanes1>.Add(y + whole, a, x + whole, length - whole);
    }

    /// <summary>Replaces (x, y) by <c>(c·x + s·y, c·y − s·x)</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(double* x, double* y, nint length, double c, double s)
    {
        nint whole = Whole(length);
        Rows<Lanes4>.Rotate(x, y, whole, c, s);
        Rows<Lanes1>.Rotate(x + whole, y + whole, length - whole, c, s);
    }

    [MethodImpl(Compile.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (double* px = x, py = y[..x.Length])
            return Dot(px, py, x.Length);
    }

    /// <summary><c>⟨X, Y⟩</c>, which is tr(XY) for symmetric matrices.</summary>
    public static double Dot(Matrix<double> x, Matrix<double> y) => Dot(Entries(x), Entries(y));

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>The Frobenius norm. MathNet's own forms AAᵀ to get it.</summary>
    public static double Norm(Matrix<double> a) => Norm(Entries(a));

    public static bool IsZero(Matrix<double>? a) => a is null
        || (a.Storage.IsDense ? Array.TrueForAll(Entries(a), entry => entry == 0) : a.ForAll(entry => entry == 0));

    /// <summary><c>y += a·x</c>.</summary>
    [MethodImpl(Compile.Hot)]
    public static void AddScaled(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        fixed (double* py = y, px = x[..y.Length])
            AddScaled(py, a, px, y.Length);
    }

    [MethodImpl(Compile.Hot)]
    public static void Scale(Span<double> x, double a)
    {
        fixed (double* px = x)
            Rows<Lanes1>.Scale(px, a, px, x.Length);
    }

    /// <summary><c>H += a·xyᵀ</c>.</summary>
    public static void AddOuter(Span<double> h, double a, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        for (int i = 0; i < x.Length; i++)
            AddScaled(h.Slice(i * y.Length, y.Length), a * x[i], y);
    }

    /// <summary>The first <paramref name="length"/> entries of a buffer that grows on demand.</summary>
    public static Span<double> Room(ref double[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new double[length];
        return buffer.AsSpan(0, length);
    }

    private static double[] Entries(Matrix<double> a) => a.AsColumnMajorArray() ?? a.ToColumnMajorArray();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Whole(nint length) => Vector128.IsHardwareAccelerated ? Rows<Lanes4>.Floor(length) : 0;
}

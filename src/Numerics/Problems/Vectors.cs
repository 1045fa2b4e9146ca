using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>Arithmetic on the short vectors of gains and parameters.</summary>
internal static class Vectors
{
    public static double[] Generate(int length, Func<int, double> entry)
    {
        double[] x = new double[length];
        for (int i = 0; i < length; i++)
            x[i] = entry(i);
        return x;
    }

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>The Frobenius norm. MathNet's own forms AAᵀ to get it.</summary>
    public static double Norm(Matrix<double> a) => Norm(a.AsColumnMajorArray() ?? a.ToColumnMajorArray());

    /// <summary>y += a·x.</summary>
    public static void AddScaled(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < y.Length; i++)
            y[i] += a * x[i];
    }

    public static void Scale(Span<double> x, double a)
    {
        for (int i = 0; i < x.Length; i++)
            x[i] *= a;
    }

    /// <summary>H += a·xyᵀ.</summary>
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
}

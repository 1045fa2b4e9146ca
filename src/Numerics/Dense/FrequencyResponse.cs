using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gainsmith.Numerics.Dense;

/// <summary><c>G(s) = C(sI − T)⁻¹B + D</c> for a T in real Schur form, at four points at once and without allocating.</summary>
/// <remarks>A point costs O(n²) for each input. The matrices are stored by rows, and the caller fills them.</remarks>
internal sealed unsafe class FrequencyResponse(int states, int outputs, int inputs)
{
    private readonly Complex4[] _x = new Complex4[inputs * states], _g = new Complex4[outputs * inputs];

    public double[] T { get; } = new double[states * states];

    public double[] B { get; } = new double[states * inputs];

    public double[] C { get; } = new double[outputs * states];

    public double[] D { get; } = new double[outputs * inputs];

    /// <summary>G at the last points, by rows.</summary>
    public ReadOnlySpan<Complex4> G => _g;

    /// <summary>Computes the first rows and columns of G.</summary>
    [MethodImpl(Compile.Hot)]
    public void At(Complex4 s, int rows, int columns)
    {
        int n = states, width = inputs;
        fixed (double* t = T, b = B, c = C, d = D)
        fixed (Complex4* x = _x, g = _g)
        {
            for (int i = n - 1; i >= 0; i--)
            {
                double* row = t + i * n;
                Complex4 second = s - Complex4.Of(row[i]);
                if (i == 0 || row[i - 1] == 0)
                {
                    Complex4 inverse = second.Reciprocal();
                    for (int k = 0; k < columns; k++)
                        x[k * n + i] = inverse * Sum(b[i * width + k], row, x + k * n, i + 1, n);
                    continue;
                }

                double* above = row - n;
                Complex4 first = s - Complex4.Of(above[i - 1]);
                Complex4 overDeterminant = Complex4.Of(-above[i] * row[i - 1]).Plus(first, second).Reciprocal();
                for (int k = 0; k < columns; k++)
                {
                    Complex4 upper = Sum(b[(i - 1) * width + k], above, x + k * n, i + 1, n);
                    Complex4 lower = Sum(b[i * width + k], row, x + k * n, i + 1, n);
                    x[k * n + i] = overDeterminant * (first * lower).Plus(Vector256.Create(row[i - 1]), upper);
                    x[k * n + i - 1] = overDeterminant * (second * upper).Plus(Vector256.Create(above[i]), lower);
                }
                i--;
            }
            for (int i = 0; i < rows; i++)
            {
                for (int k = 0; k < columns; k++)
                    g[i * width + k] = Sum(d[i * width + k], c + i * n, x + k * n, 0, n);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex4 Sum(double first, double* row, Complex4* x, nint from, nint to)
    {
        Complex4 sum = Complex4.Of(first);
        for (nint j = from; j < to; j++)
            sum = sum.Plus(Vector256.Create(row[j]), x[j]);
        return sum;
    }
}

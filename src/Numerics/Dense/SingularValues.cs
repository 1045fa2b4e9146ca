using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Real4 = System.Runtime.Intrinsics.Vector256<double>;

namespace Gainsmith.Numerics.Dense;

/// <summary>The singular values of four tall complex matrices G at once, from the tridiagonal form of <c>GᴴG</c>.</summary>
/// <remarks>Squaring loses the small ones only, and a peak has no use for those.</remarks>
/// <param name="rows">The rows of G.</param>
/// <param name="r">Its columns.</param>
/// <param name="down">The distance between its rows in memory.</param>
/// <param name="across">That between its columns.</param>
internal sealed unsafe class SingularValues(int rows, int r, int down, int across)
{
    private const double Tiny = 1e-280;

    /// <summary>The lower triangle of GᴴG over its trace. The reduction leaves a reflector below each diagonal entry.</summary>
    private readonly Complex4[] _m = new Complex4[r * r];
    private readonly Complex4[] _beside = new Complex4[r], _p = new Complex4[r];
    private readonly Real4[] _beta = new Real4[r];
    private readonly double[] _real = new double[r * r], _values = new double[r], _work = new double[2 * r];
    private Real4 _trace;

    /// <summary>Takes new matrices.</summary>
    [MethodImpl(Compile.Hot)]
    public void Reduce(ReadOnlySpan<Complex4> matrices)
    {
        (nint n, nint step, nint end, nint gap) = (r, down, (nint)rows * down, across);
        fixed (Complex4* g = matrices, m = _m)
        {
            Real4 trace = Vector256.Create(Tiny);
            for (nint i = 0; i < n; i++)
            {
                for (nint j = 0; j <= i; j++)
                {
                    Complex4 sum = default;
                    Complex4* left = g + i * gap, right = g + j * gap;
                    for (nint at = 0; at < end; at += step)
                        sum = sum.PlusConjugate(left[at], right[at]);
                    m[i * n + j] = sum;
                }
                trace += m[i * n + i].Re;
            }
            Real4 scale = Real4.One / (_trace = trace);
            for (nint i = 0; i < n; i++)
            {
                for (nint j = 0; j <= i; j++)
                    m[i * n + j] = scale * m[i * n + j];
            }
            for (int k = 0; k < r - 2; k++)
                Reflect(m, k);
            if (r > 1)
                _beside[r - 2] = m[r * r - 2];
        }
    }

    /// <summary>
    /// The largest singular value of each, by Laguerre's iteration, which falls to the largest root from above.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public Real4 Largest()
    {
        Real4 squares = default, least = Vector256.Create(1e-30);
        for (int k = 0; k < r; k++)
            squares += _m[k * r + k].SquaredSize + 2 * _beside[k].SquaredSize;
        Real4 x = Vector256.Sqrt(squares);
        for (int round = 0; round < 60 && r > 1; round++)
        {
            // The determinant is the product of the pivots q. These are q′/q and q″/q of the last one, and the sums over all.
            Real4 slope = default, bend = default, share = default, first = default, second = default;
            for (int k = 0; k < r; k++)
            {
                Real4 inverse = Real4.One / Vector256.MaxNative(x - _m[k * r + k].Re - share, least);
                bend = share * (bend - 2 * slope * slope) * inverse;
                slope = (Real4.One + share * slope) * inverse;
                (first, second) = (first + slope, second + slope * slope - bend);
                share = _beside[k].SquaredSize * inverse;
            }
            Real4 root = Vector256.Sqrt(Vector256.MaxNative((r - 1.0) * (r * second - first * first), Real4.Zero));
            Real4 step = Vector256.Create((double)r) / (first + root);
            x -= step & Vector256.GreaterThan(step, Real4.Zero);
            if (!Vector256.GreaterThanAny(step, 1e-13 * x))
                break;
        }
        return Vector256.Sqrt(x * _trace);
    }

    /// <summary>All singular values of one of them, falling, and its right singular vectors as rows.</summary>
    [MethodImpl(Compile.Hot)]
    public void Decompose(int lane, Span<double> sigma, Span<Complex> v)
    {
        Array.Clear(_real);
        for (int k = 0; k < r; k++)
        {
            _real[k * r + k] = _m[k * r + k].Re[lane];
            if (k + 1 < r)
                _real[k * r + r + k] = _real[k * r + k + 1] = Math.Sqrt(_beside[k].SquaredSize[lane]);
        }
        SymmetricEigen.Decompose(_real, r, _values, _work);
        Complex phase = 1;
        for (int k = 0; k < r; k++)
        {
            sigma[k] = Math.Sqrt(Math.Max(_values[r - 1 - k], 0) * _trace[lane]);
            for (int c = 0; c < r; c++)
                v[c * r + k] = phase * _real[(r - 1 - c) * r + k];
            phase *= Math.Sqrt(_beside[k].SquaredSize[lane]) is > 1e-140 and var size ? _beside[k][lane] / size : 1;
        }

        Span<Complex> reflector = r <= 64 ? stackalloc Complex[r] : new Complex[r];
        for (int k = r - 3; k >= 0; k--)
        {
            for (int i = k + 1; i < r; i++)
                reflector[i] = _m[i * r + k][lane];
            for (int c = 0; c < r; c++)
            {
                Span<Complex> tail = v[(c * r + k + 1)..(c * r + r)];
                ComplexVectors.AddScaled(tail, -_beta[k][lane] * ComplexVectors.Inner(reflector[(k + 1)..], tail),
                    reflector[(k + 1)..]);
            }
        }
    }

    /// <summary>
    /// Clears column k below its first neighbour by <c>I − βvvᴴ</c> from both sides (Golub and Van Loan, 8.3.1).
    /// </summary>
    [MethodImpl(Compile.Hot)]
    private void Reflect(Complex4* m, int k)
    {
        nint n = r, first = k + 1;
        Complex4* v = m + k;
        Complex4 head = new(v[first * n].Re + Vector256.Create(1e-140), v[first * n].Im);
        Real4 squares = head.SquaredSize;
        for (nint i = first + 1; i < n; i++)
            squares += v[i * n].SquaredSize;
        Real4 length = Vector256.Sqrt(squares), size = Vector256.Sqrt(head.SquaredSize);
        Real4 beta = _beta[k] = Real4.One / (length * (length + size));
        _beside[k] = -length / size * head;
        v[first * n] = head - _beside[k];

        fixed (Complex4* p = _p)
        {
            Complex4 along = default;
            for (nint i = first; i < n; i++)
            {
                Complex4 sum = default;
                for (nint j = first; j <= i; j++)
                    sum = sum.Plus(m[i * n + j], v[j * n]);
                for (nint j = i + 1; j < n; j++)
                    sum = sum.PlusConjugate(m[j * n + i], v[j * n]);
                p[i] = beta * sum;
                along = along.PlusConjugate(v[i * n], p[i]);
            }
            for (nint i = first; i < n; i++)
            {
                Complex4 w = p[i] = 0.5 * beta * along.Re * v[i * n] - p[i], u = v[i * n];
                for (nint j = first; j <= i; j++)
                    m[i * n + j] = m[i * n + j].PlusConjugate(p[j], u).PlusConjugate(v[j * n], w);
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Dense.ComplexVectors;

namespace Gainsmith.Numerics.Goals;

/// <summary>How the leading singular values at one frequency change with the gain, to second order.</summary>
/// <remarks>
/// Those that nearly tie are not smooth, but their block <c>S = (VᴴGᴴGV)^½</c> is (Overton and Womersley, 1995). With G tall,
/// <c>G(K + Δ) = G + LΔR + LΔNΔR + …</c> and <c>M = GᴴG</c>. To first order, <c>S = Σ + dM_ab/(σ_a + σ_b)</c>.
/// A summit also moves along the axis, which adds <c>hhᵀ/|σ″|</c> to its Hessian, where h is the slope of its gradient in ω.
/// </remarks>
internal sealed class PeakPiece
{
    public const int LargestBlock = 8;

    /// <summary>Singular values above this share of the first belong to its block.</summary>
    private const double Tie = 0.8;

    /// <summary>The step of the differences in ω, as a share of the distance to the nearest pole.</summary>
    private const double Difference = 1e-3;

    private readonly ChannelResponse _response;
    private readonly Directions _free;

    // G is tall×thin, and Δ is left×right. A wide G is transposed, and Δ with it.
    private readonly int _tall, _thin, _left, _right, _p;
    private readonly int[] _row, _column;
    private readonly double[] _sigma, _drift, _scratch;

    // Row c of each: v_c, Rv_c, and (Gv_c)ᴴL. Then G, Lᵀ, R, N and LᴴL themselves, and the slopes of S by entry and parameter.
    private readonly Complex[] _v, _rv, _wl, _g, _lt, _r, _n, _ll, _slopes, _dual;
    private readonly Complex[] _x, _w, _rho, _ell, _along;
    private double _bend;

    public PeakPiece(ChannelResponse response, Directions free)
    {
        (_response, _free, _p) = (response, free, free.Count);
        (_tall, _thin, _left, _right) = response.IsWide
            ? (response.Disturbances, response.Performances, response.Outputs, response.Inputs)
            : (response.Performances, response.Disturbances, response.Inputs, response.Outputs);
        int[] rows = Array.ConvertAll(free.Entries, entry => entry / response.Outputs);
        int[] columns = Array.ConvertAll(free.Entries, entry => entry % response.Outputs);
        (_row, _column) = response.IsWide ? (columns, rows) : (rows, columns);
        int block = Math.Min(_thin, LargestBlock);
        (_sigma, _drift, _scratch) = (new double[_thin], new double[_p], new double[2 * _p]);
        (_v, _rv, _wl) = (new Complex[_thin * _thin], new Complex[_thin * _right], new Complex[_thin * _left]);
        (_g, _lt, _r) = (new Complex[_tall * _thin], new Complex[_left * _tall], new Complex[_right * _thin]);
        (_n, _ll) = (new Complex[_right * _left], new Complex[_left * _left]);
        (_slopes, _dual) = (new Complex[block * block * _p], new Complex[block * block]);
        (_x, _w, _rho, _ell) = (new Complex[_thin], new Complex[_tall], new Complex[_right], new Complex[_left]);
        _along = new Complex[_p];
    }

    /// <summary>The order of S.</summary>
    public int Size { get; private set; }

    public double Gain => _sigma[0];

    /// <summary>The frequencies to respond at: the sample's own in the first lane, and two beside it.</summary>
    public static Vector256<double> Around(Sample sample, ChannelResponse response) =>
        Vector256.Create(sample.Frequency) + Difference * response.Smoothness(sample.Frequency) * Vector256.Create(0, -1, 1, 0.0);

    /// <summary>Takes a lane of the response. A summit takes the three of <see cref="Around"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Set(SingularValues singular, int lane, bool isSummit)
    {
        singular.Decompose(lane, _sigma, _v);
        for (Size = 1; Size < Math.Min(_thin, LargestBlock) && _sigma[Size] > Tie * Gain;)
            Size++;
        _bend = double.PositiveInfinity;
        if (isSummit)
        {
            Array.Clear(_drift);
            _bend = (2 * Gain - Beside(1, -1) - Beside(2, 1)) / (Difference * Difference);
        }

        Load(lane);
        for (int c = 0; c < _thin; c++)
            Apply(_v.AsSpan(c * _thin, _thin), _rv.AsSpan(c * _right, _right), _wl.AsSpan(c * _left, _left));
        for (int a = 0; a < Size; a++)
        {
            for (int b = 0; b < Size; b++)
                Coupling(a, _rv.AsSpan(b * _right), _wl.AsSpan(b * _left), 1 / (_sigma[a] + _sigma[b] + 1e-300), Slopes(a, b));
        }
    }

    /// <summary>The value of <c>xᴴSx</c> for a unit vector, and its gradient.</summary>
    [MethodImpl(Compile.Hot)]
    public double Along(ReadOnlySpan<Complex> x, Span<double> gradient)
    {
        double value = 0;
        gradient.Clear();
        for (int a = 0; a < Size; a++)
        {
            value += Square(x[a]) * _sigma[a];
            for (int b = 0; b <= a; b++)
            {
                Complex share = (a == b ? 1 : 2) * Complex.Conjugate(x[a]) * x[b];
                ReadOnlySpan<Complex> slopes = Slopes(a, b);
                for (int i = 0; i < gradient.Length && share != 0; i++)
                    gradient[i] += RealProduct(share, slopes[i]);
            }
        }
        return value;
    }

    /// <summary>
    /// The largest eigenvalue of S after a step, to first order, and its vector. Below the floor it may only be a
    /// bound.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public double Largest(ReadOnlySpan<double> d, double floor, Span<Complex> x)
    {
        // The real form [Re −Im; Im Re] has each eigenvalue twice.
        int n = 2 * Size;
        Span<double> s = stackalloc double[n * n], values = stackalloc double[n], work = stackalloc double[2 * n];
        Span<double> discs = work[..Size];
        for (int a = 0; a < Size; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                ReadOnlySpan<Complex> slopes = Slopes(a, b);
                double re = a == b ? _sigma[a] : 0, im = 0;
                for (int i = 0; i < d.Length; i++)
                    (re, im) = (re + slopes[i].Real * d[i], im + slopes[i].Imaginary * d[i]);
                s[a * n + b] = s[b * n + a] = s[(a + Size) * n + b + Size] = s[(b + Size) * n + a + Size] = re;
                discs[a] += a == b ? re : Math.Sqrt(re * re + im * im);
                if (a == b)
                    continue;
                discs[b] += Math.Sqrt(re * re + im * im);
                s[(a + Size) * n + b] = s[b * n + a + Size] = im;
                s[(b + Size) * n + a] = s[a * n + b + Size] = -im;
            }
        }
        double bound = double.NegativeInfinity;
        foreach (double disc in discs)
            bound = Math.Max(bound, disc);
        x[0] = 1;
        if (Size == 1 || bound <= floor || !SymmetricEigen.Decompose(s, n, values, work))
            return bound;
        for (int a = 0; a < Size; a++)
            x[a] = new(s[(n - 1) * n + a], s[(n - 1) * n + a + Size]);
        return values[^1];
    }

    /// <summary>Adds <c>y·xxᴴ</c> to the multiplier Y of S.</summary>
    public void Weigh(double y, ReadOnlySpan<Complex> x)
    {
        for (int a = 0; a < Size; a++)
        {
            for (int b = 0; b <= a; b++)
                _dual[a * Size + b] += y * x[a] * Complex.Conjugate(x[b]);
        }
    }

    /// <summary>Adds the Hessian of <c>tr(YS)</c>, and clears Y.</summary>
    /// <param name="h">The Hessian in the parameters.</param>
    /// <param name="reach">The share by which a step may change the gain. A flatter summit than that would move out of sight.</param>
    [MethodImpl(Compile.Hot)]
    public void AddHessian(Span<double> h, double reach)
    {
        double trace = 0;
        for (int a = 0; a < Size; a++)
            trace += _dual[a * Size + a].Real;
        if (!(trace > 0 && Gain > 0))
        {
            Array.Clear(_dual);
            return;
        }
        Vectors.AddOuter(h, _dual[0].Real / Math.Max(_bend, reach * Gain), _drift, _drift);
        for (int a = 0; a < _left; a++)
        {
            for (int b = 0; b < _left; b++)
                _ll[a * _left + b] = Inner(_lt.AsSpan(a * _tall), _lt.AsSpan(b * _tall, _tall));
        }

        // ΣS₂ + S₂Σ = M₂ − S₁², so the second order of M is weighed by Y_ab/(σ_a + σ_b): a sum of the xxᴴ of Cholesky's columns.
        for (int a = 0; a < Size; a++)
        {
            for (int b = 0; b <= a; b++)
                _dual[a * Size + b] /= _sigma[a] + _sigma[b];
        }
        for (int b = 0; b < Size; b++)
        {
            double pivot = _dual[b * Size + b].Real;
            if (!(pivot * Gain > 1e-9 * trace))
                continue;
            for (int a = 0; a < Size; a++)
                _x[a] = a < b ? 0 : _dual[a * Size + b] / Math.Sqrt(pivot);
            Weigh(-1, _x);
            AddSecondOrder(h);
        }
        Array.Clear(_dual);
    }

    private Span<Complex> Slopes(int a, int b) => _slopes.AsSpan((a * Size + b) * _p, _p);

    /// <summary>Adds the Hessian of <c>xᴴ(M₂ − S₁²)x</c>, where M₂ includes what the other singular vectors take up.</summary>
    [MethodImpl(Compile.Hot)]
    private void AddSecondOrder(Span<double> h)
    {
        Array.Clear(_rho);
        Array.Clear(_ell);
        double level = 0, length = 0;
        for (int a = 0; a < Size; a++)
        {
            AddScaled(_rho, _x[a], _rv.AsSpan(a * _right));
            AddScaled(_ell, Complex.Conjugate(_x[a]), _wl.AsSpan(a * _left));
            (level, length) = (level + Square(_x[a]) * _sigma[a] * _sigma[a], length + Square(_x[a]));
        }

        // 2 Re ℓΔNΔρ + ‖LΔρ‖²
        (int[] offsets, double[] values) = (_free.Offsets, _free.Values);
        for (int i = 0; i < _p; i++)
        {
            for (int at = offsets[i]; at < offsets[i + 1]; at++)
            {
                (int a, int b) = (_row[at], _column[at]);
                (Complex ell, Complex rho) = (2 * values[at] * _ell[a], 2 * values[at] * _rho[b]);
                for (int j = 0; j <= i; j++)
                {
                    double sum = 0;
                    for (int other = offsets[j]; other < offsets[j + 1]; other++)
                    {
                        (int c, int d) = (_row[other], _column[other]);
                        Complex through = ell * _n[b * _left + c] + Complex.Conjugate(rho) * _ll[a * _left + c];
                        sum += values[other] * (RealProduct(through, _rho[d]) + RealProduct(_ell[c] * _n[d * _left + a], rho));
                    }
                    h[j * _p + i] = h[i * _p + j] += sum;
                }
            }
        }

        Span<double> re = _scratch.AsSpan(0, _p), im = _scratch.AsSpan(_p);
        for (int c = 0; c < _thin; c++)
        {
            Array.Clear(_along);
            for (int b = 0; b < Size && c < Size; b++)
                AddScaled(_along, _x[b], Slopes(c, b));
            if (c >= Size)
                Coupling(c, _rho, _ell, 1, _along);
            double factor = c < Size ? -2 : 2 / Math.Max(level / length - _sigma[c] * _sigma[c], 1e-3 * level / length);
            for (int i = 0; i < _p; i++)
                (re[i], im[i]) = (_along[i].Real, _along[i].Imaginary);
            Vectors.AddOuter(h, factor, re, re);
            Vectors.AddOuter(h, factor, im, im);
        }
    }

    /// <summary>A multiple of <c>v_cᴴ·dM·v</c> for each parameter, given <c>ρ = Rv</c> and <c>ℓ = (Gv)ᴴL</c>.</summary>
    [MethodImpl(Compile.Hot)]
    private void Coupling(int c, ReadOnlySpan<Complex> rho, ReadOnlySpan<Complex> ell, double factor, Span<Complex> result)
    {
        for (int i = 0; i < _p; i++)
        {
            Complex sum = 0;
            for (int at = _free.Offsets[i]; at < _free.Offsets[i + 1]; at++)
            {
                (int a, int b) = (_row[at], _column[at]);
                sum += _free.Values[at] * (_wl[c * _left + a] * rho[b] + Complex.Conjugate(ell[a] * _rv[c * _right + b]));
            }
            result[i] = factor * sum;
        }
    }

    /// <summary>
    /// The gain in a lane beside the summit, with the singular vector turned to first order. Its gradient goes into h.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    private double Beside(int lane, double side)
    {
        Load(lane);
        Span<Complex> v = _v.AsSpan(0, _thin), image = _rv.AsSpan(0, _thin);
        image.Clear();
        for (int i = 0; i < _tall; i++)
            AddScaled(image, Complex.Conjugate(Dot(_g.AsSpan(i * _thin), v)), _g.AsSpan(i * _thin));
        v.CopyTo(_x);
        for (int c = 1; c < _thin; c++)
        {
            Span<Complex> other = _v.AsSpan(c * _thin, _thin);
            AddScaled(_x, Complex.Conjugate(Dot(image, other)) / (1.00001 * Gain * Gain - _sigma[c] * _sigma[c]), other);
        }
        Apply(_x, _rho, _ell);
        double length = Inner(_x, _x).Real, gain = Math.Sqrt(Inner(_w, _w).Real / length);
        for (int i = 0; i < _p; i++)
        {
            for (int at = _free.Offsets[i]; at < _free.Offsets[i + 1]; at++)
                _drift[i] += side * _free.Values[at] * RealProduct(_ell[_row[at]],
                    _rho[_column[at]]) / (2 * Difference * length * gain);
        }
        return gain;
    }

    /// <summary>Sets <c>w = Gv</c>, <c>ρ = Rv</c> and <c>ℓ = wᴴL</c>.</summary>
    private void Apply(ReadOnlySpan<Complex> v, Span<Complex> rho, Span<Complex> ell)
    {
        for (int i = 0; i < _tall; i++)
            _w[i] = Dot(_g.AsSpan(i * _thin), v);
        for (int b = 0; b < _right; b++)
            rho[b] = Dot(_r.AsSpan(b * _thin), v);
        for (int a = 0; a < _left; a++)
            ell[a] = Inner(_w, _lt.AsSpan(a * _tall, _tall));
    }

    [MethodImpl(Compile.Hot)]
    private void Load(int lane)
    {
        ReadOnlySpan<Complex4> whole = _response.G;
        (int down, int across) = _response.IsWide ? (1, _response.Width) : (_response.Width, 1);
        for (int i = 0; i < _tall + _right; i++)
        {
            Span<Complex> row = i < _tall ? _g.AsSpan(i * _thin, _thin) : _r.AsSpan((i - _tall) * _thin, _thin);
            for (int j = 0; j < _thin; j++)
                row[j] = whole[i * down + j * across][lane];
            for (int a = 0; a < _left; a++)
                (i < _tall ? ref _lt[a * _tall + i]
                    : ref _n[(i - _tall) * _left + a]) = whole[i * down + (_thin + a) * across][lane];
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Dense.ComplexVectors;

namespace Gainsmith.Numerics.Goals;

/// <summary>A logarithmic barrier on the damping and the size of the poles, in either kind of time.</summary>
/// <remarks>
/// It is <c>Σᵢⱼ F(sᵢ, s̄ⱼ)</c>, with <c>F(x, y) = −ln(1 − 4ζ²xy/(x + y)²) − ln(1 − xy/r²)</c>. A term with i = j is infinite
/// on the edge. The sum is symmetric in the poles, so it stays smooth where they merge, as the best ones tend to.
/// Sampled, the edge of the damping also cuts the negative axis, at a −ρ that may be next to 0. So <c>−Σ ln|λᵢ + ρ|</c> joins in.
/// With <c>E = WBΔCV</c> in the eigenvectors, a pole moves by <c>Eᵢᵢ + Σⱼ EᵢⱼEⱼᵢ/(λᵢ − λⱼ)</c>.
/// </remarks>
internal sealed class ShapeBarrier(ClosedLoop loop, Plant plant, PoleRegion region) : IObjective
{
    private readonly int _n = plant.States, _m = plant.Inputs, _q = plant.Outputs;
    private readonly Modes _modes = new(loop, plant);
    private readonly Complex[] _poles = new Complex[plant.States], _s = new Complex[plant.States];

    // The first and second derivatives in each pole, and the terms of each pair of poles.
    private readonly Complex[] _first = new Complex[plant.States], _second = new Complex[plant.States];
    private readonly Complex[] _mixed = new Complex[plant.States * plant.States],
        _divided = new Complex[plant.States * plant.States];
    private readonly Complex[] _rows = new Complex[plant.States * plant.Outputs], _moves = new Complex[plant.States];
    private readonly Complex[] _sum = new Complex[plant.Outputs];

    public PoleRegion Region { get; set; } = region;

    /// <summary>ρ, kept clear of rounding; null where the edge has no such point.</summary>
    private double? Cut => plant.Sampled && Region.Damping > 0
        ? Math.Max(Math.Exp(-Math.PI * Region.Damping / Math.Sqrt(1 - Region.Damping * Region.Damping)), 1e-10)
        : null;

    /// <summary>The largest <see cref="PoleRegion.Excess"/> of any pole under k; +∞ unless all are stable.</summary>
    public double Excess(ReadOnlySpan<double> k, PoleRegion of)
    {
        if (!(loop.Close(k) < 0))
            return double.PositiveInfinity;
        loop.CopyPoles(_poles);
        double excess = 0;
        for (int i = 0; i < _n; i++)
            excess = Math.Max(excess, of.Excess(_s[i] = PoleRegion.Continuous(_poles[i], plant.Sampled)));
        return excess;
    }

    [MethodImpl(Compile.Hot)]
    public double Value(ReadOnlySpan<double> k)
    {
        if (!(Excess(k, Region) < 1))
            return double.PositiveInfinity;
        double sum = 0, cone = 4 * Region.Damping * Region.Damping, disk = 1 / (Region.Radius * Region.Radius);
        for (int i = 0; i < _n; i++)
        {
            sum -= Cut is { } rho ? Math.Log(Square(_poles[i] + rho)) / 2 : 0;
            for (int j = 0; j <= i; j++)
            {
                (Complex x, Complex y) = (_s[i], Complex.Conjugate(_s[j]));
                sum -= (i == j ? 0.5 : 1) * Math.Log(Square((1 - cone * x * y / ((x + y) * (x + y))) * (1 - disk * x * y)));
            }
        }
        return sum;
    }

    [MethodImpl(Compile.Hot)]
    public void Gradient(Span<double> g)
    {
        _modes.Separate();
        for (int i = 0; i < _n; i++)
        {
            (_first[i], _second[i]) = (0, 0);
            for (int j = 0; j < _n; j++)
                AddPair(i, j);
            Complex rate = Rate(i);
            (_first[i], _second[i]) = (_first[i] * rate, (_second[i] - (plant.Sampled ? _first[i] : 0)) * rate * rate);
            Complex inverse = Cut is { } rho ? 1 / (_poles[i] + rho) : 0;
            (_first[i], _second[i]) = (_first[i] - inverse / 2, _second[i] + inverse * inverse / 2);
        }
        g.Clear();
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j < _n; j++)
            {
                Complex gap = _poles[i] - _poles[j];
                _divided[i * _n + j] = Square(gap) > 1e-20 * Square(_poles[i]) ? (_first[i] - _first[j]) / gap : _second[i];
            }
            AddOuter(g, i, _first[i], _modes.Output(i));
        }
    }

    public void Hessian(Directions directions, Span<double> h) => directions.Assemble(this, _m * _q, h);

    [MethodImpl(Compile.Hot)]
    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        Array.Clear(_rows);
        for (int i = 0; i < _n; i++)
        {
            for (int at = 0; at < delta.Length; at++)
                _rows[i * _q + at % _q] += delta[at] == 0 ? 0 : delta[at] * _modes.Input(i)[at / _q];
            _moves[i] = Complex.Conjugate(Dot(_rows.AsSpan(i * _q), _modes.Output(i)));
        }
        product.Clear();
        for (int i = 0; i < _n; i++)
        {
            Array.Clear(_sum);
            for (int j = 0; j < _n; j++)
                AddScaled(_sum, _divided[i * _n + j] * Dot(_rows.AsSpan(j * _q), _modes.Output(i)), _modes.Output(j));
            AddScaled(_sum, Dot(_mixed.AsSpan(i * _n), _moves), _modes.Output(i));
            AddOuter(product, i, 1, _sum);
        }
    }

    public void CurvatureScale(Span<double> c) => c.Clear();

    /// <summary>ds/dλ.</summary>
    private Complex Rate(int i) => !plant.Sampled ? 1 : _s[i].Real <= -700 ? 0 : 1 / _poles[i];

    /// <summary>Adds the derivatives of <c>F(sᵢ, s̄ⱼ) = 2 ln(x + y) − ln((x + y)² − 4ζ²xy) − ln(1 − xy/r²)</c>.</summary>
    private void AddPair(int i, int j)
    {
        (Complex x, Complex y) = (_s[i], Complex.Conjugate(_s[j]));
        double cone = 4 * Region.Damping * Region.Damping, disk = 1 / (Region.Radius * Region.Radius);
        Complex overSum = 1 / (x + y), overCone = 1 / ((x + y) * (x + y) - cone * x * y), overDisk = 1 / (1 - disk * x * y);
        Complex inX = (2 * (x + y) - cone * y) * overCone, inY = (2 * (x + y) - cone * x) * overCone,
            outward = disk * y * overDisk;
        _first[i] += 2 * overSum - inX + outward;
        _second[i] += inX * inX - 2 * (overSum * overSum + overCone) + outward * outward;
        _mixed[i * _n + j] = (inX * inY - 2 * overSum * overSum - (2 - cone) * overCone + disk * overDisk * overDisk)
            * Rate(i) * Complex.Conjugate(Rate(j));
    }

    /// <summary>Adds twice the real part of a multiple of a mode's input times a row.</summary>
    private void AddOuter(Span<double> gain, int mode, Complex factor, ReadOnlySpan<Complex> row)
    {
        for (int a = 0; a < _m; a++)
        {
            Complex input = 2 * factor * _modes.Input(mode)[a];
            for (int b = 0; b < _q; b++)
                gain[a * _q + b] += RealProduct(input, row[b]);
        }
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Formulations;

/// <summary>
/// An objective whose derivatives leave out the directions that change no loop, so that Newton's method steps across
/// them.
/// </summary>
/// <remarks>
/// The columns of N span those directions, and are orthonormal in a diagonal metric W of the Hessian's size. With <c>Π = I − NNᵀW</c>,
/// the gradient is <c>Πᵀg</c> and the Hessian <c>ΠᵀHΠ + WNNᵀW</c>, which is definite at a strict minimum.
/// </remarks>
internal sealed class AcrossFreedom(GainSet gains, StateFreedom freedom) : IObjective
{
    private readonly int _entries = gains.Offset.Length;
    private readonly double[] _k = new double[gains.Offset.Length], _metric = new double[gains.Offset.Length],
        _projected = new double[gains.Offset.Length];
    private readonly double[] _n = new double[freedom.Count * gains.Offset.Length],
        _wn = new double[freedom.Count * gains.Offset.Length];
    private readonly double[] _direction = new double[gains.Count], _weighted = new double[gains.Count],
        _product = new double[gains.Count];
    private IObjective _inner = null!;
    private double _value;
    private int _rank;

    /// <summary>This object, from now on for the given objective.</summary>
    public IObjective Of(IObjective objective)
    {
        _inner = objective;
        return this;
    }

    public double Value(ReadOnlySpan<double> k)
    {
        k.CopyTo(_k);
        return _value = _inner.Value(k);
    }

    public void Gradient(Span<double> g)
    {
        _inner.Gradient(g);
        for (int i = 0; i < _entries; i++)
            _metric[i] = (Math.Abs(_value) + 1e-200) / (gains.Units[i] * gains.Units[i] + _k[i] * _k[i]);

        // Gram–Schmidt. Where a state is idle, some of the directions vanish or repeat.
        _rank = 0;
        for (int shear = 0; shear < freedom.Count; shear++)
        {
            freedom.Direction(shear, _k, N(_rank));
            double before = Weigh(_rank);
            Project(N(_rank));
            double length = Weigh(_rank);
            if (!(length > 1e-6 * before))
                continue;
            Vectors.Scale(N(_rank), 1 / length);
            Vectors.Scale(Wn(_rank++), 1 / length);
        }
        ProjectTransposed(g);
    }

    public void Hessian(Directions directions, Span<double> h)
    {
        if (!ReferenceEquals(directions, gains.Free))
        {
            directions.Assemble(this, _entries, h);
            return;
        }
        _inner.Hessian(directions, h);
        int p = directions.Count;
        for (int r = 0; r < _rank; r++)
        {
            directions.Reduce(Wn(r), _weighted);
            for (int i = 0; i < p; i++)
                _direction[i] = N(r)[gains.EntryOf(i)];
            for (int i = 0; i < p; i++)
                _product[i] = Vectors.Dot(h.Slice(i * p, p), _direction);

            // (I − wnᵀ)H(I − nwᵀ) + wwᵀ as one update of rank two.
            Vectors.AddScaled(_product, -(1 + Vectors.Dot(_product, _direction)) / 2, _weighted);
            Vectors.AddOuter(h, -1, _product, _weighted);
            Vectors.AddOuter(h, -1, _weighted, _product);
        }
    }

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        delta.CopyTo(_projected);
        Project(_projected);
        _inner.HessianProduct(_projected, product);
        ProjectTransposed(product);
        for (int r = 0; r < _rank; r++)
            Vectors.AddScaled(product, Vectors.Dot(Wn(r), delta), Wn(r));
    }

    /// <remarks>What sets the states has no weight of its own, and so no estimate.</remarks>
    public void CurvatureScale(Span<double> c)
    {
        _inner.CurvatureScale(c);
        for (int i = 0; i < _entries; i++)
            c[i] = Math.Max(c[i], 1e-3 * _metric[i]);
    }

    private Span<double> N(int column) => _n.AsSpan(column * _entries, _entries);

    private Span<double> Wn(int column) => _wn.AsSpan(column * _entries, _entries);

    /// <summary>Sets a column of WN, and returns the length of that of N.</summary>
    private double Weigh(int column)
    {
        for (int at = column * _entries, i = 0; i < _entries; at++, i++)
            _wn[at] = _metric[i] * _n[at];
        return Math.Sqrt(Vectors.Dot(N(column), Wn(column)));
    }

    private void Project(Span<double> x)
    {
        for (int r = 0; r < _rank; r++)
            Vectors.AddScaled(x, -Vectors.Dot(Wn(r), x), N(r));
    }

    private void ProjectTransposed(Span<double> g)
    {
        for (int r = 0; r < _rank; r++)
            Vectors.AddScaled(g, -Vectors.Dot(N(r), g), Wn(r));
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>The step of Algorithm 2: the PT-matrix of the Hessian in all m·q entries, then the equalities.</summary>
/// <remarks>With ΔK = Zd, the paper's KKT system is <c>ZᵀH_ε Z d = −Zᵀg</c>.</remarks>
internal sealed class FullNewton(GainSet gains, double floor) : IDirectionRule
{
    private readonly int _entries = gains.Offset.Length;
    private readonly Directions _all = Directions.Of([.. Enumerable.Range(0, gains.Offset.Length)]);
    private readonly TruncatedModel _model = new(gains);
    private readonly double[] _hessian = new double[gains.Offset.Length * gains.Offset.Length];
    private readonly double[] _eigenvalues = new double[gains.Offset.Length], _work = new double[2 * gains.Offset.Length];
    private readonly double[] _reduced = new double[gains.Count];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.Hessian(_all, _hessian);
        if (!SymmetricEigen.Decompose(_hessian, _entries, _eigenvalues, _work))
            Array.Fill(_eigenvalues, double.NaN);
        Array.Clear(_model.Hessian);
        for (int i = 0; i < _entries; i++)
        {
            gains.Free.Reduce(_hessian.AsSpan(i * _entries, _entries), _reduced);
            Vectors.AddOuter(_model.Hessian, Math.Max(Math.Abs(_eigenvalues[i]), floor), _reduced, _reduced);
        }
        Array.Clear(_reduced);
        _model.ScaleByDiagonal(_reduced);
        _model.Solve(z, g, 1e-16, d);
        return _eigenvalues[0] < 0;
    }
}

/// <summary>The paper's baseline: the negative gradient, projected on the allowed gains.</summary>
internal sealed class ProjectedGradient(GainSet gains) : IDirectionRule
{
    private readonly double[]? _gram = gains.IsMask && gains.Bounds.Length == 0 ? null : gains.Free.Gram(gains.Offset.Length);
    private TruncatedModel? _model;

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        if (_gram is null)
        {
            g.CopyTo(d);
            Vectors.Scale(d, -1);
            return false;
        }
        _model ??= new TruncatedModel(gains);
        _gram.CopyTo(_model.Hessian, 0);
        Array.Fill(_model.Scale, 1);
        _model.Solve(z, g, 1e-16, d);
        return false;
    }
}

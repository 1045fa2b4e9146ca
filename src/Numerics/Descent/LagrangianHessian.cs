using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Descent;

/// <summary>Makes the Hessian of a Lagrangian definite, and where it can, leaves it alone along the ties.</summary>
/// <remarks>
/// At a minimum it need only be definite along them. Curvature across them changes no step that keeps them, so that comes
/// first. What is still negative then is truncated, as in the smooth descent.
/// </remarks>
internal sealed class LagrangianHessian(int p)
{
    private readonly double[] _sum = new double[p * p], _values = new double[p], _work = new double[2 * p],
        _scale = new double[p];

    /// <summary>The Hessian, scaled.</summary>
    public double[] H { get; } = new double[p * p];

    /// <summary>A curvature across the ties.</summary>
    public double[] Across { get; } = new double[p * p];

    /// <summary>Whether the last factor needed truncation.</summary>
    public bool IsIndefinite { get; private set; }

    /// <summary>Writes Cholesky's factor of H + νI, with at most the given multiple of the curvature across the ties.</summary>
    public void Factor(double nu, double most, Span<double> factor)
    {
        IsIndefinite = false;
        bool hasTies = Across.AsSpan().ContainsAnyExcept(0.0);
        for (double multiple = 0; multiple <= most && (hasTies || multiple == 0); multiple = Math.Max(8 * multiple, 0.5))
        {
            if (!Cholesky.Factor(Sum(multiple / 2, nu / 2, factor), p))
                continue;
            Cholesky.Factor(Sum(multiple, nu, factor), p);
            return;
        }

        IsIndefinite = true;
        Sum(most, 0, _sum);
        for (int i = 0; i < p; i++)
            _scale[i] = Math.Sqrt(Math.Abs(_sum[i * p + i]) + nu);
        for (int at = 0; at < _sum.Length; at++)
            _sum[at] /= _scale[at / p] * _scale[at % p];
        bool isKnown = SymmetricEigen.Decompose(_sum, p, _values, _work);
        factor.Clear();
        for (int k = 0; k < p && isKnown; k++)
        {
            Span<double> axis = _sum.AsSpan(k * p, p);
            for (int i = 0; i < p; i++)
                axis[i] *= _scale[i];
            Vectors.AddOuter(factor, Math.Max(Math.Abs(_values[k]), 1e-13), axis, axis);
        }
        for (int i = 0; i < p; i++)
            factor[i * p + i] += nu;
        Cholesky.Factor(factor, p);
    }

    /// <summary>The least curvature along the ties, and its direction.</summary>
    public double Least(Span<double> direction)
    {
        if (!SymmetricEigen.Decompose(Sum(1e6, 0, _sum), p, _values, _work))
            return 0;
        _sum.AsSpan(0, p).CopyTo(direction);
        return _values[0];
    }

    private Span<double> Sum(double multiple, double nu, Span<double> sum)
    {
        H.CopyTo(sum);
        Vectors.AddScaled(sum, multiple, Across);
        for (int i = 0; i < p; i++)
            sum[i * p + i] += nu;
        return sum;
    }
}

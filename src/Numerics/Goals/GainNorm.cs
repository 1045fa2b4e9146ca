using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Goals;

/// <summary><c>1 + Σ (kᵢ/uᵢ)²</c>, for the typical sizes u of the entries of K. As a barrier, it keeps a gain finite.</summary>
internal sealed class GainNorm(double[] units) : IObjective
{
    private readonly double[] _curvature = Array.ConvertAll(units, unit => 2 / (unit * unit));
    private readonly double[] _gradient = new double[units.Length];

    public double Value(ReadOnlySpan<double> k)
    {
        HessianProduct(k, _gradient);
        return 1 + Vectors.Dot(k, _gradient) / 2;
    }

    public void Gradient(Span<double> g) => _gradient.CopyTo(g);

    public void Hessian(Directions directions, Span<double> h) => directions.Assemble(this, units.Length, h);

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        for (int i = 0; i < _curvature.Length; i++)
            product[i] = _curvature[i] * delta[i];
    }

    public void CurvatureScale(Span<double> c) => _curvature.CopyTo(c);
}

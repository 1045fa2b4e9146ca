using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;

namespace Gainsmith.Numerics.Descent;

/// <summary>The face of the bounds that hold a gain back: those that it touches and that have a positive multiplier.</summary>
internal sealed class Face(GainSet gains)
{
    private readonly int _p = gains.Count;
    private readonly double[] _scratch = new double[gains.Count];

    public Polytope Polytope { get; } = new(gains.Count, gains.Bounds.Length);

    /// <summary>The steepest descent that the bounds allow, after <see cref="Bind"/>.</summary>
    public double[] Downhill { get; } = new double[gains.Count];

    /// <summary>Finds the face from the gradient in z/s, by projecting it on the cone of allowed directions.</summary>
    public void Bind(ReadOnlySpan<double> z, ReadOnlySpan<double> gradient, ReadOnlySpan<double> scale)
    {
        Polytope.Clear();
        foreach (Bound bound in gains.Bounds)
        {
            if (gains.Slack(bound, z) > 0)
                continue;
            for (int i = 0; i < _p; i++)
                _scratch[i] = bound.Normal[i] * scale[i];
            Polytope.Add(_scratch, 0);
        }
        for (int i = 0; i < _p; i++)
            Downhill[i] = -gradient[i];
        Polytope.Project(Downhill);
    }

    /// <summary>Keeps H along the face, and puts the given curvature across it.</summary>
    public void Restrict(Span<double> h, double across)
    {
        for (int k = 0; k < Polytope.ActiveCount; k++)
        {
            // (I − uuᵀ)H(I − uuᵀ) + across·uuᵀ
            ReadOnlySpan<double> u = Polytope.ActiveBasis(k);
            for (int i = 0; i < _p; i++)
                _scratch[i] = Vectors.Dot(h.Slice(i * _p, _p), u);
            Vectors.AddOuter(h, -1, u, _scratch);
            Vectors.AddOuter(h, -1, _scratch, u);
            Vectors.AddOuter(h, Vectors.Dot(u, _scratch) + across, u, u);
        }
    }
}

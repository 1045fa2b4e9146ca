namespace Gainsmith.Numerics.Goals;

/// <summary>A smooth function of the gain K, stored by rows. Derivatives refer to the last finite <see cref="Value"/>.</summary>
internal interface IObjective
{
    /// <summary>The value, or +∞ outside the domain.</summary>
    double Value(ReadOnlySpan<double> k);

    /// <summary>dJ/dK. It comes before any second derivative.</summary>
    void Gradient(Span<double> g);

    /// <summary>The p×p Hessian on the directions.</summary>
    void Hessian(Directions directions, Span<double> h);

    void HessianProduct(ReadOnlySpan<double> delta, Span<double> product);

    /// <summary>A non-negative estimate of the curvature along each entry of K, in the units of the Hessian.</summary>
    void CurvatureScale(Span<double> c);
}

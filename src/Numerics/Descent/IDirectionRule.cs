using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>Chooses the search direction in the free parameters z.</summary>
internal interface IDirectionRule
{
    /// <summary>Sets d from the gradient g, so that z + d is within the bounds. Returns whether the Hessian was indefinite.</summary>
    bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d);
}

/// <summary>A rule that also knows the curvature, and so can tell a minimum from a saddle.</summary>
internal interface INewtonRule : IDirectionRule
{
    /// <summary>The curvature, on a unit diagonal, below which a direction counts as downhill.</summary>
    const double NegativeCurvature = -1e-7;

    /// <summary>After <see cref="IDirectionRule.Direction"/>: sets d with dᵀHd = −1, if there is such a direction.</summary>
    bool TryNegativeCurvature(IObjective f, Span<double> d);
}

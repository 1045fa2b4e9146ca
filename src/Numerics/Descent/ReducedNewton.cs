using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Descent;

/// <summary>The Newton step with the PT-inverse of ZᵀHZ, scaled by its diagonal so that it does not depend on units.</summary>
internal sealed class ReducedNewton(GainSet gains, double floor) : INewtonRule
{
    private readonly TruncatedModel model = new(gains);
    private readonly double[] entryCurvature = new double[gains.Offset.Length], curvature = new double[gains.Count];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.Hessian(gains.Free, model.Hessian);
        f.CurvatureScale(entryCurvature);
        gains.Free.ReduceDiagonal(entryCurvature, curvature);
        model.ScaleByDiagonal(curvature);
        model.Solve(z, g, floor, d);
        return model.LeastCurvature < INewtonRule.NegativeCurvature;
    }

    public bool TryNegativeCurvature(IObjective f, Span<double> d)
    {
        if (model.LeastCurvature >= INewtonRule.NegativeCurvature)
            return false;
        model.LeastCurvatureDirection(d);
        return true;
    }
}

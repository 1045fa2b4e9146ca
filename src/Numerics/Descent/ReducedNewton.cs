using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>The Newton step with the PT-inverse of ZᵀHZ, scaled by its diagonal so that it does not depend on units.</summary>
internal sealed class ReducedNewton(GainSet gains, double floor) : INewtonRule
{
    private readonly TruncatedModel _model = new(gains);
    private readonly double[] _entryCurvature = new double[gains.Offset.Length], _curvature = new double[gains.Count];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.Hessian(gains.Free, _model.Hessian);
        f.CurvatureScale(_entryCurvature);
        gains.Free.ReduceDiagonal(_entryCurvature, _curvature);
        _model.ScaleByDiagonal(_curvature);
        _model.Solve(z, g, floor, d);
        return _model.LeastCurvature < INewtonRule.NegativeCurvature;
    }

    public bool TryNegativeCurvature(IObjective f, Span<double> d)
    {
        if (_model.LeastCurvature >= INewtonRule.NegativeCurvature)
            return false;
        _model.LeastCurvatureDirection(d);
        return true;
    }
}

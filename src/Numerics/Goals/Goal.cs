using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>A figure of a closed loop that is a smooth function of the gain.</summary>
internal interface IMeasure
{
    /// <summary>Its value and derivatives on a shared loop, for one thread. The value is +∞ outside the region.</summary>
    IObjective On(ClosedLoop loop, PoleRegion poles);

    /// <summary>The same in extended precision. Its Hessian is so too if that is asked for, which costs far more.</summary>
    IObjective Precisely(ClosedLoop loop, PoleRegion poles, bool withHessian);
}

/// <summary>A measure of the closed loop of one model, with its weight among the other goals.</summary>
internal sealed record Goal(int Model, IMeasure Measure, double Weight = 1);

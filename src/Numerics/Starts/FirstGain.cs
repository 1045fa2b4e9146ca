using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;

namespace Gainsmith.Numerics.Starts;

/// <summary>Draws the gain that a start begins from.</summary>
internal static class FirstGain
{
    /// <summary>The parameters that the planned source gives; null for a fresh random draw, and where it has none.</summary>
    public static double[]? Of(
        StartPlan plan, Formulation problem, TypicalSizes sizes, Stabilizer stabilizer, Draws draws, CancellationToken stop)
    {
        GainSet gains = problem.Gains;
        FullStateRegulator? regulator = sizes.Regulators[plan.Ordinal % sizes.Regulators.Length];
        switch (plan.Source)
        {
            case StartSource.Given:
                return gains.Nearest(plan.Anchor ?? problem.Guess ?? gains.Offset);
            case StartSource.Lmi when regulator is not null && LmiStart.Fits(problem):
                return LmiStart.Find(problem, regulator, plan.Ordinal, draws, stop) is { } gain ? gains.Nearest(gain) : null;
            case StartSource.Riccati when problem.Order > 0:
                return ControllerStart.Reduced(problem, sizes, plan.Ordinal, draws, stop) is { } reduced
                    ? gains.Nearest(reduced)
                    : null;
            case StartSource.Random when plan.LowerOrder is { } lower:
                return gains.Nearest(ControllerStart.WithState(problem, sizes, lower, plan.Ordinal, draws));
            case StartSource.Riccati when regulator is not null:
                if (plan.Ordinal > 0)
                    regulator = FullStateRegulator.Of(
                        RiccatiStart.Reweighted(regulator.Plant, draws, 2, draws.Decades(-3, 3)), 1e-2, stop);
                return regulator is null ? null : RiccatiStart.Project(gains, regulator);
            case StartSource.Random when plan.Anchor is not null && gains.Count > 0:
                double[]? partner = plan.Partner is null ? null : gains.Nearest(plan.Partner);
                return RandomStart.Around(gains.Nearest(plan.Anchor), partner, sizes.Units, draws);
            case StartSource.Random when plan.Cautious:
                return stabilizer.TowardOpenLoop(RandomStart.Small(sizes.Units, draws));
            default:
                return null;
        }
    }
}

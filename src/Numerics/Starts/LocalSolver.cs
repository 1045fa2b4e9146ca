using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Starts;

/// <summary>Takes a stable gain down to a local minimum: plainly where the problem is smooth, and else along a path of barriers.</summary>
/// <param name="problem">The problem.</param>
/// <param name="reference">Its typical sizes.</param>
/// <param name="costs">Its true costs.</param>
/// <param name="definiteCosts">Costs that may be given other weights.</param>
/// <param name="newton">The Newton descent, which every barrier path uses.</param>
internal sealed class LocalSolver(PreparedProblem problem, Reference reference, ModelCosts costs, ModelCosts definiteCosts, Minimizer newton)
{
    /// <summary>The most that rounding may change the cost of a gain, relatively, for the gain to count.</summary>
    public const double CostNoise = 1e-4;

    /// <summary>A gain this many times its typical size counts as infinite, where J allows one.</summary>
    private const double LargestGain = 1e7;

    private const double NewtonTolerance = 1e-11;

    private bool HasWall => problem.GrowthLimit < 0 || !problem.HasNaturalBarrier;

    /// <summary>Descends with the given minimizer and tolerance, in at most the given steps.</summary>
    public StartEnd Run(double[] z, Minimizer minimizer, double? tolerance, int maxSteps)
    {
        costs.Configure(0, problem.GrowthLimit);
        long first = Steps();
        long Steps() => newton.Steps + (minimizer == newton ? 0 : minimizer.Steps);
        int StepsLeft() => (int)(maxSteps - (Steps() - first));

        if (!problem.IsMinimax || z.Length == 0)
        {
            int blocked = 0;
            bool Interrupt(Step step) => IsInfinite(z) || (HasWall && (blocked = step.Blocked ? blocked + 1 : 0) >= 6);
            DescentEnd end = minimizer.Run(costs.Mean, z, new Stopping(tolerance ?? (minimizer == newton ? NewtonTolerance : 1e-9), maxSteps, Interrupt));
            if (end == DescentEnd.StepLimit || z.Length == 0 || IsInfinite(z) || !HasWall || (end == DescentEnd.Converged && !IsNearWall(z)))
                return Classify(end, z);
        }

        var (pathEnd, atWall) = FollowBarriers(z, StepsLeft);
        if (atWall && pathEnd != DescentEnd.StepLimit && !IsInfinite(z))
            return problem.GrowthLimit < 0 ? Classify(pathEnd, z) : StartEnd.EdgeOfStability;
        if (!problem.IsMinimax && pathEnd is DescentEnd.Converged or DescentEnd.Stalled)
            pathEnd = newton.Run(costs.Mean, z, new Stopping(NewtonTolerance, StepsLeft(), _ => IsInfinite(z)));
        return Classify(pathEnd, z);
    }

    /// <summary>The true objective at z; +∞ beyond the limit on the poles.</summary>
    public double Cost(double[] z)
    {
        costs.Configure(0, problem.GrowthLimit);
        return problem.Combine(costs.Values(problem.Gains.ToGain(z)));
    }

    /// <summary>
    /// Whether z is stable beyond doubt. Next to a repeated pole on the edge, rounding alone can make a gain look stable;
    /// its cost then jumps when the last digits of the gain change.
    /// </summary>
    public bool IsTrustworthy(double[] z, StartEnd end)
    {
        if (end == StartEnd.Converged && !IsNearWall(z))
            return true;
        costs.Configure(0, double.PositiveInfinity);
        double[] k = problem.Gains.ToGain(z);
        double j = costs.Mean.Value(k);
        for (int trial = 1; trial <= 3; trial++)
        {
            if (!(Math.Abs(costs.Mean.Value([.. k.Select((entry, i) => entry * (1 + 1e-13 * Math.Sin(trial * (i + 1))))]) - j) <= CostNoise * j))
                return false;
        }
        return true;
    }

    /// <summary>Minimizes for a falling μ. The gain is at the wall if the barrier keeps rising as μ falls.</summary>
    private (DescentEnd End, bool AtWall) FollowBarriers(double[] z, Func<int> stepsLeft)
    {
        for (int i = 0; i < definiteCosts.Loops.Length; i++)
            definiteCosts.Loops[i].SetWeights(problem.DefinitePlants[i]);
        var smoothing = new Smoothing(problem, costs, HasWall ? definiteCosts : null);
        DescentEnd end = DescentEnd.Converged;
        double rise = 0;
        for (double weight = 1e-2; weight > Smoothing.FinalWeight / 2 && end is DescentEnd.Converged or DescentEnd.Stalled; weight /= 10)
        {
            bool last = weight < 2 * Smoothing.FinalWeight;
            smoothing.Tighten(weight * Math.Max(Cost(z), 1e-3 * reference.Cost), problem.Gains.ToGain(z));
            end = newton.Run(smoothing.Objective, z, new Stopping(last ? NewtonTolerance : weight * 1e-2, stepsLeft(), _ => IsInfinite(z), last));
            if (smoothing.Barrier is { } barrier && double.IsFinite(barrier.Value(problem.Gains.ToGain(z))))
                rise = weight < 200 * Smoothing.FinalWeight ? rise + barrier.Level - barrier.Origin : 0;
        }
        return (end, rise > 0.5);
    }

    private StartEnd Classify(DescentEnd end, double[] z) => end switch
    {
        DescentEnd.StepLimit => StartEnd.StepLimit,
        _ when IsInfinite(z) || FallsOutward(z) => StartEnd.InfiniteGain,
        DescentEnd.Converged => StartEnd.Converged,
        _ => StartEnd.Stalled,
    };

    private bool IsNearWall(double[] z) => costs.Growth(problem.Gains.ToGain(z)) > problem.GrowthLimit - 1e-6 * reference.Rate;

    private bool IsInfinite(double[] z) => problem.AllowsInfiniteGain && Size(z) > LargestGain;

    /// <summary>Whether a large gain only looks like a minimum because J has flattened out: doubling its large entries costs nothing.</summary>
    private bool FallsOutward(double[] z)
    {
        double size = Size(z);
        if (!problem.AllowsInfiniteGain || size < 1e3)
            return false;
        double[] farther = [.. z.Select((value, i) => Math.Abs(value) / reference.Units[i] > 1e-2 * size ? 2 * value : value)];
        return problem.Gains.Confine(farther) && Size(farther) > 1.5 * size && Cost(farther) <= Cost(z);
    }

    private double Size(double[] z)
    {
        double size = 0;
        for (int i = 0; i < z.Length; i++)
            size = Math.Max(size, Math.Abs(z[i]) / reference.Units[i]);
        return size;
    }
}

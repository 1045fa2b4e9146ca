using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;

namespace Gainsmith.Numerics.Starts;

/// <summary>Takes a stable gain down to a local minimum: plainly where the problem is smooth, and else along a path of barriers.</summary>
/// <param name="problem">The problem.</param>
/// <param name="sizes">Its typical sizes.</param>
/// <param name="evaluator">Its true costs.</param>
/// <param name="newton">The Newton descent, which every barrier path uses.</param>
internal sealed class LocalSolver(Formulation problem, TypicalSizes sizes, Evaluator evaluator, IDescent newton)
{
    /// <summary>The most that rounding may change the cost of a gain, relatively, for the gain to count.</summary>
    public const double CostNoise = 1e-4;

    /// <summary>Multiples of the typical size of a gain: one that may be on its way to infinity, and one that counts as there.</summary>
    public const double LargeGain = 100, InfiniteGain = 1e7;

    public const double NewtonTolerance = 1e-11;

    private readonly GainSize _size = new(problem.Gains, sizes.Units);
    private KnownMinimum? _known;
    private double _largestSize;
    private double? _costToBeat;

    /// <summary>The last weight μ of the barrier on the poles, where that barrier held the last descent back.</summary>
    public double? WallWeight { get; private set; }

    /// <summary>Whether a descent may end at the edge of the region, where J is finite.</summary>
    public bool HasWall => problem.Poles.IsLimit || !problem.HasNaturalBarrier;

    /// <summary>Whether the last descent ended early, in the bowl of the known minimum.</summary>
    public bool Joined { get; private set; }

    /// <summary>Whether the gain of the descent is within the limits on peaks, which it may cross on its way.</summary>
    private bool IsWithin => newton is not PeakMinimizer { IsWithin: false };

    /// <summary>Descends with the given minimizer and tolerance, in at most the given steps.</summary>
    public StartEnd Run(double[] z, IDescent minimizer, double? tolerance, int maxSteps, StartPlan plan)
    {
        (_known, _costToBeat) = (minimizer == newton ? plan.Known : null, plan.CostToBeat);
        long first = Steps();
        long Steps() => newton.Steps + (minimizer == newton ? 0 : minimizer.Steps);
        int StepsLeft() => (int)(maxSteps - (Steps() - first));

        // With feedthrough, (I − KD)⁻¹K is smooth at infinite K, so a descent that heads there goes on from the opposite side.
        for (int crossings = 0; problem.HasFeedthrough && crossings < 4; crossings++)
        {
            _largestSize = Math.Max(LargeGain, 2 * _size.Of(z));
            StartEnd end = Descend(z, minimizer, tolerance, StepsLeft);
            if (end != StartEnd.InfiniteGain)
                return end;
            if (_size.Stretched(z, -1) is var opposite && Cost(opposite) < Cost(z) && Meets(opposite))
                opposite.CopyTo(z, 0);
        }
        _largestSize = problem.HasFeedthrough || !problem.HasNaturalBarrier ? InfiniteGain : double.PositiveInfinity;
        return Descend(z, minimizer, tolerance, StepsLeft);
    }

    /// <summary>Quarters a large stable gain while that pays. J grows with such a gain in proportion, and Newton's method only halves it.</summary>
    public void Shrink(double[] z)
    {
        for (double cost = double.NaN; _size.Of(z) > 3;)
        {
            double[] smaller = Array.ConvertAll(z, value => value / 4);
            cost = double.IsNaN(cost) ? Cost(z) : cost;
            if (!problem.Gains.Confine(smaller) || !(Cost(smaller) is var reached && reached < 0.9 * cost))
                return;
            smaller.CopyTo(z, 0);
            cost = reached;
        }
    }

    /// <summary>The true objective at z; +∞ beyond the limit on the poles.</summary>
    public double Cost(double[] z) => evaluator.Cost(problem.Gains.ToGain(z));

    public bool Meets(double[] z) => evaluator.Meets(problem.Gains.ToGain(z));

    /// <summary>The largest parameter, as a multiple of its typical size.</summary>
    public double SizeOf(double[] z) => _size.Of(z);

    /// <summary>Whether z keeps the poles within their limit beyond doubt, and has about the cost computed for it.</summary>
    public bool IsTrustworthy(double[] z, StartEnd end) => (end == StartEnd.Converged && !HasWall && !IsNearWall(z)) || Noise(z) <= CostNoise;

    /// <summary>How much the cost changes, relatively, with the last digits of the gain; +∞ if it then crosses a limit.</summary>
    /// <remarks>A k-fold pole is only known to the k-th root of rounding. The best gain often has one, and a descent would exploit the error.</remarks>
    public double Noise(double[] z)
    {
        double j = Cost(z), change = 0;
        double[] k = problem.Gains.ToGain(z);
        double excess = Math.Max(evaluator.RoughExcess(k), 1);
        for (int trial = 0; trial < 4; trial++)
        {
            double step = trial % 2 == 0 ? 1e-11 : -1e-11, pattern = 1 + trial / 2;
            double[] moved = Vectors.Generate(k.Length, i => k[i] * (1 + step * Math.Sin(pattern * (i + 1) * (i + 1))));
            bool crosses = evaluator.RoughExcess(moved) > Accuracy.Tolerated * excess;
            change = Math.Max(change, crosses ? double.PositiveInfinity : Math.Abs(evaluator.Cost(moved) - j));
        }
        return change / CostScale(j);
    }

    /// <summary>J, or a share of the typical cost where J tends to zero.</summary>
    private double CostScale(double j) => Math.Max(j, 1e-3 * sizes.Cost) + double.Epsilon;

    private StartEnd Descend(double[] z, IDescent minimizer, double? tolerance, Func<int> stepsLeft)
    {
        (WallWeight, Joined) = (null, false);
        bool needsPath = problem.IsMinimax || problem.Poles.HasShape || _known?.IsAtWall == true;
        if (!needsPath || z.Length == 0)
        {
            int blocked = 0;
            double[] first = [.. z];
            double firstJ = _known is not null && (problem.Order > 0 || problem.HasPeaks) ? Cost(z) : 0;
            Pace? pace = problem.HasPeaks ? new(_costToBeat, TypicalSizes.Negligible * sizes.Cost, problem.IsHinf) : null;
            Race? race = problem is { HasPeaks: false, Order: 0 } && _known is not null && _costToBeat is { } best ? new(best) : null;
            StartEnd? paced = null;

            // A trust region that shrinks at the wall lets every other step pass.
            int Blocked(Step step) => !problem.HasPeaks ? (step.Blocked ? blocked + 1 : 0)
                : Math.Max(blocked + (step.Blocked ? 3 : -1), 0);
            bool Interrupt(Step step) => (IsWithin && (Joined = Joins(z) || _known?.Levels(firstJ, newton.Value) == true))
                || IsTooLarge(z) || (HasWall && (blocked = Blocked(step)) >= 6)
                || (paced = race?.IsLost(newton.Value) == true ? StartEnd.StepLimit
                    : pace?.After(newton.Value, _size.Of(z))) is not null;
            double stop = tolerance ?? (minimizer == newton && !problem.IsHinf ? NewtonTolerance : 1e-9);
            DescentEnd end = minimizer.Run(evaluator.Mean, z, new Stopping(stop, stepsLeft(), Interrupt));
            if (Joined)
                return StartEnd.Converged;
            if (paced is { } early && !IsNearWall(z))
                return early == StartEnd.InfiniteGain && double.IsInfinity(_largestSize) ? StartEnd.Flat : early;
            if (end == DescentEnd.StepLimit || z.Length == 0 || IsTooLarge(z) || !HasWall || (end == DescentEnd.Converged && !IsNearWall(z)))
                return Classify(end, z);
            if (!(Noise(z) <= CostNoise))
                first.CopyTo(z, 0);
        }

        DescentEnd pathEnd = FollowBarriers(z, stepsLeft);
        if (Joined || (pathEnd == DescentEnd.Interrupted && !IsTooLarge(z)))
            return Joined ? StartEnd.Converged : StartEnd.Flat;
        if (WallWeight is not null && pathEnd != DescentEnd.StepLimit && !IsTooLarge(z))
            return problem.Poles.IsLimit ? Classify(pathEnd, z) : IsLargeButDamped(z) ? StartEnd.InfiniteGain : StartEnd.EdgeOfStability;
        if (!problem.IsMinimax && pathEnd is DescentEnd.Converged or DescentEnd.Stalled)
        {
            double[] free = [.. z];
            DescentEnd freeEnd = newton.Run(evaluator.Mean, free,
                new Stopping(NewtonTolerance, stepsLeft(), _ => IsTooLarge(free)));
            if (evaluator.ShapeExcess(problem.Gains.ToGain(free)) < 1)
            {
                free.CopyTo(z, 0);
                pathEnd = freeEnd;
            }
        }
        return Classify(pathEnd, z);
    }

    /// <summary>
    /// Minimizes for a falling μ, as far as rounding allows. The gain is at the wall if the barrier keeps rising as μ falls,
    /// or if rounding ends the path.
    /// </summary>
    private DescentEnd FollowBarriers(double[] z, Func<int> stepsLeft)
    {
        var smoothing = new Smoothing(problem, evaluator, HasWall ? evaluator.Barriers : []);
        DescentEnd end = DescentEnd.Converged;
        double rise = 0, level = 0, mu = 0;
        double[]? earlier = null;
        for (double weight = 1e-2; weight > Smoothing.FinalWeight / 2 && end is DescentEnd.Converged or DescentEnd.Stalled; weight /= 10)
        {
            double[] before = [.. z];
            double muBefore = mu;
            bool last = weight < 2 * Smoothing.FinalWeight;
            mu = weight * CostScale(Cost(z));
            if (earlier is not null)
                Predict(earlier);
            end = Minimize(mu, last ? NewtonTolerance : weight * 1e-2, last);
            earlier = muBefore > 0 ? before : null;
            if (Joined || (!IsWithin && evaluator.RoughExcess(problem.Gains.ToGain(z)) > 1 + 5 * weight))
                return end;
            if (problem.HasPeaks && muBefore > 0 && Cost(z) - 30 * mu > _costToBeat
                && Cost(z) - (Cost(before) - Cost(z)) > _costToBeat)
                return DescentEnd.Interrupted;
            if (smoothing.Barrier is not { } barrier)
                continue;
            barrier.Value(problem.Gains.ToGain(z));
            (rise, level) = (weight < 200 * Smoothing.FinalWeight ? rise + barrier.Level - level : 0, barrier.Level);
            if (muBefore > 0 && !(Noise(z) <= 1e-7))
                return Retreat(before, muBefore, weight);
        }
        WallWeight = rise > 0.5 ? mu : null;
        return end;

        DescentEnd Minimize(double barrierWeight, double tolerance, bool polish)
        {
            smoothing.Tighten(barrierWeight, problem.Gains.ToGain(z));
            bool Interrupt(Step _) => IsTooLarge(z)
                || (Joined = IsWithin && _known is { } known
                    && known.Ends(problem.Gains, sizes.Units, z, Cost(z), barrierWeight));
            return newton.Run(smoothing.Objective, z, new Stopping(tolerance, stepsLeft(), Interrupt, polish));
        }

        // Near its end the path is a line in μ, so each stage goes a tenth as far as the one before.
        void Predict(double[] from)
        {
            double[] next = Vectors.Generate(z.Length, i => z[i] + (z[i] - from[i]) / 10);
            smoothing.Tighten(mu, problem.Gains.ToGain(z));
            double Value(double[] at) => smoothing.Objective.Value(problem.Gains.ToGain(at));
            if (!problem.HasPeaks && problem.Gains.Confine(next) && Value(next) < Value(z))
                next.CopyTo(z, 0);
        }

        DescentEnd Retreat(double[] safe, double safeMu, double failedWeight)
        {
            safe.CopyTo(z, 0);
            WallWeight = safeMu;
            DescentEnd settled = Minimize(safeMu, NewtonTolerance, polish: true);
            if (!(Noise(z) <= CostNoise))
                safe.CopyTo(z, 0);
            return settled == DescentEnd.Converged && failedWeight < 2e-5 ? DescentEnd.Converged : DescentEnd.Stalled;
        }
    }

    private StartEnd Classify(DescentEnd end, double[] z) => end switch
    {
        DescentEnd.StepLimit => StartEnd.StepLimit,
        _ when IsTooLarge(z) || FallsOutward(z) => StartEnd.InfiniteGain,
        DescentEnd.Converged => StartEnd.Converged,
        _ => problem.HasPeaks ? StartEnd.Flat : StartEnd.Stalled,
    };

    private bool Joins(double[] z) =>
        newton is Minimizer { WasIndefinite: false } smooth
            && _known?.Attracts(problem.Gains, sizes.Units, z, smooth.Value, smooth.Gradient) == true;

    private bool IsNearWall(double[] z) => evaluator.Growth(problem.Gains.ToGain(z)) > problem.Poles.GrowthLimit - 1e-6 * sizes.Rate;

    /// <summary>The barriers rise toward an infinite gain as they do toward the edge of stability.</summary>
    private bool IsLargeButDamped(double[] z) =>
        (problem.HasFeedthrough || _size.Of(z) > LargeGain) && evaluator.Growth(problem.Gains.ToGain(z)) < -1e-2 * sizes.Rate;

    private bool IsTooLarge(double[] z) => _size.Of(z) > _largestSize;

    /// <summary>Whether a large gain only looks like a minimum because J has flattened out: doubling it costs nothing.</summary>
    private bool FallsOutward(double[] z) =>
        double.IsFinite(_largestSize) && _size.Of(z) > LargeGain
        && _size.Stretched(z, 2) is var farther && _size.Of(farther) > 1.5 * _size.Of(z) && Cost(farther) <= Cost(z)
        && Meets(farther);
}

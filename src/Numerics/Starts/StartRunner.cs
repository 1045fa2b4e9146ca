using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Numerics.Starts;

/// <summary>Runs starts one at a time: draws a gain, stabilizes it and descends. An outcome depends on its plan alone.</summary>
internal sealed class StartRunner
{
    /// <summary>How many times the usual steps a promising start gets, if it had not settled.</summary>
    private const int Patience = 10;

    /// <summary>Up to this many states, every start that needs it is finished in extended precision, and not only the best.</summary>
    private const int FewStates = 6;

    private readonly Formulation _problem;
    private readonly TypicalSizes _sizes;
    private readonly SolveOptions _options;
    private readonly Evaluator _evaluator;
    private readonly Minimizer _newton;
    private readonly PeakMinimizer? _peaks;
    private readonly IDescent _chosen;
    private readonly ShapeEntry? _shapeEntry;
    private readonly Stabilizer _stabilizer;
    private readonly LocalSolver _solver;
    private readonly Refinement _refinement;
    private readonly List<Iterate> _history = new(64);
    private long _uncounted;

    public StartRunner(Formulation problem, TypicalSizes sizes, SolveOptions options)
    {
        (_problem, _sizes, _options) = (problem, sizes, options);
        GainSet gains = problem.Gains;
        bool matrixFree = problem.IsSmooth && gains.Count > Math.Clamp(2 * problem.Plants[0].States, 200, Limits.HessianParameters);
        bool isNewton = options.Method == Method.Newton;
        _evaluator = new Evaluator(problem, problem.Poles);
        _newton = new Minimizer(gains, Method.Newton, isNewton ? options.PtFloor : null, matrixFree);
        _peaks = problem.HasPeaks ? new PeakMinimizer(problem, _evaluator, sizes.Units) : null;
        _chosen = isNewton ? Newton : new Minimizer(gains, options.Method, options.PtFloor, matrixFree);
        _shapeEntry = problem.Poles.HasShape ? new ShapeEntry(problem, _evaluator, _newton) : null;
        _stabilizer = new Stabilizer(problem, sizes, _evaluator, _newton);
        _solver = new LocalSolver(problem, sizes, _evaluator, Newton);
        _refinement = new Refinement(problem, sizes, _evaluator, _newton);
    }

    /// <summary>The second-order descent on the problem's own objective.</summary>
    private IDescent Newton => (IDescent?)_peaks ?? _newton;

    private long Evaluations => _newton.Evaluations + (_chosen == _newton
        ? 0 : _chosen.Evaluations) + _refinement.Evaluations - _uncounted;

    private long Steps => _newton.Steps + (_chosen == _newton ? 0 : _chosen.Steps) + _refinement.Steps;

    private double Negligible => _problem.HasNaturalBarrier ? 0 : TypicalSizes.Negligible * _sizes.Cost;

    private int MaxSteps => _options.MaxIterations ?? (_options.Method == Method.Gradient ? 10_000 : 1_000);

    /// <summary>
    /// A peak, or a controller's state that is of no use, leaves flat valleys along which a descent would creep for nothing.
    /// A path of barriers takes several descents.
    /// </summary>
    private int FirstSteps => !_options.IsDefaultDescent || (_problem.Order == 0 && !_problem.HasPeaks) ? MaxSteps
        : _problem.HasFurtherLimits && _problem.Poles.IsLimit ? 300
        : 100;

    /// <summary>Runs a start. When stopped, it returns the best stable gain that it has.</summary>
    public StartOutcome Run(StartPlan plan, IIterationObserver? observer, CancellationToken stop) =>
        Run(plan, observer, FirstSteps, stop);

    /// <summary>Lets a start go on that its slow pace, or the default limit on steps, had ended.</summary>
    public StartOutcome Continue(StartOutcome before, IIterationObserver? observer, CancellationToken stop)
    {
        var plan = new StartPlan(before.Index, StartSource.Given, 0) { Anchor = before.K };
        StartOutcome after = Run(plan, observer, Patience * FirstSteps, stop);
        double allowance = before.End == StartEnd.Flat && after.End == StartEnd.Converged ? 1e-6 : 0;
        return after.J <= before.J * (1 + allowance) ? Continued(before, after) : before;
    }

    /// <summary>
    /// A start that reached no minimum, brought back from a gain that is needlessly extreme, as far as a ceiling on J
    /// allows.
    /// </summary>
    public StartOutcome Moderate(StartOutcome extreme, double? ceiling, IIterationObserver? observer, CancellationToken stop)
    {
        Begin(observer, null, stop);
        var moderation = new Moderation(_problem, _sizes, _evaluator, Newton, _solver, _problem.HasPeaks ? FirstSteps
            : 2 * MaxSteps);
        try
        {
            double[] from = _problem.Gains.Nearest(extreme.K);
            double size = _solver.SizeOf(from);
            if (_problem.HasPeaks
                && size < (extreme.End switch { StartEnd.Converged => LocalSolver.LargeGain, StartEnd.InfiniteGain => 1e5, _ => 0 }))
                return extreme;
            if (moderation.Of(from, ceiling) is not var (z, end))
                return extreme.End == StartEnd.Converged ? extreme with { End = StartEnd.Flat } : extreme;
            _problem.Gains.Balance(z);

            // A limit on the poles keeps the gain from the edge by itself, and its own barrier path ends nearer to the minimum.
            return _problem.Poles.IsLimit && end != StartEnd.InfiniteGain
                ? extreme
                : extreme with { End = end, K = _problem.Gains.ToGain(z), J = _solver.Cost(z), WallWeight = null };
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return extreme;
        }
    }

    /// <summary>Makes sure that the K of a start is right, and not only its J, or finds how many of its digits are.</summary>
    public StartOutcome Confirm(StartOutcome start, IIterationObserver? observer, CancellationToken stop)
    {
        Begin(observer, _history, stop);
        long steps = Steps;
        try
        {
            double[] z = _problem.Gains.Nearest(start.K);
            if (IsHeldByPeak(start.K!))
                return start.J < Negligible || _solver.Noise(z) <= 1e-6 ? start : start with { End = StartEnd.Stalled };
            var (j, error) = _evaluator.CostWithError(start.K!);
            bool isSmooth = !_problem.IsMinimax && start.WallWeight is null;
            bool isSound = isSmooth
                ? !Accuracy.IsDoubtful(j, error) && start.End == StartEnd.Converged && (!_options.IsDefaultDescent || _refinement.IsSettled(z))
                : error < 100 * Accuracy.Cost * j;
            if (isSound || start.J < Negligible)
                return start;
            _history.Add(new Iterate(j, 0, 0, 0));
            return Continued(start, Finished(start, z, hessianHolds: error < 1e-7 * j) with { Iterations = (int)(Steps - steps), History = [.. _history] });
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return start with { End = StartEnd.Stopped };
        }
    }

    private static StartOutcome Continued(StartOutcome before, StartOutcome after) => after with
    {
        Iterations = before.Iterations + after.Iterations,
        History = [.. before.History ?? [], .. after.History?.Skip(1) ?? []],
    };

    private StartOutcome Run(StartPlan plan, IIterationObserver? observer, int maxSteps, CancellationToken stop)
    {
        Begin(observer, null, stop);
        long evaluations = Evaluations, steps = Steps;
        var outcome = new StartOutcome(plan.Index, plan.Source, StartEnd.Stopped);
        double[]? stable = null;
        StartOutcome Counted() => outcome with
        {
            Iterations = stable is null ? 0 : (int)(Steps - steps),
            Evaluations = Evaluations - evaluations,
        };

        try
        {
            stop.ThrowIfCancellationRequested();
            stable = StableGain(plan, ref outcome, stop);
            if (stable is null)
                return Counted();
            steps = Steps;
            _problem.Gains.Balance(stable);
            if (!Approach(stable, plan, outcome.Source))
                return Missed(Counted(), stable);

            Attach(observer, _history, stop);
            double[] first = [.. stable];
            double kept = plan.LowerOrder is null || !_solver.Meets(first) ? double.PositiveInfinity : _solver.Cost(first);
            StartEnd end = _solver.Run(stable, _chosen, _options.Tolerance, maxSteps, plan);
            outcome = outcome with { End = end, WallWeight = _solver.WallWeight };
            if (_solver.Joined && plan.Known is { } known)
                return Counted() with { K = known.K, J = known.J };
            if (outcome.FirstJ is not null && _solver.HasWall && !_solver.IsTrustworthy(stable, end))
                (stable, outcome) = (first, outcome with { End = StartEnd.Stalled, WallWeight = null });
            outcome = Completed(outcome, stable);

            // A barrier path that runs out of steps can end above where it began, and a further state must never cost.
            if (double.IsFinite(kept) && !(outcome.J <= kept * (1 + 1e-9)))
                outcome = outcome with { End = StartEnd.StepLimit, K = _problem.Gains.ToGain(first), J = kept, Growth = null, WallWeight = null, GainError = null };
            return WithHistory(Counted(), plan);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            Attach(null, null, CancellationToken.None);
            outcome = outcome with { End = StartEnd.Stopped };
            return stable is null ? outcome : WithHistory(Completed(Counted(), stable), plan);
        }
    }

    /// <summary>The first gain of a start, made stable; null where that fails, with the outcome saying so.</summary>
    private double[]? StableGain(StartPlan plan, ref StartOutcome outcome, CancellationToken stop)
    {
        var draws = new Draws(_options.Seed, plan.Index);
        double[]? z = FirstGain.Of(plan, _problem, _sizes, _stabilizer, draws, stop);
        if (z is null)
        {
            outcome = outcome with { Source = StartSource.Random, LmiInfeasible = plan.Source == StartSource.Lmi };
            z = plan.Redraws ? _stabilizer.Drawn(draws) : RandomStart.Fresh(_sizes.Units, draws);
        }
        _problem.Gains.Confine(z);
        if (outcome.Source == StartSource.Given && _solver.Cost(z) is var firstJ && double.IsFinite(firstJ))
        {
            outcome = outcome with { FirstJ = _solver.Meets(z) ? firstJ : null };
            return z;
        }

        double growth = _stabilizer.Run(z, outcome.Source == StartSource.Random && !plan.Cautious ? draws : null, plan.Patient);
        if (growth < _problem.Poles.GrowthLimit)
            return z;
        outcome = outcome with { End = StartEnd.NotStabilized, Growth = double.IsFinite(growth) ? growth : null };
        outcome = _problem.HasFurtherLimits ? Missed(outcome, z) : outcome;
        return null;
    }

    /// <summary>Prepares a stable gain for its descent; false if its poles cannot be brought within their region.</summary>
    /// <remarks>
    /// A drawn gain is often huge or barely stable, and smooth steps take it out of that far faster than steps on a peak.
    /// But a peak often has its least values at a huge gain, so a few starts stay as they are.
    /// </remarks>
    private bool Approach(double[] z, StartPlan plan, StartSource source)
    {
        var draws = new Draws(_options.Seed + 1, plan.Index);
        bool isRandom = source == StartSource.Random, isGrown = plan.LowerOrder is not null;
        bool stays = _problem.IsHinf && isRandom && plan.Index % 4 == 3;
        if (isRandom && !stays && !(isGrown && _problem.HasFurtherLimits))
            _solver.Shrink(z);
        if ((_problem.HasPeaks || _shapeEntry is not null) && source != StartSource.Given && !isGrown && !stays)
        {
            (long before, bool isThorough) = (_newton.Evaluations, plan.Patient && _problem.IsHinf);
            _stabilizer.Ease(z, isRandom ? draws : null, plan.Anchor is null && draws.Chance(0.6) ? 12 : 2, isThorough);

            // The budget takes every evaluation for one of a peak, which costs about eight of these.
            _uncounted += isThorough ? (_newton.Evaluations - before) * 7 / 8 : 0;
            _peaks?.Reset(draws.Decades(-0.5, 2));
        }
        return _shapeEntry?.Run(z) != false;
    }

    /// <summary>The outcome without a gain, but with how near z comes to the limits if it is stable.</summary>
    private StartOutcome Missed(StartOutcome outcome, double[] z)
    {
        double[] k = _problem.Gains.ToGain(z);
        double excess = _evaluator.Excess(k);

        // Limits that only one gain meets leave a descent no room, but for their tolerance.
        if (excess < Accuracy.Tolerated && _evaluator.CostWithError(k) is ( < double.PositiveInfinity and var j, var error))
            return outcome with { End = StartEnd.Flat, K = k, J = j, Error = error, WallWeight = null };
        return double.IsFinite(excess)
            ? outcome with { End = StartEnd.NotMet, Miss = new(k, excess), WallWeight = null }
            : outcome with { End = StartEnd.NotStabilized, WallWeight = null };
    }

    /// <summary>Whether a peak is the cost or at its limit. Extended precision cannot finish such a descent.</summary>
    private bool IsHeldByPeak(double[] k) => _problem.IsHinf
        || _evaluator.PeakLimits.Any(peak => peak.Weight * peak.Value(k) > 0.999);

    /// <summary>Adds the gain and its cost, with more digits where rounding calls for them.</summary>
    private StartOutcome Completed(StartOutcome outcome, double[] z)
    {
        _problem.Gains.Balance(z);
        double[] k = _problem.Gains.ToGain(z);
        bool stopped = outcome.End == StartEnd.Stopped;
        StartOutcome lost = outcome with { End = stopped ? StartEnd.Stopped : StartEnd.NotStabilized, Growth = _problem.Poles.GrowthLimit };

        if (!_evaluator.Meets(k))
            return stopped ? lost : Missed(outcome, z);

        // On a large plant the checks would hold up a stop for seconds.
        if (stopped && _problem.Plants[0].States > 100)
            return _solver.Cost(z) is var cost && double.IsFinite(cost) ? outcome with { K = k, J = cost } : lost;
        if (_solver.HasWall && !_solver.IsTrustworthy(z, outcome.End) && _problem.Plants[0].Residue is null)
            return lost;
        var (j, error) = _evaluator.CostWithError(k);
        if (error < 100 * Accuracy.Cost * j || j + error < Negligible)
            return outcome with { K = k, J = j, Error = error };

        var (precise, left) = _refinement.Cost(z);
        if (!double.IsFinite(precise))
            return lost;
        outcome = outcome with { K = k, J = precise, Error = left };
        double wrongBy = Math.Abs(j - precise) / precise;
        if (outcome.End is not (StartEnd.Converged or StartEnd.Stalled) || wrongBy < Accuracy.Cost)
            return outcome;
        if (_problem.Plants.All(plant => plant.States <= FewStates) && !_problem.IsMinimax && outcome.WallWeight is null)
            return Finished(outcome, z, hessianHolds: false);
        return wrongBy < 1e-7 ? outcome : outcome with { End = StartEnd.Stalled };
    }

    private StartOutcome Finished(StartOutcome outcome, double[] z, bool hessianHolds)
    {
        if (IsHeldByPeak(_problem.Gains.ToGain(z)))
            return outcome with { End = StartEnd.Stalled };
        if (_refinement.Finish(z, onBarriers: _problem.IsMinimax || outcome.WallWeight is not null, hessianHolds) is not { } refined)
            return outcome with { End = StartEnd.Stalled, GainError = 1 };
        if (!_solver.Meets(refined.Z))
            return outcome with { End = StartEnd.Stalled };
        return outcome with
        {
            End = refined.GainError <= Accuracy.Gain && !Accuracy.IsDoubtful(refined.J, refined.Error) ? StartEnd.Converged : StartEnd.Stalled,
            K = _problem.Gains.ToGain(refined.Z),
            J = refined.J,
            Error = refined.Error,
            GainError = refined.GainError,
        };
    }

    private StartOutcome WithHistory(StartOutcome outcome, StartPlan plan) =>
        outcome.K is null || outcome.J >= plan.CostToBeat ? outcome : outcome with { History = _history.ToArray() };

    /// <summary>Clears all that an earlier start may have left.</summary>
    private void Begin(IIterationObserver? observer, List<Iterate>? record, CancellationToken stop)
    {
        _history.Clear();
        _evaluator.Forget();
        _peaks?.Reset(penalty: 30);
        Attach(observer, record, stop);
    }

    private void Attach(IIterationObserver? observer, List<Iterate>? record, CancellationToken stop)
    {
        (_newton.Observer, _newton.History, _newton.Stop) = (observer, record, stop);
        (_chosen.Observer, _chosen.History, _chosen.Stop) = (observer, record, stop);
        _evaluator.Stop = stop;
    }
}

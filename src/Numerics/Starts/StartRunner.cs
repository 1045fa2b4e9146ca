using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;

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
    private readonly Minimizer _newton, _chosen;
    private readonly Stabilizer _stabilizer;
    private readonly LocalSolver _solver;
    private readonly Refinement _refinement;
    private readonly List<Iterate> _history = new(64);

    public StartRunner(Formulation problem, TypicalSizes sizes, SolveOptions options)
    {
        (_problem, _sizes, _options) = (problem, sizes, options);
        GainSet gains = problem.Gains;
        bool isSmooth = gains.Bounds.Length == 0 && !problem.IsMinimax && !problem.Poles.IsLimit;
        bool matrixFree = isSmooth && gains.Count > Math.Max(200, 2 * problem.Plants[0].States);
        bool isNewton = options.Method == Method.Newton;
        _evaluator = new Evaluator(problem, problem.Poles);
        _newton = new Minimizer(gains, Method.Newton, isNewton ? options.PtFloor : null, matrixFree);
        _chosen = isNewton ? _newton : new Minimizer(gains, options.Method, options.PtFloor, matrixFree);
        _stabilizer = new Stabilizer(problem, sizes, _evaluator, _newton);
        _solver = new LocalSolver(problem, sizes, _evaluator, _newton);
        _refinement = new Refinement(problem, sizes, _evaluator, _newton);
    }

    private long Evaluations => _newton.Evaluations + (_chosen == _newton ? 0 : _chosen.Evaluations) + _refinement.Evaluations;

    private long Steps => _newton.Steps + (_chosen == _newton ? 0 : _chosen.Steps) + _refinement.Steps;

    private double Negligible => _problem.HasNaturalBarrier ? 0 : TypicalSizes.Negligible * _sizes.Cost;

    private int MaxSteps => _options.MaxIterations ?? (_options.Method == Method.Gradient ? 10_000 : 1_000);

    /// <summary>
    /// A controller's state that is of no use leaves a flat valley, along which a descent would creep for nothing.
    /// </summary>
    private int FirstSteps => _problem.Order > 0 && _options.IsDefaultDescent ? 100 : MaxSteps;

    /// <summary>Runs a start. When stopped, it returns the best stable gain that it has.</summary>
    public StartOutcome Run(StartPlan plan, IIterationObserver? observer, CancellationToken stop) =>
        Run(plan, observer, FirstSteps, stop);

    /// <summary>Lets a start that the default limit on steps ended go on.</summary>
    public StartOutcome Continue(StartOutcome before, IIterationObserver? observer, CancellationToken stop)
    {
        var plan = new StartPlan(before.Index, StartSource.Given, 0) { Anchor = before.K };
        StartOutcome after = Run(plan, observer, Patience * FirstSteps, stop);
        return after.J <= before.J ? Continued(before, after) : before;
    }

    /// <summary>
    /// A start that reached no minimum, brought back from a gain that is needlessly extreme, as far as a ceiling on J
    /// allows.
    /// </summary>
    public StartOutcome Moderate(StartOutcome extreme, double? ceiling, IIterationObserver? observer, CancellationToken stop)
    {
        Attach(observer, null, stop);
        var moderation = new Moderation(_problem, _sizes, _evaluator, _newton, _solver, 2 * MaxSteps);
        try
        {
            if (moderation.Of(_problem.Gains.Nearest(extreme.K), ceiling) is not var (z, end))
                return extreme;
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
        _history.Clear();
        Attach(observer, _history, stop);
        long steps = Steps;
        try
        {
            double[] z = _problem.Gains.Nearest(start.K);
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
        Attach(observer, null, stop);
        _history.Clear();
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
            if (outcome.Source == StartSource.Random)
                _solver.Shrink(stable);

            Attach(observer, _history, stop);
            double[] first = [.. stable];
            double kept = plan.LowerOrder is null ? double.PositiveInfinity : _solver.Cost(first);
            StartEnd end = _solver.Run(stable, _chosen, _options.Tolerance, maxSteps, plan.Known);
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
        double[]? z = FirstGain(plan, draws, stop);
        if (z is null)
        {
            outcome = outcome with { Source = StartSource.Random, LmiInfeasible = plan.Source == StartSource.Lmi };
            z = RandomStart.Fresh(_sizes.Units, draws);
        }
        _problem.Gains.Confine(z);
        if (outcome.Source == StartSource.Given && _solver.Cost(z) is var firstJ && double.IsFinite(firstJ))
        {
            outcome = outcome with { FirstJ = firstJ };
            return z;
        }

        double growth = _stabilizer.Run(z, outcome.Source == StartSource.Random && !plan.Cautious ? draws : null);
        if (growth < _problem.Poles.GrowthLimit)
            return z;
        outcome = outcome with { End = StartEnd.NotStabilized, Growth = double.IsFinite(growth) ? growth : null };
        return null;
    }

    /// <summary>Adds the gain and its cost, with more digits where rounding calls for them.</summary>
    private StartOutcome Completed(StartOutcome outcome, double[] z)
    {
        _problem.Gains.Balance(z);
        double[] k = _problem.Gains.ToGain(z);
        bool stopped = outcome.End == StartEnd.Stopped;
        StartOutcome lost = outcome with { End = stopped ? StartEnd.Stopped : StartEnd.NotStabilized, Growth = _problem.Poles.GrowthLimit };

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
        if (_refinement.Finish(z, onBarriers: _problem.IsMinimax || outcome.WallWeight is not null, hessianHolds) is not { } refined)
            return outcome with { End = StartEnd.Stalled, GainError = 1 };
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

    private void Attach(IIterationObserver? observer, List<Iterate>? record, CancellationToken stop)
    {
        (_newton.Observer, _newton.History, _newton.Stop) = (observer, record, stop);
        (_chosen.Observer, _chosen.History, _chosen.Stop) = (observer, record, stop);
        _evaluator.Stop = stop;
    }

    /// <summary>The parameters that the planned source gives; null for a fresh random draw, and where it has none.</summary>
    private double[]? FirstGain(StartPlan plan, Draws draws, CancellationToken stop)
    {
        GainSet gains = _problem.Gains;
        FullStateRegulator? regulator = _sizes.Regulators[plan.Ordinal % _sizes.Regulators.Length];
        switch (plan.Source)
        {
            case StartSource.Given:
                return gains.Nearest(plan.Anchor ?? _problem.Guess ?? gains.Offset);
            case StartSource.Lmi when regulator is not null && LmiStart.Fits(_problem):
                return LmiStart.Find(_problem, regulator, plan.Ordinal, draws, stop) is { } gain ? gains.Nearest(gain) : null;
            case StartSource.Riccati when _problem.Order > 0:
                return ControllerStart.Reduced(_problem, _sizes, plan.Ordinal, draws, stop) is { } reduced
                    ? gains.Nearest(reduced)
                    : null;
            case StartSource.Random when plan.LowerOrder is { } lower:
                return gains.Nearest(ControllerStart.WithState(_problem, _sizes, lower, plan.Ordinal, draws));
            case StartSource.Riccati when regulator is not null:
                if (plan.Ordinal > 0)
                    regulator = FullStateRegulator.Of(RiccatiStart.Reweighted(regulator.Plant, draws, 2, draws.Decades(-3, 3)), 1e-2, stop);
                return regulator is null ? null : RiccatiStart.Project(gains, regulator);
            case StartSource.Random when plan.Anchor is not null && gains.Count > 0:
                double[]? partner = plan.Partner is null ? null : gains.Nearest(plan.Partner);
                return RandomStart.Around(gains.Nearest(plan.Anchor), partner, _sizes.Units, draws);
            case StartSource.Random when plan.Cautious:
                return _stabilizer.TowardOpenLoop(RandomStart.Small(_sizes.Units, draws));
            default:
                return null;
        }
    }
}

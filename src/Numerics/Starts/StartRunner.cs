using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Starts;

/// <summary>Runs starts of one problem, one at a time: draws a gain, stabilizes it and descends. An outcome depends on its plan alone.</summary>
internal sealed class StartRunner
{
    private readonly PreparedProblem _problem;
    private readonly Reference _reference;
    private readonly SolveOptions _options;
    private readonly ModelCosts _costs;
    private readonly Minimizer _newton, _chosen;
    private readonly Stabilizer _stabilizer;
    private readonly LocalSolver _solver;
    private readonly List<Iterate> _history = new(64);

    public StartRunner(PreparedProblem problem, Reference reference, SolveOptions options)
    {
        (_problem, _reference, _options) = (problem, reference, options);
        _costs = new ModelCosts(problem.Plants);
        GainSet gains = problem.Gains;
        bool matrixFree = gains.Count > Math.Max(200, 2 * problem.Plants[0].States) && gains.Bounds.Length == 0 && !problem.IsMinimax && problem.GrowthLimit == 0;
        _newton = new Minimizer(gains, Method.Newton, options.Method == Method.Newton ? options.PtFloor : null, matrixFree);
        _chosen = options.Method == Method.Newton ? _newton : new Minimizer(gains, options.Method, options.PtFloor, matrixFree);
        _stabilizer = new Stabilizer(problem, reference, _costs, _newton);
        _solver = new LocalSolver(problem, reference, _costs, _newton);
    }

    private long Evaluations => _newton.Evaluations + (_chosen == _newton ? 0 : _chosen.Evaluations);

    private long Steps => _newton.Steps + (_chosen == _newton ? 0 : _chosen.Steps);

    private int DefaultSteps => _options.Method == Method.Gradient ? 10_000 : 1_000;

    /// <summary>Runs a start. When stopped, it returns the best stable gain that it has.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="observer">Hears of each step.</param>
    /// <param name="patience">A multiple of the default limit on steps.</param>
    /// <param name="stop">Ends the start early.</param>
    public StartOutcome Run(StartPlan plan, IIterationObserver? observer, int patience, CancellationToken stop)
    {
        Attach(observer, null, stop);
        _history.Clear();
        long evaluations = Evaluations, steps = Steps;
        var outcome = new StartOutcome(plan.Index, plan.Source, StartEnd.Stopped);
        double[]? stable = null;
        try
        {
            stop.ThrowIfCancellationRequested();
            var draws = new Draws(_options.Seed, plan.Index);
            double[]? z = FirstGain(plan, draws, stop);
            if (z is null)
            {
                outcome = outcome with { Source = StartSource.Random, LmiInfeasible = plan.Source == StartSource.Lmi };
                z = RandomStart.Fresh(_reference.Units, draws);
            }
            _problem.Gains.Confine(z);

            if (outcome.Source == StartSource.Given && _solver.Cost(z) is var firstJ && double.IsFinite(firstJ))
                outcome = outcome with { FirstJ = firstJ };
            else if (_stabilizer.Run(z, outcome.Source == StartSource.Random && !plan.Cautious ? draws : null) is var growth && !(growth < _problem.GrowthLimit))
                return outcome with { End = StartEnd.NotStabilized, Growth = double.IsFinite(growth) ? growth : null, Evaluations = Evaluations - evaluations };

            (stable, steps) = (z, Steps);
            if (outcome.Source == StartSource.Random)
                _solver.Shrink(z);
            Attach(observer, _history, stop);
            double[] first = [.. z];
            outcome = outcome with { End = _solver.Run(z, _chosen, _options.Tolerance, _options.MaxIterations ?? patience * DefaultSteps, plan.Known), WallWeight = _solver.WallWeight };
            if (_solver.Joined && plan.Known is { } known)
                return outcome with { K = known.K, J = known.J, Iterations = (int)(Steps - steps), Evaluations = Evaluations - evaluations };
            if (outcome.FirstJ is not null && !_solver.IsTrustworthy(z, outcome.End))
                (z, outcome) = (first, outcome with { End = StartEnd.Stalled, WallWeight = null });
            return Completed(outcome, plan, z, Steps - steps, Evaluations - evaluations);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            Attach(null, null, CancellationToken.None);
            outcome = outcome with { End = StartEnd.Stopped };
            return stable is null ? outcome : Completed(outcome, plan, stable, Steps - steps, Evaluations - evaluations);
        }
    }

    private StartOutcome Completed(StartOutcome outcome, StartPlan plan, double[] z, long steps, long evaluations)
    {
        double j = _solver.Cost(z);
        outcome = outcome with { Iterations = (int)steps, Evaluations = evaluations };

        // On a large plant the check would hold up a stop for seconds.
        return double.IsFinite(j) && ((outcome.End == StartEnd.Stopped && _problem.Plants[0].States > 100) || _solver.IsTrustworthy(z, outcome.End))
            ? outcome with { K = _problem.Gains.ToGain(z), J = j, History = j >= plan.CostToBeat ? null : _history.ToArray() }
            : outcome with { End = outcome.End == StartEnd.Stopped ? StartEnd.Stopped : StartEnd.NotStabilized, Growth = _problem.GrowthLimit };
    }

    private void Attach(IIterationObserver? observer, List<Iterate>? record, CancellationToken stop)
    {
        (_newton.Observer, _newton.History, _newton.Stop) = (observer, record, stop);
        (_chosen.Observer, _chosen.History, _chosen.Stop) = (observer, record, stop);
        _costs.Stop = stop;
    }

    /// <summary>The parameters that the planned source gives; null for a fresh random draw, and where the source has none.</summary>
    private double[]? FirstGain(StartPlan plan, Draws draws, CancellationToken stop)
    {
        GainSet gains = _problem.Gains;
        Regulator? regulator = _reference.Regulators[plan.Ordinal % _reference.Regulators.Length];
        switch (plan.Source)
        {
            case StartSource.Given:
                return gains.Nearest(plan.Anchor ?? (_problem.Problem.K0 is { } k0 ? _problem.FromUser(k0) : gains.Offset));
            case StartSource.Lmi when regulator is not null && LmiStart.Fits(_problem):
                return LmiStart.Find(_problem, regulator, plan.Ordinal, draws, stop) is { } gain ? gains.Nearest(gain) : null;
            case StartSource.Riccati when regulator is not null:
                regulator = plan.Ordinal == 0 ? regulator : Regulator.Of(RiccatiStart.Reweighted(regulator.Plant, draws, 2, draws.Decades(-3, 3)), stop);
                return regulator is null ? null : RiccatiStart.Project(gains, regulator);
            case StartSource.Random when plan.Anchor is not null && gains.Count > 0:
                return RandomStart.Around(gains.Nearest(plan.Anchor), plan.Partner is null ? null : gains.Nearest(plan.Partner), _reference.Units, draws);
            case StartSource.Random when plan.Cautious:
                return _stabilizer.TowardOpenLoop(RandomStart.Small(_reference.Units, draws));
            default:
                return null;
        }
    }
}

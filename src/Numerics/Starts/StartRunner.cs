using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Starts;

/// <summary>Runs starts of one problem, one at a time: draws a gain, stabilizes it and descends. An outcome depends on its plan alone.</summary>
internal sealed class StartRunner
{
    private readonly PreparedProblem problem;
    private readonly Reference reference;
    private readonly SolveOptions options;
    private readonly ModelCosts costs;
    private readonly Minimizer newton, chosen;
    private readonly Stabilizer stabilizer;
    private readonly LocalSolver solver;
    private readonly List<Iterate> history = new(64);

    public StartRunner(PreparedProblem problem, Reference reference, SolveOptions options)
    {
        (this.problem, this.reference, this.options) = (problem, reference, options);
        costs = new ModelCosts(problem.Plants);
        GainSet gains = problem.Gains;
        bool matrixFree = gains.Count > Math.Max(200, 2 * problem.Plants[0].States) && gains.Bounds.Length == 0 && !problem.IsMinimax && problem.GrowthLimit == 0;
        newton = new Minimizer(gains, Method.Newton, options.Method == Method.Newton ? options.PtFloor : null, matrixFree);
        chosen = options.Method == Method.Newton ? newton : new Minimizer(gains, options.Method, options.PtFloor, matrixFree);
        stabilizer = new Stabilizer(problem, reference, costs, newton);
        solver = new LocalSolver(problem, reference, costs, newton);
    }

    private long Evaluations => newton.Evaluations + (chosen == newton ? 0 : chosen.Evaluations);

    private long Steps => newton.Steps + (chosen == newton ? 0 : chosen.Steps);

    private int DefaultSteps => options.Method == Method.Gradient ? 10_000 : 1_000;

    /// <summary>Runs a start. When stopped, it returns the best stable gain that it has.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="observer">Hears of each step.</param>
    /// <param name="patience">A multiple of the default limit on steps.</param>
    /// <param name="stop">Ends the start early.</param>
    public StartOutcome Run(StartPlan plan, IIterationObserver? observer, int patience, CancellationToken stop)
    {
        Attach(observer, null, stop);
        history.Clear();
        long evaluations = Evaluations, steps = Steps;
        var outcome = new StartOutcome(plan.Index, plan.Source, StartEnd.Stopped);
        double[]? stable = null;
        try
        {
            stop.ThrowIfCancellationRequested();
            var draws = new Draws(options.Seed, plan.Index);
            double[]? z = FirstGain(plan, draws, stop);
            if (z is null)
            {
                outcome = outcome with { Source = StartSource.Random, LmiInfeasible = plan.Source == StartSource.Lmi };
                z = RandomStart.Fresh(reference.Units, draws);
            }
            problem.Gains.Confine(z);

            if (outcome.Source == StartSource.Given && solver.Cost(z) is var firstJ && double.IsFinite(firstJ))
                outcome = outcome with { FirstJ = firstJ };
            else if (stabilizer.Run(z, outcome.Source == StartSource.Random && !plan.Cautious ? draws : null) is var growth && !(growth < problem.GrowthLimit))
                return outcome with { End = StartEnd.NotStabilized, Growth = double.IsFinite(growth) ? growth : null, Evaluations = Evaluations - evaluations };

            (stable, steps) = (z, Steps);
            if (outcome.Source == StartSource.Random)
                solver.Shrink(z);
            Attach(observer, history, stop);
            double[] first = [.. z];
            outcome = outcome with { End = solver.Run(z, chosen, options.Tolerance, options.MaxIterations ?? patience * DefaultSteps, plan.Known), WallWeight = solver.WallWeight };
            if (solver.Joined && plan.Known is { } known)
                return outcome with { K = known.K, J = known.J, Iterations = (int)(Steps - steps), Evaluations = Evaluations - evaluations };
            if (outcome.FirstJ is not null && !solver.IsTrustworthy(z, outcome.End))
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
        double j = solver.Cost(z);
        outcome = outcome with { Iterations = (int)steps, Evaluations = evaluations };

        // On a large plant the check would hold up a stop for seconds.
        return double.IsFinite(j) && ((outcome.End == StartEnd.Stopped && problem.Plants[0].States > 100) || solver.IsTrustworthy(z, outcome.End))
            ? outcome with { K = problem.Gains.ToGain(z), J = j, History = j >= plan.CostToBeat ? null : history.ToArray() }
            : outcome with { End = outcome.End == StartEnd.Stopped ? StartEnd.Stopped : StartEnd.NotStabilized, Growth = problem.GrowthLimit };
    }

    private void Attach(IIterationObserver? observer, List<Iterate>? record, CancellationToken stop)
    {
        (newton.Observer, newton.History, newton.Stop) = (observer, record, stop);
        (chosen.Observer, chosen.History, chosen.Stop) = (observer, record, stop);
        costs.Stop = stop;
    }

    /// <summary>The parameters that the planned source gives; null for a fresh random draw, and where the source has none.</summary>
    private double[]? FirstGain(StartPlan plan, Draws draws, CancellationToken stop)
    {
        GainSet gains = problem.Gains;
        Regulator? regulator = reference.Regulators[plan.Ordinal % reference.Regulators.Length];
        switch (plan.Source)
        {
            case StartSource.Given:
                return gains.Nearest(plan.Anchor ?? (problem.Problem.K0 is { } k0 ? problem.FromUser(k0) : gains.Offset));
            case StartSource.Lmi when regulator is not null && LmiStart.Fits(problem):
                return LmiStart.Find(problem, regulator, plan.Ordinal, draws, stop) is { } gain ? gains.Nearest(gain) : null;
            case StartSource.Riccati when regulator is not null:
                regulator = plan.Ordinal == 0 ? regulator : Regulator.Of(RiccatiStart.Reweighted(regulator.Plant, draws, 2, draws.Decades(-3, 3)), stop);
                return regulator is null ? null : RiccatiStart.Project(gains, regulator);
            case StartSource.Random when plan.Anchor is not null && gains.Count > 0:
                return RandomStart.Around(gains.Nearest(plan.Anchor), plan.Partner is null ? null : gains.Nearest(plan.Partner), reference.Units, draws);
            case StartSource.Random when plan.Cautious:
                return stabilizer.TowardOpenLoop(RandomStart.Small(reference.Units, draws));
            default:
                return null;
        }
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>Does the computing for the search of one formulation, on any number of threads at once.</summary>
internal sealed class SearchWorker(Formulation problem, SolveOptions options)
{
    /// <summary>How many of the best basins may be finished in extended precision.</summary>
    private const int Rivals = 4;

    /// <summary>
    /// The search of a lower order runs on one thread, so a larger count of starts is only for the order that was asked.
    /// </summary>
    private const int MostLowerStarts = 256;

    /// <summary>
    /// A static gain that creeps toward its infimum in start after start is a good enough beginning long before that
    /// ends.
    /// </summary>
    private const int MostStaticEvaluations = 30_000;

    private readonly Stack<StartRunner> _idle = [];
    private readonly Turn _turn = new();
    private Regulators? _regulators;

    /// <summary>The starts that the default search runs, whatever they cost.</summary>
    public int LeastStarts { get; init; }

    /// <summary>The worker of a problem that differs only in its allowed gains, and so has the same regulators.</summary>
    public SearchWorker? SamePlants { get; init; }

    public ProblemOutline Outline(CancellationToken stop)
    {
        var (sizes, bound, solution) = Prepared(stop);
        return ProblemOutline.Of(problem, sizes, bound) with { IsSolved = solution is not null, LeastStarts = LeastStarts };
    }

    /// <summary>
    /// The best gains that this search finds for a controller with a state less. Starting from them, it can only do
    /// better.
    /// </summary>
    public KnownMinimum[] LowerOrder(CancellationToken stop)
    {
        if (options.UsesOnlyGiven || (options.Starts == 1 && problem.Guess is not null) || problem.Controller?.OneOrderLower() is not { } lower)
            return [];
        SolveOptions bounded = options with { Starts = options.Starts > MostLowerStarts ? MostLowerStarts : options.Starts };
        var worker = new SearchWorker(lower, bounded);
        if (worker.FindFixedMode(orNearly: false, stop) is { IsProved: true })
            return [];
        Tally tally = worker.Search(Hints.None, lower.Order > 0 ? long.MaxValue : MostStaticEvaluations, null, stop);
        return [.. tally.Basins.Take(Rivals).Select(basin => new KnownMinimum(basin.K(), basin.J()))];
    }

    /// <summary>The settled descents from given gains, and no other start.</summary>
    public Tally Descend(IReadOnlyList<double[]> gains, IIterationObserver? observer, CancellationToken stop)
    {
        ProblemOutline outline = Outline(stop);
        IEnumerable<StartPlan> plans = gains.Select((k, index) => new StartPlan(index, StartSource.Given, 0) { Anchor = k });
        return Settle(plans.Aggregate(Tally.Empty, (tally, plan) => tally.With(Start(plan, observer, stop), outline)),
            null, observer, stop);
    }

    /// <summary>A whole search on this thread, which hands out no further start after so many evaluations.</summary>
    public Tally Search(Hints hints, long mostEvaluations, IIterationObserver? observer, CancellationToken stop)
    {
        ProblemOutline outline = Outline(stop);
        outline = outline.IsSolved ? outline : outline with { LowerOrder = LowerOrder(stop) };
        var search = new MultiStart(outline, options, hints);
        while (search.Tally.Evaluations < mostEvaluations && search.TryNext(out StartPlan? plan))
            search.Record(Start(plan, observer, stop));
        KnownMinimum? below = outline.LowerOrder.FirstOrDefault();
        Tally tally = Settle(search.Conclusion(), below?.J, observer, stop);
        return tally.Basins.IsEmpty && stop.IsCancellationRequested ? WithUntunedGain(tally, below) : tally;
    }

    /// <summary>A solution that needed extended precision may exist only through the rounding of the plant, so it rules nothing out.</summary>
    public FixedMode? FindFixedMode(bool orNearly, CancellationToken stop) =>
        Prepared(stop) is { Solution: not { GainError: null } } prepared ? FixedModes.Find(problem, prepared.Sizes, orNearly, stop) : null;

    public StartOutcome Start(StartPlan plan, IIterationObserver? observer, CancellationToken stop)
    {
        try
        {
            return Prepared(stop).Solution is { } solution
                ? solution with { Index = plan.Index }
                : WithRunner(runner => runner.Run(plan, observer, stop), stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return new(plan.Index, plan.Source, StartEnd.Stopped);
        }
    }

    /// <summary>
    /// Gives the best starts the care that would be wasted on the others. No moderation raises J past the ceiling.
    /// </summary>
    public Tally Settle(Tally tally, double? ceiling, IIterationObserver? observer, CancellationToken stop)
    {
        try
        {
            if (tally.Basins.IsEmpty || Prepared(stop).Solution is not null)
                return tally;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return tally;
        }
        return WithRunner(runner => Settle(tally, ceiling, runner, observer, stop), stop);
    }

    /// <summary>
    /// For a search that was stopped before any start had a gain: the order below, the guess, or the gain nearest to
    /// zero.
    /// </summary>
    public Tally WithUntunedGain(Tally tally, KnownMinimum? lowerOrder)
    {
        GainSet gains = problem.Gains;
        double[]? grown = lowerOrder is null
            ? null
            : ControllerStart.WithState(problem, Prepared(default).Sizes, lowerOrder.K, 0, new(0, 0));
        double[] k = gains.ToGain(gains.Nearest(grown ?? problem.Guess ?? new double[gains.Offset.Length]));
        var evaluator = new Evaluator(problem, problem.Poles);
        double j = evaluator.Cost(k);
        if (!double.IsFinite(j) || !evaluator.Meets(k))
            return tally;
        var untuned = new StartOutcome(0, StartSource.Given, StartEnd.Stopped) { K = k, J = j };
        return tally with { Run = tally.Run + 1, Stabilized = 1, Basins = [Basin.Of(untuned, 0)] };
    }

    private Tally Settle(Tally tally, double? ceiling, StartRunner runner, IIterationObserver? observer, CancellationToken stop)
    {
        ProblemOutline outline = Outline(stop);
        void Rework(IEnumerable<Basin> basins, Func<StartOutcome, IIterationObserver?, CancellationToken, StartOutcome> work)
        {
            foreach (Basin basin in basins.ToArray())
                tally = tally.Basins.Contains(basin) ? tally.Replaced(basin, work(basin.Best, observer, stop), outline) : tally;
        }

        bool mayGoOn = options.MaxIterations is null;
        Rework(tally.Basins.Take(mayGoOn ? StartBudget.Continuations(tally) : 0).Where(basin => basin.Best.End == StartEnd.StepLimit), runner.Continue);
        Rework(tally.Basins.Take(mayGoOn ? 1 : 0).Where(basin => basin.Best.End == StartEnd.Flat), runner.Continue);

        Basin best = tally.Basins[0];
        if (best.Best.End is StartEnd.InfiniteGain or StartEnd.EdgeOfStability
            || (problem.IsHinf && best.Best.End == StartEnd.Converged)
            || (mayGoOn && !problem.HasNaturalBarrier && best.Best is { End: StartEnd.StepLimit or StartEnd.Stalled, GainError: null }))
        {
            // A moderate gain costs a little more than the extreme ones behind it, and still stays first.
            StartOutcome moderate = runner.Moderate(best.Best, ceiling, observer, stop);
            moderate = problem.IsHinf && moderate.End == StartEnd.Converged ? runner.Confirm(moderate, observer, stop) : moderate;
            return tally with { Basins = tally.Basins.SetItem(0, best with { Best = moderate }) };
        }

        // Rounding may have put another descent that it ended behind the best one.
        Rework(tally.Basins.Take(Rivals).Skip(1).Where(basin => basin.Best is { End: StartEnd.Stalled, GainError: null, WallWeight: null }
            && problem.HasNaturalBarrier && basin.J() < 1.01 * best.J()), runner.Confirm);
        best = tally.Basins[0];
        if (best.Best is not { End: StartEnd.Converged or StartEnd.Stalled, GainError: null })
            return tally;
        return tally with { Basins = tally.Basins.SetItem(0, best with { Best = runner.Confirm(best.Best, observer, stop) }) };
    }

    private T WithRunner<T>(Func<StartRunner, T> run, CancellationToken stop)
    {
        StartRunner? runner;
        lock (_idle)
            _idle.TryPop(out runner);
        runner ??= new StartRunner(problem, Prepared(stop).Sizes, options);
        T result = run(runner);
        lock (_idle)
            _idle.Push(runner);
        return result;
    }

    private Regulators Prepared(CancellationToken stop) => _regulators ?? _turn.Take(() => _regulators ??= Prepare(stop), stop);

    private Regulators Prepare(CancellationToken stop)
    {
        if (SamePlants?.Prepared(stop) is { } shared)
            return new(shared.Sizes.For(problem.Gains), shared.LowerBound, null);
        var sizes = new TypicalSizes(problem, stop);
        if (problem.IsHinf)
            return new(sizes, null, null);
        var bound = new FullStateBound(problem, sizes, stop);
        return new(sizes, bound.Cost, bound.Optimum is { } k && !options.AsksForSearch ? Solution(k, bound.Reached, stop) : null);
    }

    /// <summary>The Riccati gain as the outcome of a start; null where it breaks a limit, or rounding has spoilt it.</summary>
    private StartOutcome? Solution(double[] k, double least, CancellationToken stop)
    {
        var evaluator = new Evaluator(problem, problem.Poles) { Stop = stop };
        if (!evaluator.Meets(k))
            return null;
        var (j, error) = evaluator.CostWithError(k);
        bool isPlain = !Accuracy.IsDoubtful(j, error);
        if (!isPlain)
            (j, error) = new Evaluator(problem, problem.Poles, Precision.Refined) { Stop = stop }.CostWithError(k);

        // J can be so sharp that the nearest doubles to the best gain miss its cost.
        bool isOptimal = isPlain || (!Accuracy.IsDoubtful(j, error) && j - least <= 5 * Accuracy.Cost * j);
        bool missesLqg = problem.Order > 0 && j > least * (1 + 1e-8);
        return !double.IsFinite(j) || missesLqg
            ? null
            : new(0, StartSource.Riccati, isOptimal ? StartEnd.Converged : StartEnd.Stalled)
            {
                K = k,
                J = j,
                Error = error,
                GainError = isPlain ? null : 0,
                History = [new Iterate(j, 0, 0, 0)],
            };
    }

    /// <summary>What the Riccati equations give: sizes, a lower bound, and for a full-state problem its solution.</summary>
    private sealed record Regulators(TypicalSizes Sizes, double? LowerBound, StartOutcome? Solution);
}

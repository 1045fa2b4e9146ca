using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>Does the computing for the search of one formulation, on any number of threads at once.</summary>
internal sealed class SearchWorker(Formulation problem, SolveOptions options)
{
    private readonly Stack<StartRunner> _idle = [];
    private readonly Lock _sizesTurn = new();
    private TypicalSizes? _sizes;

    public ProblemOutline Outline(CancellationToken stop)
    {
        TypicalSizes sizes = Sizes(stop);
        return ProblemOutline.Of(problem, sizes, FullStateBound.Of(problem, sizes, stop));
    }

    public FixedMode? FindFixedMode(CancellationToken stop) => FixedModes.Find(problem, Sizes(stop).Units, stop);

    public StartOutcome Start(StartPlan plan, IIterationObserver? observer, CancellationToken stop) =>
        WithRunner(runner => runner.Run(plan, observer, stop), stop) ?? new(plan.Index, plan.Source, StartEnd.Stopped);

    /// <summary>Gives the best starts the care that would be wasted on the others.</summary>
    public Tally Settle(Tally tally, IIterationObserver? observer, CancellationToken stop)
    {
        bool mayGoOn = options.MaxIterations is null;
        Basin[] unfinished = [.. tally.Basins.Take(StartBudget.Continuations(tally)).Where(basin => basin.Best.End == StartEnd.StepLimit)];
        foreach (Basin basin in mayGoOn ? unfinished : [])
        {
            if (tally.Basins.Contains(basin) && WithRunner(runner => runner.Continue(basin.Best, observer, stop), stop) is { } outcome)
                tally = tally.Replaced(basin, outcome, ProblemOutline.Of(problem, Sizes(stop), null));
        }

        if (tally.Basins is not [var best, ..])
            return tally;
        bool isExtreme = best.Best.End is StartEnd.InfiniteGain or StartEnd.EdgeOfStability
            || (mayGoOn && !problem.HasNaturalBarrier && best.Best.End is StartEnd.StepLimit or StartEnd.Stalled);
        return isExtreme && WithRunner(runner => runner.Moderate(best.Best, observer, stop), stop) is { } moderate
            ? tally with { Basins = tally.Basins.SetItem(0, best with { Best = moderate }) }
            : tally;
    }

    /// <summary>For a search that was stopped before any start had a gain: the guess, or else the gain nearest to zero.</summary>
    public Tally WithUntunedGain(Tally tally)
    {
        GainSet gains = problem.Gains;
        double[] k = gains.ToGain(gains.Nearest(problem.Guess ?? new double[gains.Offset.Length]));
        double j = new Evaluator(problem, problem.Poles).Cost(k);
        if (!double.IsFinite(j))
            return tally;
        var untuned = new StartOutcome(0, StartSource.Given, StartEnd.Stopped) { K = k, J = j };
        return tally with { Run = tally.Run + 1, Stabilized = 1, Basins = [Basin.Of(untuned, 0)] };
    }

    /// <summary>Null where a stop comes before there is a runner.</summary>
    private StartOutcome? WithRunner(Func<StartRunner, StartOutcome> run, CancellationToken stop)
    {
        StartRunner? runner;
        lock (_idle)
            _idle.TryPop(out runner);
        try
        {
            runner ??= new StartRunner(problem, Sizes(stop), options);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return null;
        }
        StartOutcome outcome = run(runner);
        lock (_idle)
            _idle.Push(runner);
        return outcome;
    }

    private TypicalSizes Sizes(CancellationToken stop)
    {
        if (_sizes is { } known)
            return known;
        while (!_sizesTurn.TryEnter(50))
            stop.ThrowIfCancellationRequested();
        try
        {
            return _sizes ??= new TypicalSizes(problem, stop);
        }
        finally
        {
            _sizesTurn.Exit();
        }
    }
}

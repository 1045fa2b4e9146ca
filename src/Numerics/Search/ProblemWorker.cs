using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>Does the computing for the search of one problem, on any number of threads at once.</summary>
internal sealed class ProblemWorker
{
    /// <summary>How many times the usual steps the best start gets, if it had not settled.</summary>
    private const int Patience = 10;

    private readonly SolveOptions _options;
    private readonly Stack<StartRunner> _idle = [];
    private readonly Lock _referenceTurn = new();
    private Reference? _reference;

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public ProblemWorker(Problem problem, SolveOptions options)
    {
        _options = options;
        SizeCheck.Validate(problem, Math.Min(options.Threads ?? Environment.ProcessorCount, options.Starts ?? int.MaxValue));
        Problem = new PreparedProblem(problem);
        OptionsCheck.Validate(options, Problem);
    }

    public PreparedProblem Problem { get; }

    /// <summary>What planning needs to know, and the reason why the problem is infeasible if it is.</summary>
    public (Survey Survey, string? Infeasibility) Survey(CancellationToken stop)
    {
        Reference sizes = Reference(stop);
        return (Search.Survey.Of(Problem, sizes), Diagnosis.Infeasibility(Problem, sizes.Units, stop));
    }

    public StartOutcome Start(StartPlan plan, IIterationObserver? observer, int patience, CancellationToken stop)
    {
        StartRunner? runner;
        lock (_idle)
            _idle.TryPop(out runner);
        try
        {
            runner ??= new StartRunner(Problem, Reference(stop), _options);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return new StartOutcome(plan.Index, plan.Source, StartEnd.Stopped);
        }
        StartOutcome outcome = runner.Run(plan, observer, patience, stop);
        lock (_idle)
            _idle.Push(runner);
        return outcome;
    }

    /// <summary>Lets the best start go on, if the default limit on steps ended it.</summary>
    public Tally Settle(Tally tally, IIterationObserver? observer, CancellationToken stop)
    {
        if (_options.MaxIterations is not null || tally.Basins is not [{ Best.End: StartEnd.StepLimit } basin, ..])
            return tally;
        StartOutcome before = basin.Best, after = Start(new StartPlan(before.Index, StartSource.Given, 0) { Anchor = before.K }, observer, Patience, stop);
        if (!(after.J <= before.J))
            return tally;
        after = after with { Iterations = before.Iterations + after.Iterations, History = [.. before.History ?? [], .. after.History?.Skip(1) ?? []] };
        return tally with { Basins = tally.Basins.SetItem(0, basin with { Best = after }) };
    }

    /// <summary>For a search that was stopped before any start had a gain: K0, or else the gain nearest to zero, if it is stable.</summary>
    public Tally WithUntunedGain(Tally tally)
    {
        GainSet gains = Problem.Gains;
        double[] k = gains.ToGain(gains.Nearest(Problem.Problem.K0 is { } k0 ? Problem.FromUser(k0) : new double[gains.Offset.Length]));
        var costs = new ModelCosts(Problem.Plants);
        costs.Configure(0, Problem.GrowthLimit);
        double j = Problem.Combine(costs.Values(k));
        var untuned = new StartOutcome(0, StartSource.Given, StartEnd.Stopped) { K = k, J = j };
        return double.IsFinite(j) ? tally with { Run = tally.Run + 1, Stabilized = 1, Basins = [new Basin(untuned, [1, 0, 0, 0], StartSource.Given, 0)] } : tally;
    }

    private Reference Reference(CancellationToken stop)
    {
        if (_reference is { } known)
            return known;
        while (!_referenceTurn.TryEnter(50))
            stop.ThrowIfCancellationRequested();
        try
        {
            return _reference ??= new Reference(Problem, stop);
        }
        finally
        {
            _referenceTurn.Exit();
        }
    }
}

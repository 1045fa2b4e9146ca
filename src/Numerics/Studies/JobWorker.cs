using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>Does the work of one job, on any number of threads at once.</summary>
internal sealed class JobWorker(Job job)
{
    public const string TimeLimit = "The time limit", Interruption = "An interruption";

    /// <summary>The problems used last, the latest at the end.</summary>
    private readonly List<(int Item, Lazy<ModelLadder> Problem)> _recent = [];
    private readonly int _capacity = Capacity(job);
    private readonly Study _study = job.Study();

    /// <summary>Blocks until the work is done. When stopped or out of time, it soon returns what it has.</summary>
    public WorkOutcome Execute(Work work, IIterationObserver? observer, CancellationToken stop)
    {
        using CancellationTokenSource? timed = work.Deadline is null ? null : CancellationTokenSource.CreateLinkedTokenSource(stop);
        TimeSpan? left = work.Deadline - DateTimeOffset.UtcNow;
        if (left > TimeSpan.Zero)
            timed?.CancelAfter(left.Value);
        else
            timed?.Cancel();
        CancellationToken token = timed?.Token ?? stop;

        bool IsOutOfTime() => timed is not null && !stop.IsCancellationRequested;

        var outcome = new WorkOutcome(work.Item, work.Kind);
        try
        {
            if (_study.Execute(work, observer, token) is { } own)
                return own;
            ModelLadder ladder = Open(work.Item, release: work.Kind == WorkKind.Conclude);
            if (work.Search is { } search)
                return outcome with { Row = Conclude(work.Item, ladder, search, observer, IsOutOfTime, token) };
            var (problem, worker) = ladder.First(token);
            if (work.Start is { } plan)
                return outcome with { Start = worker.Start(plan, observer, token) };
            ProblemOutline? outline = problem.Infeasibility is null ? worker.Outline(token) : null;
            string? infeasibility = ladder.Infeasibility(token);
            if (infeasibility is null && outline is { IsSolved: false })
            {
                SizeCheck.RequireFewParameters(outline.Parameters, needsHessian: !problem.Formulation.IsSmooth);
                outline = outline with { LowerOrder = worker.LowerOrder(token) };
            }
            return outcome with { Outline = outline, Infeasibility = infeasibility };
        }
        catch (OperationCanceledException) when (work.Kind != WorkKind.Conclude && token.IsCancellationRequested)
        {
            return outcome with { Start = work.Start is { } plan ? new(plan.Index, plan.Source, StartEnd.Stopped) : null };
        }
        catch (InvalidProblemException fault)
        {
            var invalid = new Result { Status = Status.Invalid, Message = _study.MessageOf(work.Item, fault) };
            return outcome with { Row = _study.Row(work.Item, invalid) };
        }
    }

    /// <summary>Room for every problem that a node has work of at once. Many small ones are open together, but few large ones.</summary>
    private static int Capacity(Job job)
    {
        double largest = job.Entries.Max(entry => entry.Problem is { } problem ? SizeCheck.Bytes(problem, threads: 1) : 0);
        int threads = Math.Max(job.Options.Threads ?? 0, Environment.ProcessorCount);
        return (int)Math.Clamp(1e9 / (largest + 1), 2 * threads + 4, 40 * threads);
    }

    private ModelLadder Open(int item, bool release)
    {
        Lazy<ModelLadder> problem;
        lock (_recent)
        {
            int at = _recent.FindLastIndex(entry => entry.Item == item);
            problem = at >= 0 ? _recent[at].Problem : new(() => new(_study.ProblemOf(item), job.DiscretizeStep, job.Options));
            if (at >= 0 || _recent.Count == _capacity)
                _recent.RemoveAt(Math.Max(at, 0));
            if (!release)
                _recent.Add((item, problem));
        }
        return problem.Value;
    }

    private JobRow Conclude(
        int item, ModelLadder ladder, FinishedSearch search, IIterationObserver? observer, Func<bool> isOutOfTime,
        CancellationToken stop)
    {
        Ascent ascent = ladder.Climb(search, observer, stop);
        var ((problem, worker), tally, lowerBound) = ascent;
        if (search.Interruption is null && DelayCheck.Retuned(problem, tally, job.Options, observer, stop) is { } retuned)
            (problem, tally, ascent) = (retuned.Problem, retuned.Tally, ascent with { Loop = null });
        bool wasStopped = ascent.WasStopped
            || (tally.Basins is [{ Best.End: StartEnd.Stopped or StartEnd.StepLimit }, ..] && stop.IsCancellationRequested);
        string? interruption = search.Interruption ?? (!wasStopped ? null : isOutOfTime() ? TimeLimit : Interruption);
        string? infeasibility = search.Infeasibility ?? ascent.Infeasibility ?? problem.Infeasibility;
        bool isPlant = problem is { Sparse: null, HasStandIns: false };
        if (interruption is not null && infeasibility is null && tally.Basins.IsEmpty && _study.ProblemsStandAlone && isPlant)
            tally = worker.WithUntunedGain(tally, search.LowerOrder);
        Result result = infeasibility is null
            ? SearchResults.Of(problem, job.Options, tally, lowerBound, interruption)
            : GainResults.Blank(problem) with { Status = Status.Infeasible, Message = infeasibility, LowerBound = lowerBound, Notes = [] };
        result = ascent.Note is null ? result : result with { Notes = [.. result.Notes, ascent.Note] };
        if (result.Status == Status.NotStabilized && ascent.Failure is not null)
            result = result with { Message = ascent.Failure };
        else if (result.Status == Status.NotStabilized && Infeasibility.Doubt(problem, worker, stop) is { } doubt)
            result = result with { Message = $"{result.Message} {doubt}" };
        if (tally.Basins is [var best, ..])
        {
            var performance = new Performance(problem.Formulation, best.K(), ascent.Loop);
            result = GainResults.Describe(result, problem, performance, best.Best.WallWeight, _study.CostBasis(item, problem), stop);
        }
        JobRow row = _study.Row(item, result);
        bool canComplete = (interruption is null || result.K is not null) && !problem.HasStandIns;
        return canComplete ? _study.Complete(row, problem, search.Shared, stop) : row;
    }
}

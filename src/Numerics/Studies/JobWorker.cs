using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>Does the work of one job, on any number of threads at once.</summary>
internal sealed class JobWorker(Job job)
{
    public const string TimeLimit = "The time limit", Interruption = "An interruption";

    /// <summary>The problems used last, the latest at the end.</summary>
    private readonly List<(int Item, Lazy<ProblemWorker> Worker)> _recent = [];
    private readonly int _capacity = Capacity(job);
    private readonly int _rows = job.RowCount();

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

        var outcome = new WorkOutcome(work.Item, work.Kind);
        try
        {
            ProblemWorker worker = WorkerOf(work.Item, release: work.Kind == WorkKind.Conclude);
            if (work.Start is { } plan)
                return outcome with { Start = worker.Start(plan, observer, patience: 1, token) };
            if (work.Findings is { } findings)
                return outcome with { Row = Conclude(work.Item, worker, findings, observer, token) };
            var (survey, infeasibility) = worker.Survey(token);
            return outcome with { Survey = survey, Infeasibility = infeasibility };
        }
        catch (OperationCanceledException) when (work.Kind == WorkKind.Survey && token.IsCancellationRequested)
        {
            return outcome;
        }
        catch (InvalidProblemException fault)
        {
            string message = work.Item == _rows ? fault.Message : JobProblems.ErrorOf(job, work.Item) ?? JobProblems.OriginOf(job, work.Item) + fault.Message;
            return outcome with { Row = Row(work.Item, new Result { Status = Status.Invalid, Message = message }) };
        }
    }

    /// <summary>Room for every problem that a node has work of at once. Many small ones are open together, but few large ones.</summary>
    private static int Capacity(Job job)
    {
        double largest = job.Entries.Max(entry => entry.Problem is { } problem ? SizeCheck.Bytes(problem, threads: 1) : 0);
        int threads = Math.Max(job.Options.Threads ?? 0, Environment.ProcessorCount);
        return (int)Math.Clamp(1e9 / (largest + 1), 2 * threads + 4, 40 * threads);
    }

    private ProblemWorker WorkerOf(int item, bool release)
    {
        Lazy<ProblemWorker> worker;
        lock (_recent)
        {
            int at = _recent.FindLastIndex(entry => entry.Item == item);
            worker = at >= 0 ? _recent[at].Worker : new(() => new ProblemWorker(ProblemOf(item), job.Options));
            if (at >= 0 || _recent.Count == _capacity)
                _recent.RemoveAt(Math.Max(at, 0));
            if (!release)
                _recent.Add((item, worker));
        }
        return worker.Value;
    }

    private Problem ProblemOf(int item) =>
        item == _rows ? SharedProblem.Of(job) : JobProblems.ProblemOf(job, item) ?? throw new InvalidProblemException("There is no problem.");

    private JobRow Row(int item, Result result) => new(item, result with { Name = item == _rows ? "fleet" : JobProblems.NameOf(job, item), Seed = job.Options.Seed })
    {
        Point = job.Kind == JobKind.Sweep ? JobProblems.PointOf(job, item) : null,
        Advice = job.Kind == JobKind.Fleet ? FleetAdvice.Failed : null,
    };

    private JobRow Conclude(int item, ProblemWorker worker, Findings findings, IIterationObserver? observer, CancellationToken stop)
    {
        PreparedProblem problem = worker.Problem;
        Tally tally = findings.Interruption is null ? worker.Settle(findings.Tally, observer, stop) : findings.Tally;
        string? interruption = findings.Interruption ?? (tally.Basins is [{ Best.End: StartEnd.Stopped or StartEnd.StepLimit }, ..] && stop.IsCancellationRequested ? "A stop" : null);
        if (interruption is not null && tally.Basins.IsEmpty && job.Kind == JobKind.Solve)
            tally = worker.WithUntunedGain(tally);

        Result result = findings.Infeasibility is { } reason
            ? new Result { Status = Status.Infeasible, Message = reason }
            : Verdict.Of(problem, job.Options, tally, findings.LowerBound, interruption);
        result = result with { Feedback = problem.Problem.Feedback, LowerBound = findings.LowerBound };
        if (tally.Basins is [var best, ..])
            result = Assessment.Describe(result, problem, best.K(), best.Best.WallWeight, job.Kind == JobKind.Sweep ? new PreparedProblem(JobProblems.WithBaseWeights(job, item)) : problem, stop);
        JobRow row = Row(item, result);
        return job.Kind == JobKind.Fleet && item < _rows && (interruption is null || result.K is not null)
            ? FleetAdvice.Advise(row, problem, job.MinImprovement, findings.Shared, stop)
            : row;
    }
}

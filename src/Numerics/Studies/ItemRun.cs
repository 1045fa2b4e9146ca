using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>One problem of a job on its way through preparation, starts and conclusion.</summary>
internal sealed class ItemRun(int item, SolveOptions options, DateTimeOffset began, DateTimeOffset? deadline, MultiStart? search = null)
{
    private bool _preparing, _prepared = search is not null, _concluding, _stopped;
    private string? _infeasibility;
    private double? _lowerBound = search?.Outline.LowerBound;

    public int Item => item;

    public DateTimeOffset Began => began;

    /// <summary>Its share of the time of the job.</summary>
    public double Seconds { get; set; }

    public MultiStart? Search { get; private set; } = search;

    /// <summary>What the conclusion was given.</summary>
    public FinishedSearch? Finished { get; private set; }

    /// <summary>The next work, or null while the problem waits for outcomes.</summary>
    public Work? Next(Result? shared)
    {
        if (!_prepared && !_preparing && !_stopped)
        {
            _preparing = true;
            return new Work(item, WorkKind.Prepare) { Deadline = deadline };
        }
        if (Search is not null && Search.TryNext(out StartPlan? plan))
            return new Work(item, WorkKind.Start, plan) { Deadline = deadline };
        if (_preparing || _concluding || Search is { IsFinished: false })
            return null;

        _concluding = true;
        bool cutShort = Search?.WasCutShort ?? _infeasibility is null;
        Finished = new FinishedSearch(Search?.Conclusion() ?? Tally.Empty, _lowerBound)
        {
            LowerOrder = Search?.Outline.LowerOrder.FirstOrDefault(),
            Infeasibility = _infeasibility,
            Interruption = !cutShort ? null : DateTimeOffset.UtcNow >= deadline - TimeSpan.FromMilliseconds(20) ? JobWorker.TimeLimit : JobWorker.Interruption,
            Shared = shared,
        };
        return new Work(item, WorkKind.Conclude) { Deadline = deadline, Search = Finished };
    }

    /// <summary>Takes the outcome of a preparation; the hints come from these neighbours.</summary>
    public void Prepared(WorkOutcome outcome, IReadOnlyList<Hints> neighbours)
    {
        if (!_preparing)
            return;
        (_preparing, _prepared, _infeasibility, _lowerBound) = (false, true, outcome.Infeasibility, outcome.Outline?.LowerBound);
        if (outcome is not { Outline: { } outline, Infeasibility: null })
            return;
        Search = new MultiStart(outline, options, Hints.Join(neighbours, outline));
        if (_stopped)
            Search.Stop();
    }

    public void Stop()
    {
        _stopped = true;
        Search?.Stop();
    }
}

using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>One problem of a job on its way through survey, starts and conclusion.</summary>
internal sealed class ItemRun(int item, SolveOptions options, DateTimeOffset began, DateTimeOffset? deadline, MultiStart? search = null)
{
    private bool _surveying, _surveyed = search is not null, _concluding, _stopped;
    private string? _infeasibility;
    private double? _lowerBound = search?.Survey.LowerBound;

    public int Item => item;

    public DateTimeOffset Began => began;

    /// <summary>Its share of the time of the job.</summary>
    public double Seconds { get; set; }

    public MultiStart? Search { get; private set; } = search;

    /// <summary>What the conclusion was given.</summary>
    public Findings? Findings { get; private set; }

    /// <summary>The next work, or null while the problem waits for outcomes.</summary>
    public Work? Next(Result? shared)
    {
        if (!_surveyed && !_surveying && !_stopped)
        {
            _surveying = true;
            return new Work(item, WorkKind.Survey) { Deadline = deadline };
        }
        if (Search is not null && Search.TryNext(out StartPlan? plan))
            return new Work(item, WorkKind.Start, plan) { Deadline = deadline };
        if (_surveying || _concluding || Search is { IsFinished: false })
            return null;

        _concluding = true;
        bool cutShort = Search?.WasCutShort ?? _infeasibility is null;
        Findings = new Findings(Search?.Conclusion() ?? Tally.Empty, _lowerBound)
        {
            Infeasibility = _infeasibility,
            Interruption = !cutShort ? null : DateTimeOffset.UtcNow >= deadline - TimeSpan.FromMilliseconds(20) ? JobWorker.TimeLimit : JobWorker.Interruption,
            Shared = shared,
        };
        return new Work(item, WorkKind.Conclude) { Deadline = deadline, Findings = Findings };
    }

    /// <summary>Takes the outcome of a survey; the hints come from these neighbours.</summary>
    public void Surveyed(WorkOutcome outcome, IReadOnlyList<Hints> neighbours)
    {
        if (!_surveying)
            return;
        (_surveying, _surveyed, _infeasibility, _lowerBound) = (false, true, outcome.Infeasibility, outcome.Survey?.LowerBound);
        if (outcome is not { Survey: { } survey, Infeasibility: null })
            return;
        Search = new MultiStart(survey, options, Hints.Join(neighbours, survey));
        if (_stopped)
            Search.Stop();
    }

    public void Stop()
    {
        _stopped = true;
        Search?.Stop();
    }
}

using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>One problem of a job on its way through survey, starts and conclusion.</summary>
internal sealed class ItemRun(int item, SolveOptions options, DateTimeOffset began, DateTimeOffset? deadline, MultiStart? search = null)
{
    private bool surveying, surveyed = search is not null, concluding, stopped;
    private string? infeasibility;
    private double? lowerBound = search?.Survey.LowerBound;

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
        if (!surveyed && !surveying && !stopped)
        {
            surveying = true;
            return new Work(item, WorkKind.Survey) { Deadline = deadline };
        }
        if (Search is not null && Search.TryNext(out StartPlan? plan))
            return new Work(item, WorkKind.Start, plan) { Deadline = deadline };
        if (surveying || concluding || Search is { IsFinished: false })
            return null;

        concluding = true;
        bool cutShort = Search?.WasCutShort ?? infeasibility is null;
        Findings = new Findings(Search?.Conclusion() ?? Tally.Empty, lowerBound)
        {
            Infeasibility = infeasibility,
            Interruption = !cutShort ? null : DateTimeOffset.UtcNow >= deadline - TimeSpan.FromMilliseconds(20) ? JobWorker.TimeLimit : JobWorker.Interruption,
            Shared = shared,
        };
        return new Work(item, WorkKind.Conclude) { Deadline = deadline, Findings = Findings };
    }

    /// <summary>Takes the outcome of a survey; the hints come from these neighbours.</summary>
    public void Surveyed(WorkOutcome outcome, IReadOnlyList<Hints> neighbours)
    {
        if (!surveying)
            return;
        (surveying, surveyed, infeasibility, lowerBound) = (false, true, outcome.Infeasibility, outcome.Survey?.LowerBound);
        if (outcome is not { Survey: { } survey, Infeasibility: null })
            return;
        Search = new MultiStart(survey, options, Hints.Join(neighbours, survey));
        if (stopped)
            Search.Stop();
    }

    public void Stop()
    {
        stopped = true;
        Search?.Stop();
    }
}

using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>All that a search needs to go on.</summary>
/// <param name="Survey">The problem.</param>
/// <param name="Hints">The minima of similar problems.</param>
/// <param name="Tally">The merged starts.</param>
/// <param name="RoundEnd">The index after the last start of this round.</param>
/// <param name="Anchors">The basins as they were when this round began.</param>
/// <param name="Waiting">The outcomes of hints, and of starts that came in ahead of their turn.</param>
internal sealed record SearchState(
    Survey Survey, Hints Hints, Tally Tally, int RoundEnd, ImmutableArray<Basin> Anchors, IReadOnlyList<StartOutcome> Waiting);

/// <summary>The search of one problem: hands out starts in rounds and merges their outcomes in the order of their indices.</summary>
/// <remarks>
/// A start depends only on earlier rounds, so neither the order nor the place of execution changes a bit.
/// Hints are merged last and steer nothing: unless they end the search early, it holds every start of one without them.
/// </remarks>
internal sealed class MultiStart
{
    private readonly Survey survey;
    private readonly SolveOptions options;
    private readonly Hints hints;
    private readonly Dictionary<int, StartOutcome> waiting;
    private Tally tally;
    private ImmutableArray<Basin> anchors;
    private int roundEnd, next, outstanding;
    private bool stopped;

    public MultiStart(Survey survey, SolveOptions options, Hints hints)
        : this(new SearchState(survey, hints, Tally.Empty, Effort.Opening(survey, options, hints), [], []), options)
    {
    }

    public MultiStart(SearchState state, SolveOptions options)
    {
        (survey, hints, tally, roundEnd, anchors) = (state.Survey, state.Hints, state.Tally, state.RoundEnd, state.Anchors);
        this.options = options;
        waiting = state.Waiting.ToDictionary(outcome => outcome.Index);
        next = -hints.Gains.Count;
        if (state.Waiting.Any(outcome => outcome.End == StartEnd.Stopped))
            (stopped, WasCutShort) = (true, true);
    }

    public Survey Survey => survey;

    /// <summary>Whether a stop came before the search had run its course.</summary>
    public bool WasCutShort { get; private set; }

    public bool IsFinished => stopped ? outstanding == 0 : tally.Run == roundEnd && HintsAreIn;

    public double Fraction => (double)tally.Run / (options.Starts ?? roundEnd + 16);

    public double? BestJ => tally.Basins.IsEmpty ? null : tally.Basins[0].J();

    /// <summary>The starts merged so far.</summary>
    public Tally Tally => tally;

    private bool HintsAreIn => Enumerable.Range(-hints.Gains.Count, hints.Gains.Count).All(waiting.ContainsKey);

    public SearchState State() => new(survey, hints, tally, roundEnd, anchors, [.. waiting.Values]);

    public bool TryNext([NotNullWhen(true)] out StartPlan? plan)
    {
        while (next < roundEnd && IsIn(next))
            next = next < 0 ? next + 1 : Math.Max(next + 1, tally.Run);
        plan = stopped || next >= roundEnd ? null
            : next < 0 ? new StartPlan(next, StartSource.Given, 0) { Anchor = hints.Gains[~next] }
            : Planner.Plan(next, survey, options, anchors);
        if (plan is null)
            return false;
        next++;
        outstanding++;
        return true;
    }

    /// <summary>Takes an outcome; false for one that is in already, or was never handed out.</summary>
    public bool Record(StartOutcome outcome)
    {
        if (outcome.Index >= next || outcome.Index < -hints.Gains.Count || IsIn(outcome.Index))
            return false;
        outstanding--;
        waiting[outcome.Index] = outcome;
        if (outcome.End == StartEnd.Stopped)
            Stop();
        while (!stopped && waiting.Remove(tally.Run, out StartOutcome? due))
            tally = tally.With(due, survey);
        if (!stopped && tally.Run == roundEnd && HintsAreIn)
            BeginRound();
        return true;
    }

    /// <summary>Hands out no more starts.</summary>
    public void Stop()
    {
        WasCutShort |= !IsFinished;
        stopped = true;
    }

    /// <summary>Everything that came in, hints included.</summary>
    public Tally Conclusion() => waiting.Values
        .Where(outcome => outcome.End != StartEnd.Stopped || outcome.K is not null)
        .OrderBy(outcome => (uint)outcome.Index)
        .Aggregate(tally, (merged, outcome) => merged.With(outcome, survey));

    private bool IsIn(int index) => (index >= 0 && index < tally.Run) || waiting.ContainsKey(index);

    private void BeginRound()
    {
        int firstRound = Effort.FirstRound(survey, options);
        if (tally.Run >= firstRound)
            (anchors, roundEnd) = (tally.Basins, roundEnd + Effort.NextRound(survey, options, tally));
        else if (!hints.AreConfirmed([.. waiting.Values], tally, survey))
            (anchors, roundEnd) = (Effort.IsSmall(survey) ? tally.Basins : [], firstRound);
    }
}

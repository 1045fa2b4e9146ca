using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>All that a search needs to go on.</summary>
/// <param name="Outline">The problem.</param>
/// <param name="Hints">The minima of similar problems.</param>
/// <param name="Tally">The merged starts.</param>
/// <param name="RoundEnd">The index after the last start of this round.</param>
/// <param name="Anchors">The basins as they were when this round began.</param>
/// <param name="Waiting">The outcomes of hints, and of starts that came in ahead of their turn.</param>
/// <param name="IsHard">Whether over a third of the starts had found no stable gain when this round began.</param>
internal sealed record SearchState(
    ProblemOutline Outline, Hints Hints, Tally Tally, int RoundEnd, ImmutableArray<Basin> Anchors, IReadOnlyList<StartOutcome> Waiting,
    bool IsHard = false);

/// <summary>The search of one problem: hands out starts in rounds and merges their outcomes in the order of their indices.</summary>
/// <remarks>
/// A start depends only on earlier rounds, so neither the order nor the place of execution changes a bit.
/// Hints are merged last and steer nothing: unless they end the search early, it holds every start of one without them.
/// </remarks>
internal sealed class MultiStart
{
    private readonly ProblemOutline _outline;
    private readonly SolveOptions _options;
    private readonly Hints _hints;
    private readonly Dictionary<int, StartOutcome> _waiting;
    private Tally _tally;
    private ImmutableArray<Basin> _anchors;
    private int _roundEnd, _next, _outstanding;
    private bool _stopped, _isHard;

    public MultiStart(ProblemOutline outline, SolveOptions options, Hints hints)
        : this(new SearchState(outline, hints, Tally.Empty, StartBudget.Opening(outline, options, hints), [], []), options)
    {
    }

    public MultiStart(SearchState state, SolveOptions options)
    {
        (_outline, _hints, _tally, _roundEnd, _anchors) = (state.Outline, state.Hints, state.Tally, state.RoundEnd, state.Anchors);
        (_options, _isHard) = (options, state.IsHard);
        _waiting = state.Waiting.ToDictionary(outcome => outcome.Index);
        _next = -_hints.Gains.Count;
        if (state.Waiting.Any(outcome => outcome.End == StartEnd.Stopped))
            (_stopped, WasCutShort) = (true, true);
    }

    public ProblemOutline Outline => _outline;

    /// <summary>Whether a stop came before the search had run its course.</summary>
    public bool WasCutShort { get; private set; }

    public bool IsFinished => _stopped ? _outstanding == 0 : _tally.Run == _roundEnd && HintsAreIn;

    public double Fraction => (double)_tally.Run / (_options.Starts ?? _roundEnd + 16);

    public double? BestJ => _tally.Basins.IsEmpty ? null : _tally.Basins[0].J();

    /// <summary>The starts merged so far.</summary>
    public Tally Tally => _tally;

    private bool HintsAreIn => Enumerable.Range(-_hints.Gains.Count, _hints.Gains.Count).All(_waiting.ContainsKey);

    public SearchState State() => new(_outline, _hints, _tally, _roundEnd, _anchors, [.. _waiting.Values], _isHard);

    public bool TryNext([NotNullWhen(true)] out StartPlan? plan)
    {
        while (_next < _roundEnd && IsIn(_next))
            _next = _next < 0 ? _next + 1 : Math.Max(_next + 1, _tally.Run);
        plan = _stopped || _next >= _roundEnd ? null
            : _next < 0 ? new StartPlan(_next, StartSource.Given, 0) { Anchor = _hints.Gains[~_next] }
            : Planner.Plan(_next, _outline, _options, _anchors) with { Patient = _isHard && _next % 4 != 0 };
        if (plan is null)
            return false;
        _next++;
        _outstanding++;
        return true;
    }

    /// <summary>Takes an outcome; false for one that is in already, or was never handed out.</summary>
    public bool Record(StartOutcome outcome)
    {
        if (outcome.Index >= _next || outcome.Index < -_hints.Gains.Count || IsIn(outcome.Index))
            return false;
        _outstanding--;
        _waiting[outcome.Index] = outcome;
        if (outcome.End == StartEnd.Stopped)
            Stop();
        while (!_stopped && _waiting.Remove(_tally.Run, out StartOutcome? due))
            _tally = _tally.With(due, _outline);
        if (!_stopped && _tally.Run == _roundEnd && HintsAreIn)
            BeginRound();
        return true;
    }

    /// <summary>Hands out no more starts.</summary>
    public void Stop()
    {
        WasCutShort |= !IsFinished;
        _stopped = true;
    }

    /// <summary>Everything that came in, hints included.</summary>
    public Tally Conclusion() => _waiting.Values
        .Where(outcome => outcome.End != StartEnd.Stopped || outcome.K is not null)
        .OrderBy(outcome => (uint)outcome.Index)
        .Aggregate(_tally, (merged, outcome) => merged.With(outcome, _outline));

    private bool IsIn(int index) => (index >= 0 && index < _tally.Run) || _waiting.ContainsKey(index);

    private void BeginRound()
    {
        int firstRound = StartBudget.FirstRound(_outline, _options);
        if (_tally.Run >= firstRound)
        {
            (_anchors, _roundEnd) = (_tally.Basins, _roundEnd + StartBudget.NextRound(_outline, _options, _tally));
            _isHard = 3 * (_tally.Stabilized + _tally.Missed) < 2 * _tally.Run;
        }
        else if (!_hints.AreConfirmed([.. _waiting.Values], _tally, _outline))
        {
            (_anchors, _roundEnd) = (StartBudget.IsSmall(_outline) ? _tally.Basins : [], firstRound);
        }
    }
}

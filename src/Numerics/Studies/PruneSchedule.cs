using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Gainsmith.Numerics.Starts;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Numerics.Studies;

/// <summary>Hands out the trials of a <see cref="FrontSearch"/>, and when that is over a row for each count of its front.</summary>
/// <remarks>Trials are numbered in the order of their rounds. A checkpoint holds their outcomes, which are played again.</remarks>
internal sealed class PruneSchedule : ISchedule
{
    /// <summary>How far ahead of the first missing row one is worked out.</summary>
    private const int Window = 64;

    private const string CutShort = "A stop ended the prune, so sparser or better structures may exist.";

    private readonly PruneStudy _study;
    private readonly FrontEffort _effort;
    private readonly FrontSearch _search;
    private readonly IEnumerator<Trial[]> _rounds;
    private readonly Dictionary<int, TrialOutcome> _outcomes;
    private readonly Dictionary<int, JobRow> _finished;
    private readonly HashSet<int> _running = [];
    private readonly long _resumed = Stopwatch.GetTimestamp();
    private Trial[] _round = [];
    private List<(int Count, Candidate? Best)>? _front;
    private DateTimeOffset? _began;
    private int _firstTrial, _nextTrial, _awaited, _taken, _nextRow;
    private long _startsDone;
    private double _seconds;
    private bool _stopped, _isComplete;

    public PruneSchedule(PruneStudy study, JobCheckpoint checkpoint)
    {
        (_study, _effort) = (study, FrontEffort.For(study.ProblemOf(0), study.Space, study.Pruning));
        _search = new(study.Space, _effort, study.Pruning.MaxLoss);
        _rounds = _search.Rounds().GetEnumerator();
        _outcomes = checkpoint.Trials?.ToDictionary() ?? [];
        _finished = (checkpoint.Finished ?? []).ToDictionary(row => row.Index);
        (_taken, _nextRow, _startsDone, _began) =
            (checkpoint.RowsTaken, checkpoint.RowsTaken, checkpoint.StartsDone, checkpoint.Began);
        Advance();
        if (checkpoint.Stopped)
            Stop();
    }

    public bool IsFinished => _front is not null && _taken + _finished.Count >= _front.Count;

    public JobProgress Progress => new(
        _taken + _finished.Count, _front?.Count ?? _study.RowCount, _startsDone, IsFinished
            ? 1 : _search.Fraction, _search.Unpruned?.Outcome.Best?.J);

    private DateTimeOffset? Deadline => _study.Job.Options.TimeLimit is { Days: < 40 } limit ? _began + limit : null;

    public bool TryNext([NotNullWhen(true)] out Work? work, bool queued)
    {
        _began ??= DateTimeOffset.UtcNow;
        work = _front is null ? NextTrial() : NextRow(_front);
        return work is not null;
    }

    public void Record(WorkOutcome outcome)
    {
        if (outcome is { Kind: WorkKind.Conclude, Row: { } row })
        {
            if (row.Index >= _taken)
                _finished.TryAdd(row.Index, Completed(row));
            return;
        }
        if (!_running.Remove(outcome.Item))
            return;
        if (outcome.Row is { } invalid)
        {
            (_front, _finished[0], _nextRow) = ([(0, null)], invalid with { Index = 0 }, 1);
            return;
        }

        // Of the trials that a stop cut short, only the unpruned one is worth a row.
        bool wasCutShort = outcome is { Tried: null } or { Start.End: StartEnd.Stopped };
        if (!wasCutShort || outcome.Item == 0)
        {
            _outcomes[outcome.Item] = outcome.Tried ?? new(new(0, 0, 0));
            (_awaited, _startsDone) = (_awaited - 1, _startsDone + _outcomes[outcome.Item].Starts.Run);
        }
        _stopped |= wasCutShort || DateTimeOffset.UtcNow >= Deadline;
        Advance();
    }

    public bool TryTakeRow([NotNullWhen(true)] out JobRow? row)
    {
        bool isIn = _finished.Remove(_taken, out row);
        _taken += isIn ? 1 : 0;
        return isIn;
    }

    public void Stop()
    {
        _stopped = true;
        Advance();
    }

    public JobCheckpoint Checkpoint() => new(_taken)
    {
        StartsDone = _startsDone,
        Stopped = _stopped,
        Began = _began,
        Finished = [.. _finished.Values],
        Trials = _outcomes.ToDictionary(),
    };

    private Work? NextTrial()
    {
        while (_nextTrial < _firstTrial + _round.Length && _outcomes.ContainsKey(_nextTrial))
            _nextTrial++;
        if (_stopped || _nextTrial == _firstTrial + _round.Length)
            return null;
        _running.Add(_nextTrial);
        return new(_nextTrial, WorkKind.Start) { Trial = _round[_nextTrial++ - _firstTrial], Deadline = Deadline };
    }

    private Work? NextRow(List<(int Count, Candidate? Best)> front)
    {
        while (_finished.ContainsKey(_nextRow))
            _nextRow++;
        if (_nextRow >= Math.Min(front.Count, _taken + Window))
            return null;
        Candidate? best = front[_nextRow].Best;
        return new(_nextRow++, WorkKind.Conclude) { Trial = best is null ? null : new(best.Mask, 0, []), Tried = best?.Outcome, Deadline = Deadline };
    }

    /// <summary>Goes on to the first round that lacks an outcome, or to the rows.</summary>
    private void Advance()
    {
        while (_front is null && (_awaited == 0 || (_stopped && _running.Count == 0)))
        {
            foreach (var (place, trial) in _round.Index())
            {
                if (_outcomes.TryGetValue(_firstTrial + place, out TrialOutcome? outcome))
                    _search.Take(trial, outcome);
            }
            _isComplete = _awaited == 0 && _search.Unpruned?.Outcome.Best?.End != StartEnd.Stopped && !_rounds.MoveNext();
            if (_isComplete || _awaited > 0 || ReferenceEquals(_round, _rounds.Current))
            {
                (_front, _seconds) = (_search.Front(_isComplete), Stopwatch.GetElapsedTime(_resumed).TotalSeconds);
                return;
            }
            (_firstTrial, _round) = (_firstTrial + _round.Length, _rounds.Current);
            (_nextTrial, _awaited) = (_firstTrial, Enumerable.Range(_firstTrial, _round.Length)
                .Count(trial => !_outcomes.ContainsKey(trial)));
        }
    }

    /// <summary>Adds what only the whole front can say of a row. Each has an equal share of the time.</summary>
    private JobRow Completed(JobRow row)
    {
        var (count, best) = _front![row.Index];
        Result result = best is null ? WithoutGain(row.Result, count) : row.Result;
        bool isExhaustive = _isComplete && _effort == FrontEffort.Exhaustive;
        double? loss = result.J is null ? null : best!.J == _search.Unpruned!.J ? 0 : best.J / _search.Unpruned.J - 1;
        return row with
        {
            Result = result with { SolveSeconds = _seconds / _front.Count, Notes = _isComplete ? result.Notes : [.. result.Notes, CutShort] },
            Front = new(count, result.J is null ? null : _study.Space.Structure(best!.Mask), loss, isExhaustive),
        };
    }

    private Result WithoutGain(Result blank, int count)
    {
        string kept = $"{count} of {_study.Space.Parts.Length} {_study.Pruning.Plural}";
        TrialOutcome[] tried = [.. _search.Tried(count).Select(candidate => candidate.Outcome)];
        var starts = new StartCounts(tried.Sum(outcome => outcome.Starts.Run), tried.Sum(outcome => outcome.Starts.Stabilized), 0);

        // A structure that was not tried lies within one that has no gain. That proves something only if each of those has a proof.
        bool isProved = _effort == FrontEffort.Exhaustive && _study.Space.Counts.Where(other => other >= count)
            .SelectMany(_search.Tried)
            .All(candidate => candidate.Outcome.IsInfeasible
                || (candidate.Outcome.Best is not null && StructureSpace.CountOf(candidate.Mask) > count));
        var (status, message) = isProved ? (Status.Infeasible, $"No gain works with {kept}: each such structure is proved infeasible.")
            : tried.Any(outcome => outcome.MissedLimits)
                ? (Status.NotMet, $"No gain within the limits was found with {kept}, though none is ruled out.")
            : (Status.NotStabilized, $"No stable gain was found with {kept}, though none is ruled out.");
        return blank with { Status = status, Message = message, Starts = starts };
    }
}

using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;

namespace Gainsmith.Numerics.Studies;

/// <summary>The schedule of a study whose problems are known beforehand.</summary>
/// <remarks>Earlier problems come first; a later one opens only when they have no work to give.</remarks>
internal sealed class ItemSchedule : ISchedule
{
    /// <summary>How far ahead of the first missing row a problem may open.</summary>
    private const int Window = 1024;

    private readonly Job _job;
    private readonly Study _study;
    private readonly Pilots _pilots;
    private readonly int _rows;
    private readonly List<ItemRun> _open = [];
    private readonly Dictionary<int, JobRow> _finished;
    private readonly Dictionary<int, PilotResult> _pilotResults;
    private int _taken, _firstUnopened;
    private long _startsDone, _lastEvent = Stopwatch.GetTimestamp();
    private double? _lastJ;
    private DateTimeOffset? _began;
    private bool _stopped;

    public ItemSchedule(Study study, JobCheckpoint checkpoint)
    {
        Job job = study.Job;
        (_job, _study) = (job, study);
        (_pilots, _rows) = (_study.Pilots(), _study.RowCount);
        (_taken, _firstUnopened, _startsDone, _began) = (checkpoint.RowsTaken, checkpoint.RowsTaken, checkpoint.StartsDone, checkpoint.Began);
        _finished = (checkpoint.Finished ?? []).ToDictionary(row => row.Index);
        _pilotResults = (checkpoint.Pilots ?? []).ToDictionary(result => result.Item);
        foreach (ItemCheckpoint item in checkpoint.Open ?? [])
            _open.Add(new ItemRun(item.Item, job.Options, item.Began, Deadline(item.Began), new MultiStart(item.Search, job.Options)) { Seconds = item.Seconds });
        if (checkpoint.Stopped)
            Stop();
    }

    public bool IsFinished => _open.Count == 0 && (Abandoned || FirstUnopened() == _rows);

    public JobProgress Progress
    {
        get
        {
            int done = Math.Min(_rows, _taken + _finished.Count);
            MultiStart? current = _open.Count > 0 ? _open[0].Search : null;
            double fraction = (done + _open.Sum(item => item.Item < _rows ? item.Search?.Fraction ?? 0 : 0)) / Math.Max(_rows, 1);
            return new JobProgress(done, _rows, _startsDone, Math.Min(fraction, 1), current?.BestJ ?? _lastJ) { Current = current?.Tally.Counts() };
        }
    }

    /// <summary>After a stop, `solve` still owes a row for each problem; a sweep or a fleet keeps only what it finished.</summary>
    private bool Abandoned => _stopped && !_study.ProblemsStandAlone;

    /// <remarks>What is to be queued comes from no problem that would hold up the first open one.</remarks>
    public bool TryNext([NotNullWhen(true)] out Work? work, bool queued)
    {
        _began ??= DateTimeOffset.UtcNow;
        Result? shared = _pilots.SharedItem is { } item ? _pilotResults.GetValueOrDefault(item)?.Shared : null;
        foreach (ItemRun run in _open)
        {
            if (!(queued && DwarfsFirstOpen(run.Item)) && (work = run.Next(shared)) is not null)
                return true;
        }
        work = queued && DwarfsFirstOpen(FirstUnopened()) ? null : Open()?.Next(shared);
        return work is not null;
    }

    public void Record(WorkOutcome outcome)
    {
        if (_open.Find(run => run.Item == outcome.Item) is not { } run)
            return;

        // Problems overlap, so each is charged the wait for its own outcomes; together that is the time of the job.
        long now = Stopwatch.GetTimestamp();
        run.Seconds += Stopwatch.GetElapsedTime(_lastEvent, now).TotalSeconds;
        _lastEvent = now;
        if (outcome.Row is { } row)
            Finish(run, row);
        else if (outcome.Start is { } start)
            _startsDone += run.Search?.Record(start) == true ? 1 : 0;
        else
            run.Prepared(outcome, [.. _pilots.Of(run.Item).Select(pilot => _pilotResults.GetValueOrDefault(pilot)?.Hints ?? Hints.None)]);
        if (!_study.ProblemsStandAlone && !_stopped && DateTimeOffset.UtcNow >= Deadline(run.Began))
            Stop();
    }

    public bool TryTakeRow([NotNullWhen(true)] out JobRow? row)
    {
        if (Abandoned && _open.Count == 0 && _finished.Count > 0)
            _taken = _finished.Keys.Min();
        if (!_finished.Remove(_taken, out row))
            return false;
        if (_taken - _pilots.Reach >= 0)
            _pilotResults.Remove((int)(_taken - _pilots.Reach));
        _taken++;
        return true;
    }

    public void Stop()
    {
        _stopped = true;
        _open.ForEach(run => run.Stop());
    }

    public JobCheckpoint Checkpoint() => new(_taken)
    {
        StartsDone = _startsDone,
        Stopped = _stopped,
        Began = _began,
        Finished = [.. _finished.Values],
        Open = [.. _open.SelectMany(run => run.Search is { } search ? [new ItemCheckpoint(run.Item, run.Began, search.State(), run.Seconds)] : Array.Empty<ItemCheckpoint>())],
        Pilots = [.. _pilotResults.Values],
    };

    /// <summary>The time limit is for each problem of `solve`, and for the whole of a sweep or a fleet.</summary>
    private DateTimeOffset? Deadline(DateTimeOffset itemBegan) =>
        _job.Options.TimeLimit is { Days: < 40 } limit ? (_study.ProblemsStandAlone ? itemBegan : _began ?? itemBegan) + limit : null;

    /// <summary>Only the problems of `solve` and of a fleet of files can differ in size.</summary>
    private bool DwarfsFirstOpen(int item) =>
        _open is [var first, ..] && item != first.Item && item < _job.Entries.Count && States(item) > Math.Max(StartBudget.FewStates, 2 * States(first.Item));

    private int States(int item) => _job.Entries[Math.Min(item, _job.Entries.Count - 1)].Problem is { } problem ? Sizes.OfModels(problem).First().States : 0;

    private bool IsOpen(int item) => _open.Exists(run => run.Item == item);

    private bool IsUnopened(int item) => item >= _taken && !_finished.ContainsKey(item) && !IsOpen(item);

    private int FirstUnopened()
    {
        while (_firstUnopened < _rows && !IsUnopened(_firstUnopened))
            _firstUnopened++;
        return _firstUnopened;
    }

    /// <summary>Opens the first problem that waits for nothing, or a pilot that one waits for.</summary>
    private ItemRun? Open()
    {
        // A problem with a clock of its own must not spend its time in a queue.
        if (Abandoned || (_study.ProblemsStandAlone && _job.Options.TimeLimit is not null && _open.Count > 0))
            return null;
        for (int item = FirstUnopened(); item < Math.Min(_rows, _taken + Window); item++)
        {
            if (IsUnopened(item) && Openable(item) is { } ready)
            {
                DateTimeOffset now = DateTimeOffset.UtcNow;
                var run = new ItemRun(ready, _job.Options, now, Deadline(now));
                if (_stopped)
                    run.Stop();
                _lastEvent = _open.Count == 0 ? Stopwatch.GetTimestamp() : _lastEvent;
                _open.Add(run);
                return run;
            }
        }
        return null;
    }

    private int? Openable(int item)
    {
        int[] missing = Array.FindAll(_pilots.Prerequisites(item), pilot => !_pilotResults.ContainsKey(pilot));
        return missing.Length == 0 ? item : missing.Where(pilot => !IsOpen(pilot)).Select(Openable).FirstOrDefault(ready => ready is not null);
    }

    private void Finish(ItemRun run, JobRow row)
    {
        _open.Remove(run);
        row = row with { Result = row.Result with { SolveSeconds = run.Seconds } };
        _lastJ = row.Result.J ?? _lastJ;
        if (_pilots.IsPilot(run.Item))
            _pilotResults[run.Item] = new PilotResult(run.Item, Hints.From(run.Finished?.Tally ?? Tally.Empty), run.Item == _pilots.SharedItem ? row.Result : null);
        bool unfinished = !_study.ProblemsStandAlone && run.Finished?.Interruption is not null && row.Result.K is null;
        if (run.Item >= _taken && run.Item < _rows && !unfinished)
            _finished[run.Item] = row;
        if (unfinished)
            Stop();
    }
}

using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;

namespace Gainsmith.Numerics.Studies;

/// <summary>Decides what a job computes next and puts its rows in order. It computes nothing itself, and is not thread-safe.</summary>
/// <remarks>Earlier problems come first; a later one opens only when they have no work to give.</remarks>
internal sealed class JobRun
{
    /// <summary>How far ahead of the first missing row a problem may open.</summary>
    private const int Window = 1024;

    /// <summary>Up to this many states, a start takes milliseconds.</summary>
    private const int FewStates = 32;

    private readonly Job job;
    private readonly Pilots pilots;
    private readonly int rows;
    private readonly List<ItemRun> open = [];
    private readonly Dictionary<int, JobRow> finished;
    private readonly Dictionary<int, Lesson> lessons;
    private int taken, firstUnopened;
    private long startsDone, lastEvent = Stopwatch.GetTimestamp();
    private double? lastJ;
    private DateTimeOffset? began;
    private bool stopped;

    public JobRun(Job job, JobCheckpoint? checkpoint = null)
    {
        checkpoint ??= new JobCheckpoint(0);
        (this.job, pilots, rows) = (job, new Pilots(job), job.RowCount());
        (taken, firstUnopened, startsDone, began) = (checkpoint.RowsTaken, checkpoint.RowsTaken, checkpoint.StartsDone, checkpoint.Began);
        finished = (checkpoint.Finished ?? []).ToDictionary(row => row.Index);
        lessons = (checkpoint.Lessons ?? []).ToDictionary(lesson => lesson.Item);
        foreach (ItemCheckpoint item in checkpoint.Open ?? [])
            open.Add(new ItemRun(item.Item, job.Options, item.Began, Deadline(item.Began), new MultiStart(item.Search, job.Options)) { Seconds = item.Seconds });
        if (checkpoint.Stopped)
            Stop();
    }

    /// <summary>Whether all work is done. Rows may still wait to be taken.</summary>
    public bool IsFinished => open.Count == 0 && (Abandoned || FirstUnopened() == rows);

    public JobProgress Progress
    {
        get
        {
            int done = Math.Min(rows, taken + finished.Count);
            MultiStart? current = open.Count > 0 ? open[0].Search : null;
            double fraction = (done + open.Sum(item => item.Item < rows ? item.Search?.Fraction ?? 0 : 0)) / Math.Max(rows, 1);
            return new JobProgress(done, rows, startsDone, Math.Min(fraction, 1), current?.BestJ ?? lastJ) { Current = current is null ? null : Verdict.Counts(current.Tally) };
        }
    }

    /// <summary>After a stop, `solve` still owes a row for each problem; a sweep or a fleet keeps only what it finished.</summary>
    private bool Abandoned => stopped && job.Kind != JobKind.Solve;

    /// <summary>Hands out work. What is to be <paramref name="queued"/> for a busy thread comes from no problem that would hold up the first open one.</summary>
    public bool TryNext([NotNullWhen(true)] out Work? work, bool queued = false)
    {
        began ??= DateTimeOffset.UtcNow;
        Result? shared = pilots.SharedItem is { } item ? lessons.GetValueOrDefault(item)?.Shared : null;
        foreach (ItemRun run in open)
        {
            if (!(queued && DwarfsFirstOpen(run.Item)) && (work = run.Next(shared)) is not null)
                return true;
        }
        work = queued && DwarfsFirstOpen(FirstUnopened()) ? null : Open()?.Next(shared);
        return work is not null;
    }

    /// <summary>Takes an outcome, in any order. One that is in already is ignored.</summary>
    public void Record(WorkOutcome outcome)
    {
        if (open.Find(run => run.Item == outcome.Item) is not { } run)
            return;

        // Problems overlap, so each is charged the wait for its own outcomes; together that is the time of the job.
        long now = Stopwatch.GetTimestamp();
        run.Seconds += Stopwatch.GetElapsedTime(lastEvent, now).TotalSeconds;
        lastEvent = now;
        if (outcome.Row is { } row)
            Finish(run, row);
        else if (outcome.Start is { } start)
            startsDone += run.Search?.Record(start) == true ? 1 : 0;
        else
            run.Surveyed(outcome, [.. pilots.Of(run.Item).Select(pilot => lessons.GetValueOrDefault(pilot)?.Hints ?? Hints.None)]);
        if (job.Kind != JobKind.Solve && !stopped && DateTimeOffset.UtcNow >= Deadline(run.Began))
            Stop();
    }

    public bool TryTakeRow([NotNullWhen(true)] out JobRow? row)
    {
        if (Abandoned && open.Count == 0 && finished.Count > 0)
            taken = finished.Keys.Min();
        if (!finished.Remove(taken, out row))
            return false;
        if (taken - pilots.Reach >= 0)
            lessons.Remove((int)(taken - pilots.Reach));
        taken++;
        return true;
    }

    /// <summary>Hands out no more starts. Go on driving until <see cref="IsFinished"/>, to get the best gains so far.</summary>
    public void Stop()
    {
        stopped = true;
        open.ForEach(run => run.Stop());
    }

    public JobCheckpoint Checkpoint() => new(taken)
    {
        StartsDone = startsDone,
        Stopped = stopped,
        Began = began,
        Finished = [.. finished.Values],
        Open = [.. open.SelectMany(run => run.Search is { } search ? [new ItemCheckpoint(run.Item, run.Began, search.State(), run.Seconds)] : Array.Empty<ItemCheckpoint>())],
        Lessons = [.. lessons.Values],
    };

    /// <summary>The time limit is for each problem of `solve`, and for the whole of a sweep or a fleet.</summary>
    private DateTimeOffset? Deadline(DateTimeOffset itemBegan) =>
        job.Options.TimeLimit is { Days: < 40 } limit ? (job.Kind == JobKind.Solve ? itemBegan : began ?? itemBegan) + limit : null;

    /// <summary>Only the problems of `solve` and of a fleet of files can differ in size.</summary>
    private bool DwarfsFirstOpen(int item) => open.Count > 0 && item < job.Entries.Count && States(item) > Math.Max(FewStates, 2 * States(open[0].Item));

    private int States(int item) => job.Entries[Math.Min(item, job.Entries.Count - 1)].Problem is { } problem ? SizeCheck.States(problem) : 0;

    private bool IsOpen(int item) => open.Exists(run => run.Item == item);

    private bool IsUnopened(int item) => item >= taken && !finished.ContainsKey(item) && !IsOpen(item);

    private int FirstUnopened()
    {
        while (firstUnopened < rows && !IsUnopened(firstUnopened))
            firstUnopened++;
        return firstUnopened;
    }

    /// <summary>Opens the first problem that waits for nothing, or a pilot that one waits for.</summary>
    private ItemRun? Open()
    {
        // A problem with a clock of its own must not spend its time in a queue.
        if (Abandoned || (job.Kind == JobKind.Solve && job.Options.TimeLimit is not null && open.Count > 0))
            return null;
        for (int item = FirstUnopened(); item < Math.Min(rows, taken + Window); item++)
        {
            if (IsUnopened(item) && Openable(item) is { } ready)
            {
                DateTimeOffset now = DateTimeOffset.UtcNow;
                var run = new ItemRun(ready, job.Options, now, Deadline(now));
                if (stopped)
                    run.Stop();
                lastEvent = open.Count == 0 ? Stopwatch.GetTimestamp() : lastEvent;
                open.Add(run);
                return run;
            }
        }
        return null;
    }

    private int? Openable(int item)
    {
        int[] missing = Array.FindAll(pilots.Prerequisites(item), pilot => !lessons.ContainsKey(pilot));
        return missing.Length == 0 ? item : missing.Where(pilot => !IsOpen(pilot)).Select(Openable).FirstOrDefault(ready => ready is not null);
    }

    private void Finish(ItemRun run, JobRow row)
    {
        open.Remove(run);
        row = row with { Result = row.Result with { SolveSeconds = run.Seconds } };
        lastJ = row.Result.J ?? lastJ;
        if (pilots.IsPilot(run.Item))
            lessons[run.Item] = new Lesson(run.Item, Hints.From(run.Findings?.Tally ?? Tally.Empty), run.Item == pilots.SharedItem ? row.Result : null);
        bool unfinished = job.Kind != JobKind.Solve && run.Findings?.Interruption is not null && row.Result.K is null;
        if (run.Item >= taken && run.Item < rows && !unfinished)
            finished[run.Item] = row;
        if (unfinished)
            Stop();
    }
}

using System.Diagnostics.CodeAnalysis;

namespace Gainsmith.Numerics.Studies;

/// <summary>Decides what a job computes next and puts its rows in order. It computes nothing itself, and is not thread-safe.</summary>
internal interface ISchedule
{
    /// <summary>Whether all work is done. Rows may still wait to be taken.</summary>
    bool IsFinished { get; }

    JobProgress Progress { get; }

    /// <summary>Hands out work, which may be <paramref name="queued"/> for a busy thread.</summary>
    bool TryNext([NotNullWhen(true)] out Work? work, bool queued);

    /// <summary>Takes an outcome, in any order. One that is in already is ignored.</summary>
    void Record(WorkOutcome outcome);

    bool TryTakeRow([NotNullWhen(true)] out JobRow? row);

    /// <summary>Hands out no more starts. Go on driving until <see cref="IsFinished"/>, to get the best gains so far.</summary>
    void Stop();

    JobCheckpoint Checkpoint();
}

/// <summary>What the runners drive: the schedule of a job's study, from the beginning or from a checkpoint.</summary>
internal sealed class JobRun(Job job, JobCheckpoint? checkpoint = null) : ISchedule
{
    private readonly ISchedule _schedule = job.Study().Schedule(checkpoint ?? new JobCheckpoint(0));

    public bool IsFinished => _schedule.IsFinished;

    public JobProgress Progress => _schedule.Progress;

    public bool TryNext([NotNullWhen(true)] out Work? work, bool queued = false) => _schedule.TryNext(out work, queued);

    public void Record(WorkOutcome outcome) => _schedule.Record(outcome);

    public bool TryTakeRow([NotNullWhen(true)] out JobRow? row) => _schedule.TryTakeRow(out row);

    public void Stop() => _schedule.Stop();

    public JobCheckpoint Checkpoint() => _schedule.Checkpoint();
}

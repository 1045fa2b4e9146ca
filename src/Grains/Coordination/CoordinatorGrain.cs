using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Placement;
using Orleans.Storage;

namespace Gainsmith.Grains.Coordination;

/// <summary>Keeps a <see cref="Dispatcher"/> going and saves what it has achieved, in batches.</summary>
[GrainType("coordinator"), RandomPlacement, Reentrant]
internal sealed class CoordinatorGrain(
    IJobStore store, LocalNode node, NodeRoster roster, ILogger<CoordinatorGrain> log, JobMetrics? metrics = null) : Grain, ICoordinatorGrain
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RefreshPeriod = TimeSpan.FromMilliseconds(250);

    private readonly TaskCompletionSource _cancelAsked = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _cancelSaved = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private IJobJournal? _journal;
    private Dispatcher? _dispatcher;
    private Task _driving = Task.CompletedTask;
    private IRowMarks? _marks;
    private string? _saveFailure;
    private bool _leaving, _abandoned;

    private string Id => this.GetPrimaryKeyString();

    private bool Cancelled => _cancelAsked.Task.IsCompleted;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        try
        {
            _journal = await store.OpenAsync(Id);
        }
        catch (Exception exception)
        {
            // The caller gets the cause, and a job that cannot be opened can still be abandoned.
            _driving = Task.FromException(exception);
        }
        if (_journal is { Cancelled: true })
            _cancelAsked.SetResult();
        if (_journal is { Summary.IsFinished: false })
            _driving = DriveAsync(_journal);
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        Leave();
        return Task.WhenAny(_driving, Task.Delay(Wait, cancellationToken));
    }

    public async Task<JobSummary> Run()
    {
        await Task.WhenAny(_driving, Task.Delay(_journal?.Summary.State == JobState.Queued ? store.SavePeriod : Wait));
        if (_driving.IsCompleted)
        {
            DeactivateOnIdle();
            await _driving;
        }
        return _journal!.Summary;
    }

    public async Task Cancel()
    {
        if (_cancelAsked.TrySetResult() && _dispatcher is { Ended.IsCompleted: false })
            _dispatcher.Stop();
        await Task.WhenAny(_driving, _cancelSaved.Task, Task.Delay(Wait));
        if (_driving.IsCompleted)
            DeactivateOnIdle();
        if (_journal is null or { Cancelled: false, Summary.IsFinished: false })
            throw new TimeoutException($"The cancellation of job {Id} is not stored yet.");
    }

    public async Task Abandon()
    {
        _abandoned = true;
        Leave();
        if (await Task.WhenAny(_driving, Task.Delay(Wait)) != _driving)
            throw new TimeoutException($"Job {Id} has not stopped yet.");
        _dispatcher?.Release();
        node.Forget(Id);
        DeactivateOnIdle();
    }

    private async Task DriveAsync(IJobJournal journal)
    {
        JobRun run;
        try
        {
            run = await ResumeAsync(journal);
        }
        catch (InvalidDataException exception)
        {
            await journal.SaveAsync(new(Ended(journal.Summary, exception.Message), [], null, Cancelled));
            return;
        }

        using var closing = node.Closing.Register(() => GrainContext.Scheduler.QueueAction(Leave));
        using var gauge = metrics?.Track(() => journal.Summary);
        using var refresh = this.RegisterGrainTimer(RefreshAsync, new GrainTimerCreationOptions(RefreshPeriod, RefreshPeriod) { Interleave = true, KeepAlive = true });
        if (_leaving)
            _dispatcher!.GiveUp();
        else if (Cancelled)
            _dispatcher!.Stop();
        else
            _dispatcher!.Refresh();
        await KeepSavingAsync(journal, run, _dispatcher);
    }

    private async Task<JobRun> ResumeAsync(IJobJournal journal)
    {
        var job = await node.LoadAsync(Id);
        var checkpoint = await journal.ReadCheckpointAsync() ?? new JobCheckpoint(journal.Summary.RowsDone);
        JobRun run;
        try
        {
            run = await Task.Run(() => new JobRun(job, checkpoint));
        }
        catch (Exception exception)
        {
            throw new InvalidDataException($"The job cannot be resumed. {exception.Message}", exception);
        }

        // After a restart the earlier rows are not at hand. Whoever first asks for the marks then works them out.
        _marks = journal.Summary.RowsDone == 0 ? job.Study().Marks() : null;
        _dispatcher = new Dispatcher(Id, run, GrainFactory, roster, log);
        log.JobResumed(Id, journal.Summary.StartsDone);
        return run;
    }

    private async Task KeepSavingAsync(IJobJournal journal, JobRun run, Dispatcher dispatcher)
    {
        long saved = 0;
        while (!journal.Summary.IsFinished)
        {
            var pause = Task.WhenAny(dispatcher.Ended, Task.Delay(store.SavePeriod));
            await (journal.Cancelled ? pause : Task.WhenAny(pause, _cancelAsked.Task));
            bool last = _leaving;
            long recorded = dispatcher.Recorded;
            bool changed = recorded != saved || dispatcher.Ended.IsCompleted || journal.Cancelled != Cancelled || journal.Summary.State == JobState.Queued;
            if (changed && !_abandoned && await TrySaveAsync(journal, run, dispatcher))
                saved = recorded;
            if (last)
                break;
        }
        if (journal.Summary.IsFinished)
        {
            log.JobEnded(Id, journal.Summary.State, journal.Summary.StartsDone);
            dispatcher.Release();
        }
    }

    private async Task<bool> TrySaveAsync(IJobJournal journal, JobRun run, Dispatcher dispatcher)
    {
        try
        {
            var update = Snapshot(journal, run, dispatcher);
            await journal.SaveAsync(update);
            dispatcher.RemoveRows(update.Rows.Count);
            _saveFailure = null;
            if (update.Cancelled)
                _cancelSaved.TrySetResult();
            return true;
        }
        catch (InconsistentStateException)
        {
            // Another activation has the job, or a write that seemed to fail went through. The stored record decides.
            Leave();
            DeactivateOnIdle();
            throw;
        }
        catch (Exception exception)
        {
            if (_saveFailure != exception.Message)
                log.SaveFailed(Id, _saveFailure = exception.Message);
            metrics?.SaveFailed();
            await Task.Delay(store.SavePeriod);
            return false;
        }
    }

    private JobUpdate Snapshot(IJobJournal journal, JobRun run, Dispatcher dispatcher)
    {
        var (before, progress) = (journal.Summary, run.Progress);
        var summary = before with
        {
            State = JobState.Running,
            RowsDone = before.RowsDone + dispatcher.Rows.Count,
            StartsDone = progress.StartsDone,
            Fraction = journal.Cancelled ? before.Fraction : dispatcher.FractionAtStop ?? progress.Fraction,
            BestJ = progress.BestJ,
        };
        while (_marks?.Count < summary.RowsDone)
            _marks.Add(dispatcher.Rows[_marks.Count - before.RowsDone].Result);
        return dispatcher.Failure is not null || run.IsFinished
            ? new(Ended(summary, dispatcher.Failure), [.. dispatcher.Rows], null, Cancelled) { Marks = _marks?.All() }
            : new(summary, [.. dispatcher.Rows], run.Checkpoint(), Cancelled);
    }

    private JobSummary Ended(JobSummary summary, string? failure) => summary with
    {
        State = failure is not null ? JobState.Failed : Cancelled ? JobState.Cancelled : JobState.Done,
        Error = failure,
        Finished = DateTimeOffset.UtcNow,
    };

    private Task RefreshAsync()
    {
        _dispatcher!.Refresh();
        return Task.CompletedTask;
    }

    private void Leave()
    {
        _leaving = true;
        _dispatcher?.GiveUp();
    }
}

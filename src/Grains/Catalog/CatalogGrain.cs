using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Gainsmith.Grains.Catalog;

/// <summary>
/// The catalog keeps a call open to the coordinator of each unfinished job, so a coordinator that is lost comes back with
/// the next call. A reminder does the same for the catalog.
/// </summary>
[GrainType("catalog"), Reentrant]
internal sealed class CatalogGrain(
    RecordStore records, DurableJobStore store, JobLimits limits, LocalNode node, JobMetrics metrics, ILogger<CatalogGrain> log)
    : Grain, ICatalogGrain, IRemindable, IDisposable
{
    public static readonly TimeSpan ReminderPeriod = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan UploadTime = TimeSpan.FromMinutes(15);
    private const int RemovalsPerTick = 100;

    private readonly CatalogPages _pages = new(records);
    private bool _active;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await _pages.LoadAsync();
        _active = true;
        metrics.ReportCatalog(_pages.Count);
        foreach (var entry in _pages.Entries.Where(entry => entry is { IsUnfinished: true, Summary: not null }).ToList())
            _ = FollowAsync(entry.Id);
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _active = false;
        metrics.ReportCatalog(null);
        return Task.CompletedTask;
    }

    public void Dispose() => _pages.Dispose();

    public Task Watch() => this.RegisterOrUpdateReminder("watch", ReminderPeriod, ReminderPeriod);

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        var now = DateTimeOffset.UtcNow;
        bool IsDue(CatalogEntry entry) =>
            entry.Removed || (entry.Summary is { } job ? now - job.Finished > limits.Retention : now - entry.Reserved > UploadTime);

        foreach (var entry in _pages.Entries.Where(IsDue).Take(RemovalsPerTick).ToList())
            await Remove(entry.Id);
    }

    public async Task<Reservation> Reserve(JobOffer offer)
    {
        var entry = _pages.FindByKey(offer.Key);
        if (entry is null)
        {
            if (_pages.Unfinished >= limits.MaxJobs)
                throw new JobRefusedException(Refusal.QueueFull, $"The queue is full: {_pages.Unfinished} jobs are unfinished. Try again later.");
            _pages.Put(entry = new(JobId.Create(_pages.NextNumber), offer, DateTimeOffset.UtcNow));
        }
        else if (entry.Offer != offer)
        {
            throw new JobRefusedException(Refusal.Invalid, $"The Idempotency-Key was already used for a different job, {entry.Id}.");
        }
        await SaveAsync(entry);
        return new(entry.Id, entry.Offer, entry.Summary is not null);
    }

    public Task<Reservation> Find(string id)
    {
        var entry = Get(id);
        return Task.FromResult(new Reservation(id, entry.Offer, entry.Summary is not null));
    }

    public async Task Admit(JobSummary job)
    {
        var entry = Get(job.Id);
        bool isNew = entry.Summary is null;
        if (isNew)
            _pages.Put(entry with { Summary = job });
        await SaveAsync(entry);
        if (!isNew)
            return;
        log.JobSubmitted(job.Id, job.KindLabel, job.Rows);
        _ = FollowAsync(job.Id);
    }

    public Task<JobPage> List(long? before, int limit)
    {
        var jobs = new List<JobSummary>();
        for (int i = _pages.Entries.Count - 1; i >= 0; i--)
        {
            if (_pages.Entries[i] is not { Removed: false, Summary: { } job } entry || entry.Number >= before)
                continue;
            if (jobs.Count == limit)
                return Task.FromResult(new JobPage([.. jobs], JobId.Number(jobs[^1].Id)));
            jobs.Add(job);
        }
        return Task.FromResult(new JobPage([.. jobs], null));
    }

    public async Task Remove(string id)
    {
        if (_pages.Find(id) is not { } entry)
            return;
        _pages.Put(entry with { Removed = true });
        await SaveAsync(entry);
        await store.EraseAsync(id, JobParts.Count(entry.Offer.Bytes), entry.Summary?.RowsDone ?? 0);
        _pages.Remove(entry);
        await SaveAsync(entry);
        log.JobRemoved(id);
    }

    private CatalogEntry Get(string id) => _pages.Find(id) is { Removed: false } entry ? entry : throw JobRefusedException.NoSuchJob(id);

    private async Task FollowAsync(string id)
    {
        var coordinator = GrainFactory.GetGrain<ICoordinatorGrain>(id);
        while (_active && !node.Closing.IsCancellationRequested && _pages.Find(id) is { IsUnfinished: true })
        {
            try
            {
                var job = await coordinator.Run();
                if (!_active || _pages.Find(id) is not { IsUnfinished: true } entry)
                    return;
                _pages.Put(job is null ? entry with { Removed = true } : entry with { Summary = job });
                if (job is not { IsFinished: false })
                    await SaveAsync(entry);
            }
            catch (Exception exception)
            {
                log.CoordinatorLost(id, exception.Message);
                await Task.Delay(RetryPause);
            }
        }
    }

    private async Task SaveAsync(CatalogEntry entry)
    {
        try
        {
            await _pages.SaveAsync(entry);
        }
        catch
        {
            DeactivateOnIdle();
            throw;
        }
    }
}

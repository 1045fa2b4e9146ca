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
    RecordStore records, DurableJobStore store, StoreHealth health, JobLimits limits, LocalNode node,
        JobMetrics metrics, ILogger<CatalogGrain> log)
    : Grain, ICatalogGrain, IRemindable
{
    public static readonly TimeSpan ReminderPeriod = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    /// <summary>An upload that is silent for longer than its last call may take has lost its client.</summary>
    private static readonly TimeSpan UploadSilence = TimeSpan.FromMinutes(3);
    private const int RemovalsPerTick = 100;

    private readonly HashSet<string> _followed = [];
    private Task<CatalogPages>? _loading;
    private bool _gone;

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _gone = true;
        metrics.ReportCatalog(null);
        return Task.CompletedTask;
    }

    public Task Watch() => this.RegisterOrUpdateReminder("watch", ReminderPeriod, ReminderPeriod);

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        var now = DateTimeOffset.UtcNow;
        bool HasExpired(CatalogEntry entry) =>
            entry.Removed || (entry.Summary is { } job ? now - job.Finished > limits.Retention : now - entry.Heard > UploadSilence);

        try
        {
            foreach (var entry in (await PagesAsync()).Entries.Where(HasExpired).Take(RemovalsPerTick).ToList())
                await Remove(entry.Id);
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException or JobRefusedException)
        {
            // The node reports what is wrong with its store, and the next tick tries again.
        }
    }

    public async Task<Reservation> Reserve(JobOffer offer)
    {
        if ((await PagesAsync()).FindByKey(offer.Key) is null)
            await health.RequireAsync();
        var pages = await PagesAsync();
        var entry = pages.FindByKey(offer.Key);
        if (entry is null)
        {
            RequireRoom(pages);
            await pages.SaveAsync(entry = new(JobId.Create(pages.NextNumber), offer, DateTimeOffset.UtcNow));
        }
        else if (entry.Offer != offer)
        {
            throw new JobRefusedException(Refusal.Invalid, $"The Idempotency-Key was already used for a different job, {entry.Id}.");
        }
        return await StoredAsync(pages, entry);
    }

    public async Task<Reservation> Find(string id)
    {
        var pages = await PagesAsync();
        var entry = Get(pages, id) with { Heard = DateTimeOffset.UtcNow };
        pages.Put(entry);
        return await StoredAsync(pages, entry);
    }

    public async Task Admit(JobSummary job)
    {
        var pages = await PagesAsync();
        if (Get(pages, job.Id) is not { Summary: null } entry)
        {
            await pages.FlushAsync();
            return;
        }
        await pages.SaveAsync(entry with { Summary = job });
        log.JobSubmitted(job.Id, job.KindLabel, job.Rows);
        _ = FollowAsync(job.Id);
    }

    public async Task<JobPage> List(long? before, int limit)
    {
        var (entries, jobs) = ((await PagesAsync()).Entries, new List<JobSummary>());
        for (int i = entries.Count - 1; i >= 0; i--)
        {
            if (entries[i] is not { Removed: false, Shown: { } job } entry || entry.Number >= before)
                continue;
            if (jobs.Count == limit)
                return new([.. jobs], JobId.Number(jobs[^1].Id));
            jobs.Add(job);
        }
        return new([.. jobs], null);
    }

    public async Task<JobSummary?> Lose(string id, string cause)
    {
        var pages = await PagesAsync();
        if (pages.Find(id) is not { Removed: false, Summary: not null } entry)
            return null;
        if (entry.Loss is null)
        {
            log.JobLost(id, cause);
            metrics.JobFailed();
        }
        pages.Put(entry = entry with { Loss = cause });
        return entry.Shown;
    }

    public async Task Withdraw(string id)
    {
        var pages = await PagesAsync();
        if (pages.Find(id) is { Summary: null } entry)
            await EraseAsync(pages, entry);
    }

    public async Task Remove(string id)
    {
        var pages = await PagesAsync();
        if (pages.Find(id) is { } entry)
            await EraseAsync(pages, entry);
    }

    private static CatalogEntry Get(CatalogPages pages, string id) =>
        pages.Find(id) is { Removed: false } entry ? entry : throw JobRefusedException.NoSuchJob(id);

    /// <summary>
    /// Another caller's change may still be on its way to the store, and nothing is acknowledged before it is there.
    /// </summary>
    private static async Task<Reservation> StoredAsync(CatalogPages pages, CatalogEntry entry)
    {
        await pages.FlushAsync();
        return new(entry.Id, entry.Offer, entry.Summary is not null);
    }

    private void RequireRoom(CatalogPages pages)
    {
        int unfinished = pages.Count(JobState.Queued) + pages.Count(JobState.Running);
        if (unfinished + pages.Uploads < limits.MaxJobs)
            return;
        string uploads = pages.Uploads > 0 ? $", and {pages.Uploads} being uploaded" : "";
        throw new JobRefusedException(
            Refusal.QueueFull, $"The queue is full: {unfinished} jobs are unfinished{uploads}. Try again later.");
    }

    /// <summary>The pages, which are read anew after any failure.</summary>
    private Task<CatalogPages> PagesAsync() =>
        _loading = _loading is { IsCompleted: false } or { IsCompletedSuccessfully: true, Result.IsBroken: false }
            ? _loading
            : LoadAsync();

    private async Task<CatalogPages> LoadAsync()
    {
        metrics.ReportCatalog(null);
        var pages = await new CatalogPages(records).LoadAsync();
        if (!_gone)
            metrics.ReportCatalog(new(pages.Count, () => pages.Uploads));
        foreach (var entry in pages.Entries.Where(entry => entry.IsDue))
            _ = FollowAsync(entry.Id);
        return pages;
    }

    private async Task EraseAsync(CatalogPages pages, CatalogEntry entry)
    {
        await pages.SaveAsync(entry with { Removed = true });
        if (entry.Summary is { IsFinished: false })
            await GrainFactory.GetGrain<ICoordinatorGrain>(entry.Id).Abandon();
        await store.EraseAsync(entry.Id, Parts.Count(entry.Offer.Bytes), entry.Summary?.RowsDone ?? 0);
        await (await PagesAsync()).RemoveAsync(entry);
        log.JobRemoved(entry.Id);
    }

    private async Task FollowAsync(string id)
    {
        if (!_followed.Add(id))
            return;

        // The pages that led here may still be loading.
        await Task.Yield();
        string? failure = null;
        for (bool due = true; due && !_gone && !node.Closing.IsCancellationRequested;)
        {
            try
            {
                (due, failure) = (await FollowOnceAsync(id), null);
            }
            catch (Exception exception)
            {
                if (failure != exception.Message)
                    log.CoordinatorLost(id, failure = exception.Message);
                await Task.Delay(RetryPause);
            }
        }
        _followed.Remove(id);
    }

    /// <summary>False once the job needs no coordinator.</summary>
    private async Task<bool> FollowOnceAsync(string id)
    {
        if ((await PagesAsync()).Find(id) is not { IsDue: true })
            return false;
        JobSummary job;
        try
        {
            job = await GrainFactory.GetGrain<ICoordinatorGrain>(id).Run();
        }
        catch (InvalidDataException loss)
        {
            await Lose(id, loss.Message);
            await Task.Delay(10 * RetryPause);
            return true;
        }

        var pages = await PagesAsync();
        if (_gone || pages.Find(id) is not { IsDue: true } entry)
            return false;
        pages.Put(entry = entry with { Summary = job, Loss = null });
        if (job.IsFinished)
            await pages.SaveAsync(entry);
        if (job.State == JobState.Failed)
            metrics.JobFailed();
        return true;
    }
}

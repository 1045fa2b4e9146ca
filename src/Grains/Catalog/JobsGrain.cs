using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Messages;
using Orleans.Concurrency;

namespace Gainsmith.Grains.Catalog;

/// <summary>Answers from the store, so a client sees only what is durable, and sees it even while a coordinator is away.</summary>
[GrainType("jobs"), StatelessWorker, Reentrant]
internal sealed class JobsGrain(DurableJobStore store, JobLimits limits, LocalNode node) : Grain, IJobsGrain
{
    public const int MaxPageSize = 1000;
    private const int MaxKeyLength = 255;
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(15);

    private ICatalogGrain Catalog => GrainFactory.GetGrain<ICatalogGrain>(0);

    public Task<Reservation> Reserve(JobOffer offer)
    {
        if (offer.Bytes > limits.MaxJobBytes)
        {
            throw new JobRefusedException(
                Refusal.TooLarge, $"The job takes {Math.Ceiling(offer.Bytes / 1048576.0)} MB, but this cluster takes {limits.MaxJobBytes >> 20} MB at most (--max-job-size).");
        }
        if (offer is not { Key.Length: > 0 and <= MaxKeyLength, Digest.Length: <= MaxKeyLength, Bytes: > 0 })
            throw new JobRefusedException(Refusal.Malformed, $"The Idempotency-Key must have 1 to {MaxKeyLength} characters.");
        return Catalog.Reserve(offer with { Key = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(offer.Key))) });
    }

    public async Task Upload(string id, int part, byte[] bytes)
    {
        long size = (await Catalog.Find(id)).Offer.Bytes;
        if (part < 0 || part >= JobParts.Count(size) || bytes.Length != JobParts.Length(size, part))
            throw new JobRefusedException(Refusal.Malformed, $"Part {part} does not fit the {size} bytes that were announced.");
        await store.AddPartAsync(id, part, bytes);
    }

    public async Task Submit(string id)
    {
        if ((await Catalog.Find(id)).Submitted)
            return;
        JobSummary summary;
        try
        {
            var job = await node.LoadAsync(id);
            await Task.Run(() => job.Study().Validate());
            summary = JobSummary.Queued(id, job);
        }
        catch (Exception exception) when (exception is InvalidProblemException or InvalidDataException)
        {
            node.Forget(id);
            await Catalog.Remove(id);
            throw new JobRefusedException(Refusal.Invalid, exception.Message);
        }
        await store.CreateAsync(summary);
        await Catalog.Admit(summary);
    }

    public Task<byte[]?> Download(string id, int part) => store.ReadPartAsync(WellFormed(id), part);

    public async Task<JobSummary> Status(string id) => await store.ReadSummaryAsync(WellFormed(id)) ?? throw JobRefusedException.NoSuchJob(id);

    public async Task<Parcel> Rows(string id, int first) =>
        Parcel.Of(await store.ReadRowsAsync(WellFormed(id), Math.Max(0, first)) ?? throw JobRefusedException.NoSuchJob(id));

    public async Task<JobPage> List(long? before, int limit)
    {
        if (limit is < 1 or > MaxPageSize)
            throw new JobRefusedException(Refusal.Malformed, $"The limit is {limit}, but it must lie between 1 and {MaxPageSize}.");
        var page = await Catalog.List(before, limit);
        return page with { Jobs = await Task.WhenAll(page.Jobs.Select(async job => job.IsFinished ? job : await store.ReadSummaryAsync(job.Id) ?? job)) };
    }

    public async Task Cancel(string id)
    {
        if (!(await Status(id)).IsFinished)
            await GrainFactory.GetGrain<ICoordinatorGrain>(id).Cancel();
    }

    public async Task Delete(string id)
    {
        await Cancel(id);
        for (var waited = Stopwatch.StartNew(); !(await Status(id)).IsFinished; await Task.Delay(50))
        {
            if (waited.Elapsed > StopTime)
                throw new JobRefusedException(Refusal.Conflict, $"Job {id} is cancelled but has not stopped yet. Delete it again in a moment.");
        }
        await Catalog.Remove(id);
    }

    private static string WellFormed(string id) => JobId.Number(id) is null ? throw JobRefusedException.NoSuchJob(id) : id;
}

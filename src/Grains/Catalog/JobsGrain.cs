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
internal sealed class JobsGrain(DurableJobStore store, StoreHealth health, JobLimits limits, LocalNode node) : Grain, IJobsGrain
{
    public const int MaxPageSize = 1000;
    private const int MaxKeyLength = 255;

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
        if (part < 0 || part >= Parts.Count(size) || bytes.Length != Parts.Length(size, part))
            throw new JobRefusedException(Refusal.Malformed, $"Part {part} does not fit the {size} bytes that were announced.");
        await store.AddPartAsync(id, part, bytes);
        await EraseIfWithdrawnAsync(id, size, Catalog.Find(id));
    }

    public async Task Submit(string id)
    {
        var (_, offer, submitted) = await Catalog.Find(id);
        if (submitted)
            return;
        JobSummary summary;
        int format;
        try
        {
            var job = await node.LoadAsync(id);
            await Task.Run(() => job.Study().Validate());
            (summary, format) = (JobSummary.Queued(id, job), job.Format());
        }
        catch (Exception exception) when (exception is InvalidProblemException or InvalidDataException)
        {
            node.Forget(id);
            await Catalog.Withdraw(id);
            throw new JobRefusedException(Refusal.Invalid, exception.Message);
        }
        await store.CreateAsync(summary, format);
        await EraseIfWithdrawnAsync(id, offer.Bytes, Catalog.Admit(summary));
    }

    public Task Withdraw(string id)
    {
        node.Forget(WellFormed(id));
        return Catalog.Withdraw(id);
    }

    public Task<byte[]?> Download(string id, int part) => store.ReadPartAsync(WellFormed(id), part);

    public async Task<JobSummary> Status(string id) => await FindAsync(WellFormed(id)) ?? throw JobRefusedException.NoSuchJob(id);

    public async Task<Parcel> Rows(string id, int first, int? part)
    {
        try
        {
            List<Parcel> parts = [await store.ReadRowsAsync(WellFormed(id), first = Math.Max(0, first), part ?? 0)];
            while (part is null && parts[^1].Continues)
                parts.Add(await store.ReadRowsAsync(id, first, parts.Count));
            return parts is [var only] ? only : new() { Bytes = Parts.Join(parts.ConvertAll(one => one.Bytes)) };
        }
        catch (InvalidDataException)
        {
            // What has been deleted meanwhile is not lost.
            await Status(id);
            throw;
        }
    }

    public async Task<JobPage> List(long? before, int limit)
    {
        if (limit is < 1 or > MaxPageSize)
            throw new JobRefusedException(Refusal.Malformed, $"The limit is {limit}, but it must lie between 1 and {MaxPageSize}.");
        var page = await Catalog.List(before, limit);
        return page with { Jobs = [.. (await Task.WhenAll(page.Jobs.Select(job => FindAsync(job.Id)))).OfType<JobSummary>()] };
    }

    public async Task Cancel(string id)
    {
        if ((await Status(id)).IsFinished)
            return;
        await health.RequireAsync();
        await GrainFactory.GetGrain<ICoordinatorGrain>(id).Cancel();
    }

    public async Task Delete(string id)
    {
        await Status(id);
        await Catalog.Remove(id);
    }

    /// <summary>The job as its head has it, or as failed where the catalog knows it and the head is of no use.</summary>
    private async Task<JobSummary?> FindAsync(string id)
    {
        try
        {
            var job = await store.ReadSummaryAsync(id);
            return job.IsFinished ? job : job with { Obstacle = health.Failure?.Message };
        }
        catch (InvalidDataException loss)
        {
            return await Catalog.Lose(id, loss.Message);
        }
    }

    /// <summary>What is written after the job has lost its place would stay behind for ever.</summary>
    private async Task EraseIfWithdrawnAsync(string id, long bytes, Task catalogCall)
    {
        try
        {
            await catalogCall;
        }
        catch (JobRefusedException refused) when (refused.Reason == Refusal.NotFound)
        {
            await store.EraseAsync(id, Parts.Count(bytes), 0);
            throw;
        }
    }

    private static string WellFormed(string id) => JobId.Number(id) is null ? throw JobRefusedException.NoSuchJob(id) : id;
}

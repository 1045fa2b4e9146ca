using System.Diagnostics;
using System.Security.Cryptography;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo.Remote;

/// <summary>
/// The jobs of a cluster, for the command and for the HTTP routes. A call that fails because a node or the store is away is
/// repeated for as long as the <paramref name="patience"/> lasts. Every failure ends as a <see cref="JobRefusedException"/>.
/// </summary>
internal sealed class JobClient(IGrainFactory grains, TimeSpan patience, string? token = null)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan ShortestPoll = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestPoll = TimeSpan.FromMilliseconds(250);

    /// <summary>Returns the id once the job is stored. The same key with the same job gives the same id.</summary>
    public async Task<string> SubmitAsync(Job job, string? key = null)
    {
        byte[] bytes = WireFormat.WriteRecord(job);
        var offer = new JobOffer(key ?? Guid.NewGuid().ToString(), Convert.ToBase64String(SHA256.HashData(bytes)), bytes.Length);
        var (id, _, submitted) = await CallAsync(jobs => jobs.Reserve(offer));
        if (submitted)
            return id;
        for (int part = 0; part < JobParts.Count(bytes.Length); part++)
        {
            byte[] content = bytes.AsSpan(part * JobParts.Size, JobParts.Length(bytes.Length, part)).ToArray();
            await CallAsync(jobs => jobs.Upload(id, part, content));
        }
        await CallAsync(jobs => jobs.Submit(id));
        return id;
    }

    public Task<JobSummary> StatusAsync(string id) => CallAsync(jobs => jobs.Status(id));

    public Task<JobPage> ListAsync(long? before, int limit) => CallAsync(jobs => jobs.List(before, limit));

    public Task CancelAsync(string id) => CallAsync(jobs => jobs.Cancel(id));

    public Task DeleteAsync(string id) => CallAsync(jobs => jobs.Delete(id));

    /// <summary>The job as it was submitted.</summary>
    public async Task<Job> DownloadAsync(string id)
    {
        await StatusAsync(id);
        return await JobParts.JoinAsync(part => CallAsync(jobs => jobs.Download(id, part)));
    }

    /// <summary>The rows that the summary counts, from a position on.</summary>
    public async IAsyncEnumerable<JobRow> RowsAsync(JobSummary job, int first = 0)
    {
        while (first < job.RowsDone)
        {
            var rows = (await CallAsync(jobs => jobs.Rows(job.Id, first))).Open<JobRow[]>();
            if (rows.Length == 0)
                throw new JobRefusedException(Refusal.Unavailable, $"The store has lost rows of job {job.Id}, which are being computed again.");
            foreach (var row in rows.Take(job.RowsDone - first))
                yield return row;
            first += rows.Length;
        }
    }

    /// <summary>Passes on each row once and in order, until the job ends.</summary>
    public async Task<JobSummary> FollowAsync(string id, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken leave = default)
    {
        int seen = 0;
        for (var following = Stopwatch.StartNew(); ;)
        {
            var job = await StatusAsync(id).WaitAsync(leave);
            await foreach (var row in RowsAsync(job, seen))
            {
                onRow(row);
                seen++;
                leave.ThrowIfCancellationRequested();
            }
            onProgress(job.Progress);
            if (job.IsFinished)
                return job;
            await Task.Delay(TimeSpan.FromTicks(Math.Clamp(following.Elapsed.Ticks / 10, ShortestPoll.Ticks, LongestPoll.Ticks)), leave);
        }
    }

    private async Task CallAsync(Func<IJobsGrain, Task> call) => await CallAsync(async jobs =>
    {
        await call(jobs);
        return true;
    });

    private async Task<T> CallAsync<T>(Func<IJobsGrain, Task<T>> call)
    {
        if (token is not null)
            RequestContext.Set(IJobsGrain.TokenKey, token);
        for (var waited = Stopwatch.StartNew(); ; await Task.Delay(RetryPause))
        {
            try
            {
                return await call(grains.GetGrain<IJobsGrain>(0));
            }
            catch (InvalidDataException exception)
            {
                throw new JobRefusedException(Refusal.Unavailable, exception.Message);
            }
            catch (Exception exception) when (exception is not JobRefusedException)
            {
                if (waited.Elapsed > patience)
                    throw new JobRefusedException(Refusal.Unavailable, $"The cluster or its store has not answered for {waited.Elapsed.TotalSeconds:F0} s.");
            }
        }
    }
}

using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text.Json;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo.Remote;

/// <summary>
/// The jobs of a cluster, for the command and for the HTTP routes. A call that fails because a node or the store is away is
/// repeated for as long as the <paramref name="patience"/> lasts. Every failure ends as a <see cref="JobRefusedException"/>.
/// </summary>
internal sealed class JobClient(IJobsRoute route, TimeSpan patience)
{
    /// <summary>A node reads and checks a job at least this fast, and a call that waits for that gets the time.</summary>
    private const double BytesPerSecond = 1 << 20;

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan ShortestPoll = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestPoll = TimeSpan.FromMilliseconds(250);

    /// <summary>Returns the id once the job is stored. The same key with the same job gives the same id.</summary>
    public async Task<string> SubmitAsync(Job job, string? key = null)
    {
        byte[] bytes = WireFormat.WriteRecord(job);
        var offer = new JobOffer(key ?? Guid.NewGuid().ToString(), Convert.ToBase64String(SHA256.HashData(bytes)), bytes.Length);
        try
        {
            return await SubmitAsync(bytes, offer);
        }
        catch (JobRefusedException refused) when (refused.Reason == Refusal.NotFound)
        {
            // Another attempt with the same key has failed, and has given back the place.
            return await SubmitAsync(bytes, offer);
        }
    }

    public Task<JobSummary> StatusAsync(string id) => CallAsync(jobs => jobs.Status(id));

    public Task<JobPage> ListAsync(long? before, int limit) => CallAsync(jobs => jobs.List(before, limit));

    public Task CancelAsync(string id) => CallAsync(jobs => jobs.Cancel(id));

    public Task DeleteAsync(string id) => CallAsync(jobs => jobs.Delete(id));

    /// <summary>The job as it was submitted.</summary>
    public async Task<Job> DownloadAsync(string id)
    {
        await StatusAsync(id);
        try
        {
            return await Parts.ReadJobAsync(id, part => CallAsync(jobs => jobs.Download(id, part)));
        }
        catch (InvalidDataException loss)
        {
            // What has been deleted meanwhile is not lost.
            await StatusAsync(id);
            throw new JobRefusedException(Refusal.Lost, loss.Message);
        }
    }

    /// <summary>The rows that the summary counts, from a position on.</summary>
    public async IAsyncEnumerable<JobRow> RowsAsync(JobSummary job, int first = 0)
    {
        while (first < job.RowsDone)
        {
            var rows = await ReadRowsAsync(job.Id, first);
            if (rows.Length == 0)
                throw new JobRefusedException(Refusal.Unavailable, $"The store has lost rows of job {job.Id}, which are being computed again.");
            foreach (var row in rows.Take(job.RowsDone - first))
                yield return row;
            first += rows.Length;
        }
    }

    /// <summary>Passes on each row once and in order, until the job ends.</summary>
    public async Task<JobSummary> FollowAsync(
        string id, Action<JobRow> onRow, Action<JobSummary> onStatus, CancellationToken leave = default)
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
            onStatus(job);
            if (job.IsFinished)
                return job;
            await Task.Delay(TimeSpan.FromTicks(Math.Clamp(following.Elapsed.Ticks / 10, ShortestPoll.Ticks, LongestPoll.Ticks)), leave);
        }
    }

    /// <summary>Whether the same call may well succeed later.</summary>
    private static bool IsOutage(Exception fault) =>
        fault is OrleansException or TimeoutException or IOException or SocketException or OperationCanceledException or ObjectDisposedException;

    private async Task<string> SubmitAsync(byte[] bytes, JobOffer offer)
    {
        var (id, _, submitted) = await CallAsync(jobs => jobs.Reserve(offer));
        if (submitted)
            return id;
        try
        {
            for (int part = 0; part < Parts.Count(bytes.Length); part++)
            {
                byte[] content = Parts.Cut(bytes, part);
                await CallAsync(jobs => jobs.Upload(id, part, content), content.Length);
            }
            await CallAsync(jobs => jobs.Submit(id), bytes.Length);
            return id;
        }
        catch (JobRefusedException refused) when (refused.Reason != Refusal.NotFound)
        {
            // In an outage this goes on behind the answer. If that fails too, the catalog frees the place after a while.
            await CallAsync(jobs => jobs.Withdraw(id)).WaitAsync(4 * RetryPause)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    private async Task<JobRow[]> ReadRowsAsync(string id, int first)
    {
        var parts = new List<Parcel>();
        while (parts is [] or [.., { Continues: true }])
            parts.Add(await CallAsync(jobs => jobs.Rows(id, first, parts.Count)));
        try
        {
            return WireFormat.Read<JobRow[]>(Parts.Join(parts.ConvertAll(part => part.Bytes)));
        }
        catch (JsonException damage)
        {
            throw new JobRefusedException(
                Refusal.Lost, $"The rows of job {id} from {first + 1} on cannot be read. {damage.Message}");
        }
    }

    private async Task CallAsync(Func<IJobsGrain, Task> call, long bytes = 0) => await CallAsync(
        async jobs =>
        {
            await call(jobs);
            return true;
        },
        bytes);

    private async Task<T> CallAsync<T>(Func<IJobsGrain, Task<T>> call, long bytes = 0)
    {
        using var overdue = new CancellationTokenSource(patience + TimeSpan.FromSeconds(bytes / BytesPerSecond));
        string? cause = null;
        for (var waited = Stopwatch.StartNew(); ; await Task.Delay(RetryPause))
        {
            try
            {
                return await route.CallAsync(call).WaitAsync(overdue.Token);
            }
            catch (Exception fault) when (IsOutage(fault))
            {
                // Only the store and the connection give their cause in an operator's words.
                cause = fault.GetType() == typeof(IOException) ? fault.Message : cause;
                if (overdue.IsCancellationRequested)
                    throw new JobRefusedException(Refusal.Unavailable, $"The cluster or its store has not answered for {waited.Elapsed.TotalSeconds:F0} s. {cause}".TrimEnd());
            }
            catch (InvalidDataException loss)
            {
                throw new JobRefusedException(Refusal.Lost, loss.Message);
            }
            catch (Exception fault) when (fault is not JobRefusedException)
            {
                throw new JobRefusedException(Refusal.Failed, $"The node failed. {fault.GetType().Name}: {fault.Message}");
            }
        }
    }
}

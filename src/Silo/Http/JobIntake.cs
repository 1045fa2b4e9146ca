using System.Threading.RateLimiting;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;
using Microsoft.AspNetCore.Http;

namespace Gainsmith.Silo.Http;

/// <summary>
/// Turns bodies into jobs within one bound on memory, however many come at once. What does not fit waits its turn.
/// </summary>
/// <remarks>
/// A short body can stand for a large job, so bodies and jobs are bounded apart. Small ones never wait for large ones.
/// </remarks>
internal sealed class JobIntake(long maxBytes) : IDisposable
{
    /// <summary>A body or a job up to this size is less than what the server buffers for any connection.</summary>
    private const int Small = 256 << 10;

    private const int SmallAtOnce = 2;

    private readonly ConcurrencyLimiter _bodyKilobytes = Limiter(Kilobytes(maxBytes));
    private readonly ConcurrencyLimiter _smallJobs = Limiter(SmallAtOnce), _largeJobs = Limiter(1);

    /// <summary>
    /// Reads the job and passes it on. Storing it takes more memory than reading it, so a large one keeps its turn
    /// until then.
    /// </summary>
    public async Task<string> SubmitAsync(HttpRequest request, Func<Job, Task<string>> store)
    {
        var aborted = request.HttpContext.RequestAborted;
        long most = Math.Min(request.ContentLength ?? maxBytes, maxBytes);

        // One byte more shows where the body ends. The server refuses a body past the limit as soon as it knows of it.
        var body = await FillAsync(request, default, Math.Min(most, Small) + 1);
        bool isLong = body.Length > Small;
        using var room = isLong ? await _bodyKilobytes.AcquireAsync(Kilobytes(most), aborted) : null;
        for (long size = body.Length; isLong && body.Length == size && size <= most;)
        {
            size = (request.ContentLength ?? Math.Min(2 * size, most)) + 1;
            body = await FillAsync(request, body, size);
        }

        if (!isLong && await ReadIfSmallAsync(body, aborted) is { } job)
            return await store(job);
        using var turn = await _largeJobs.AcquireAsync(1, aborted);
        return await store(await ReadLargeAsync(body, aborted));
    }

    public void Dispose()
    {
        _bodyKilobytes.Dispose();
        _smallJobs.Dispose();
        _largeJobs.Dispose();
    }

    private static ConcurrencyLimiter Limiter(int permits) =>
        new(new() { PermitLimit = permits, QueueLimit = int.MaxValue });

    private static int Kilobytes(long bytes) => (int)((bytes + 1023) >> 10);

    /// <summary>What has been read and what follows it, up to a size.</summary>
    private static async Task<Memory<byte>> FillAsync(HttpRequest request, Memory<byte> start, long size)
    {
        Memory<byte> buffer = GC.AllocateUninitializedArray<byte>((int)size);
        start.CopyTo(buffer);
        var rest = buffer[start.Length..];
        int read = await request.Body.ReadAtLeastAsync(rest, rest.Length, throwOnEndOfStream: false,
            request.HttpContext.RequestAborted);
        return buffer[..(start.Length + read)];
    }

    private async Task<Job?> ReadIfSmallAsync(ReadOnlyMemory<byte> body, CancellationToken aborted)
    {
        using var turn = await _smallJobs.AcquireAsync(1, aborted);
        try
        {
            return await ReadAsync(body, Small);
        }
        catch (JobRefusedException refused) when (refused.Reason == Refusal.TooLarge)
        {
            return null;
        }
    }

    /// <summary>On a tight heap, the small jobs beside a large one can take its room. It then reads again, alone.</summary>
    private async Task<Job> ReadLargeAsync(ReadOnlyMemory<byte> body, CancellationToken aborted)
    {
        try
        {
            return await ReadAsync(body, maxBytes);
        }
        catch (OutOfMemoryException)
        {
            using var alone = await _smallJobs.AcquireAsync(SmallAtOnce, aborted);
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            return await ReadAsync(body, maxBytes);
        }
    }

    /// <summary>
    /// Checking a large plant takes seconds, which must not be those of a thread that membership probes need.
    /// </summary>
    private Task<Job> ReadAsync(ReadOnlyMemory<byte> body, long limit) => Task.Factory.StartNew(
        () => JobRequest.Read(JsonSlice.Parse(body, longestToken: Math.Max(maxBytes / 8, 1 << 20)), new JobMeter(limit)),
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

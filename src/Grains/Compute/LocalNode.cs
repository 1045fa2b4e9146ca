using System.Diagnostics;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Compute;

/// <summary>Runs the work that reaches this node. Each job is loaded once and stays until it ends or has long been idle.</summary>
internal sealed class LocalNode : IDisposable
{
    private static readonly TimeSpan IdleLifetime = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, LoadedJob> _jobs = [];
    private readonly CancellationTokenSource _closing = new();
    private readonly ComputePool _pool;
    private readonly IJobStore _store;
    private readonly SearchMetrics? _metrics;
    private readonly ILogger _log;
    private readonly Timer _sweeper;

    public LocalNode(ComputePool pool, IJobStore store, ILogger<LocalNode> log, SearchMetrics? metrics = null)
    {
        (_pool, _store, _log, _metrics) = (pool, store, log, metrics);
        _sweeper = new Timer(_ => ForgetIdleJobs(), null, IdleLifetime, IdleLifetime);
    }

    /// <summary>Set when the node begins to shut down.</summary>
    public CancellationToken Closing => _closing.Token;

    public NodeCapacity Capacity => new(_closing.IsCancellationRequested ? 0 : _pool.Threads, _pool.Busy + _pool.Waiting);

    public async Task<Job> LoadAsync(string jobId) => (await Get(jobId).Loading).Job;

    /// <summary>Runs the work to its end. Throws where it has to run again, here or elsewhere.</summary>
    public async Task<StartReply> RunAsync(StartRequest request, CancellationTokenSource stop)
    {
        var job = Get(request.JobId);
        if (request.Stopped)
            StopJob(request.JobId);
        using var link = job.Stop.Token.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), stop);
        var (_, worker, lane) = await job.Loading;
        var reply = await _pool.RunAsync(lane, () => Execute(worker, request, stop.Token));

        // A start that was cut short for any reason but the user's wish would change the result.
        return !stop.IsCancellationRequested || job.StoppedByUser ? reply : throw new OperationCanceledException("The node gave up the start.");
    }

    public void StopJob(string jobId)
    {
        var job = Get(jobId);
        job.StoppedByUser = true;
        job.Stop.Cancel();
    }

    public void Forget(string jobId)
    {
        LoadedJob? job;
        lock (_jobs)
            _jobs.Remove(jobId, out job);
        job?.Stop.Cancel();
    }

    /// <summary>Notes that work of the job is still under way.</summary>
    public void KeepLoaded(string jobId) => Get(jobId);

    /// <summary>Gives up all work, so that other nodes take it over.</summary>
    public void Close()
    {
        _closing.Cancel();
        LoadedJob[] all;
        lock (_jobs)
            all = [.. _jobs.Values];
        foreach (var job in all)
            job.Stop.Cancel();
    }

    public void Dispose()
    {
        Close();
        _sweeper.Dispose();
    }

    private StartReply Execute(Lazy<JobWorker> worker, StartRequest request, CancellationToken stop)
    {
        long began = Stopwatch.GetTimestamp();
        try
        {
            var observer = _metrics?.Observe();
            var outcome = worker.Value.Execute(request.Work.Open<Work>(), observer, stop);
            observer?.Finish(outcome.Start);
            return new(Parcel.Of(outcome), Stopwatch.GetElapsedTime(began).TotalSeconds);
        }
        catch (Exception exception)
        {
            _log.WorkFailed(exception, request.JobId);
            return new(Failure: $"{exception.GetType().Name}: {exception.Message}");
        }
    }

    private LoadedJob Get(string jobId)
    {
        lock (_jobs)
        {
            _closing.Token.ThrowIfCancellationRequested();
            if (!_jobs.TryGetValue(jobId, out var job) || job.Loading.IsFaulted)
                _jobs[jobId] = job = new(Task.Run(() => ReadAsync(jobId)));
            job.LastUsed = Environment.TickCount64;
            return job;
        }
    }

    private async Task<(Job, Lazy<JobWorker>, ComputePool.Lane)> ReadAsync(string jobId)
    {
        var job = await _store.LoadAsync(jobId);
        return (job, new(() => new JobWorker(job)), new ComputePool.Lane(Math.Max(1, job.Options.Threads ?? int.MaxValue)));
    }

    private void ForgetIdleJobs()
    {
        string[] idle;
        lock (_jobs)
            idle = [.. _jobs.Where(job => Environment.TickCount64 - job.Value.LastUsed > IdleLifetime.TotalMilliseconds).Select(job => job.Key)];
        Array.ForEach(idle, Forget);
    }

    private sealed record LoadedJob(Task<(Job Job, Lazy<JobWorker> Worker, ComputePool.Lane Lane)> Loading)
    {
        public CancellationTokenSource Stop { get; } = new();

        public bool StoppedByUser { get; set; }

        public long LastUsed { get; set; }
    }
}

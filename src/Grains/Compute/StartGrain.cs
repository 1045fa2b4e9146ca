using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;
using Orleans.Concurrency;

namespace Gainsmith.Grains.Compute;

/// <remarks>Reentrant, so that a call which repeats a lost one need not wait behind it.</remarks>
[GrainType(Pinned.StartType), PinnedPlacement, Reentrant]
internal sealed class StartGrain(IGrainContext context, LocalNode node) : IStartGrain, IGrainBase, IDisposable
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(5);

    /// <summary>Longer than the time-out of a call, so that one lost message does not lose the work.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(45);

    private readonly CancellationTokenSource _stop = new();
    private Task<StartReply>? _running;
    private IGrainTimer? _lease;

    public IGrainContext GrainContext => context;

    public async Task<StartReply> Run(StartRequest request)
    {
        var work = Join(request);
        await ((Task)work).WaitAsync(Wait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (work.IsCompleted)
        {
            this.DeactivateOnIdle();
            return await work;
        }

        _lease ??= this.RegisterGrainTimer(Abandon, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _lease.Change(Lease, Timeout.InfiniteTimeSpan);
        return new StartReply();
    }

    // The work may still hold the token, so the source is cancelled and left to the collector.
    public void Dispose()
    {
        if (_running is { IsCompleted: false })
            _stop.Cancel();
    }

    /// <summary>The work, which the first call begins.</summary>
    private Task<StartReply> Join(StartRequest request)
    {
        if (_running is null)
            return _running = node.RunAsync(request, _stop);
        node.KeepLoaded(request.JobId);
        if (request.Stopped)
            node.StopJob(request.JobId);
        return _running;
    }

    private Task Abandon()
    {
        this.DeactivateOnIdle();
        return Task.CompletedTask;
    }
}

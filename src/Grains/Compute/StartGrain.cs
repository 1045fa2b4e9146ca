using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;
using Orleans.Concurrency;

namespace Gainsmith.Grains.Compute;

[GrainType(Pinned.StartType), PinnedPlacement, Reentrant]
internal sealed class StartGrain(IGrainContext context, LocalNode node) : IGrainBase, IStartGrain, IDisposable
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(5);

    /// <summary>Longer than the time-out of a call, so that one lost message does not lose the work.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(45);

    private readonly CancellationTokenSource stop = new();
    private Task<StartReply>? running;
    private IGrainTimer? lease;

    public IGrainContext GrainContext => context;

    public async Task<StartReply> Run(StartRequest request)
    {
        if (running is not null)
            node.KeepLoaded(request.JobId);
        if (running is not null && request.Stopped)
            node.StopJob(request.JobId);
        running ??= node.RunAsync(request, stop);
        await ((Task)running).WaitAsync(Wait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (running.IsCompleted)
        {
            this.DeactivateOnIdle();
            return await running;
        }

        lease?.Dispose();
        lease = this.RegisterGrainTimer(Abandon, Lease, Timeout.InfiniteTimeSpan);
        return new StartReply();
    }

    // The work may still hold the token, so the source is cancelled and left to the collector.
    public void Dispose()
    {
        if (running is { IsCompleted: false })
            stop.Cancel();
    }

    private Task Abandon()
    {
        this.DeactivateOnIdle();
        return Task.CompletedTask;
    }
}

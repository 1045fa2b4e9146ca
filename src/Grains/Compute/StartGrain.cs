using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;

namespace Gainsmith.Grains.Compute;

/// <remarks>Its <see cref="StartActivation"/> has no scheduler, so two calls may run at once.</remarks>
[GrainType(Pinned.StartType), PinnedPlacement]
internal sealed class StartGrain(IGrainContext context, LocalNode node) : IStartGrain, IDisposable
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(5);

    /// <summary>Longer than the time-out of a call, so that one lost message does not lose the work.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(45);

    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _stop = new();
    private Task<StartReply>? _running;
    private Timer? _lease;

    public bool HasBegun => _running is not null;

    public async Task<StartReply> Run(StartRequest request)
    {
        var work = Join(request);
        await ((Task)work).WaitAsync(Wait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (work.IsCompleted)
        {
            Deactivate();
            return await work;
        }

        lock (_gate)
        {
            _lease?.Dispose();
            _lease = new Timer(_ => Deactivate(), null, Lease, Timeout.InfiniteTimeSpan);
        }
        return new StartReply();
    }

    public void DeactivateUnlessBegun()
    {
        if (!HasBegun)
            Deactivate();
    }

    // The work may still hold the token, so the source is cancelled and left to the collector.
    public void Dispose()
    {
        lock (_gate)
        {
            _lease?.Dispose();
            if (_running is { IsCompleted: true })
                return;
        }
        _stop.Cancel();
    }

    /// <summary>The work, which the first call begins.</summary>
    private Task<StartReply> Join(StartRequest request)
    {
        lock (_gate)
        {
            if (_running is null)
                return _running = node.RunAsync(request, _stop);
        }
        node.KeepLoaded(request.JobId);
        if (request.Stopped)
            node.StopJob(request.JobId);
        return _running;
    }

    private void Deactivate() => context.Deactivate(new(DeactivationReasonCode.ApplicationRequested, "The work has ended, or nobody asks about it."));
}

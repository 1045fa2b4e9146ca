using System.Diagnostics;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Grains;

/// <summary>
/// While a node is up, it keeps the catalog awake and its roster fresh. Before it goes down, it gives up its work.
/// </summary>
internal sealed class NodeLifecycle(LocalNode node, NodeRoster roster, IGrainFactory grains)
    : ILifecycleParticipant<ISiloLifecycle>, ILifecycleObserver
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private long _catalogAnswered;

    /// <summary>Why the catalog cannot be read, if so.</summary>
    public string? CatalogDamage { get; private set; }

    /// <summary>The time since the catalog last answered; null before the first time.</summary>
    public TimeSpan? CatalogSilence =>
        Volatile.Read(ref _catalogAnswered) is > 0 and long then ? Stopwatch.GetElapsedTime(then) : null;

    public void Participate(ISiloLifecycle lifecycle) => lifecycle.Subscribe(nameof(NodeLifecycle), ServiceLifecycleStage.Last, this);

    public Task OnStart(CancellationToken cancellationToken)
    {
        _ = Task.Run(WatchCatalogAsync, CancellationToken.None);
        _ = Task.Run(RefreshRosterAsync, CancellationToken.None);
        return Task.CompletedTask;
    }

    public Task OnStop(CancellationToken cancellationToken)
    {
        node.Close();
        return Task.CompletedTask;
    }

    private async Task WatchCatalogAsync()
    {
        var catalog = grains.GetGrain<ICatalogGrain>(0);
        for (bool reminded = false; !node.Closing.IsCancellationRequested; await Task.Delay(Period))
        {
            try
            {
                // A call that every version knows. An earlier one then gives the catalog up, where it would only reject a new call.
                await catalog.List(before: null, limit: 1);
                CatalogDamage = null;
                Volatile.Write(ref _catalogAnswered, Stopwatch.GetTimestamp());
                if (!reminded)
                    await catalog.Watch();
                reminded = true;
            }
            catch (Exception exception)
            {
                // Any other failure shows as silence.
                CatalogDamage = (exception as InvalidDataException)?.Message ?? CatalogDamage;
            }
        }
    }

    private async Task RefreshRosterAsync()
    {
        for (; !node.Closing.IsCancellationRequested; await Task.Delay(Period))
            roster.Refresh();
    }
}

using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Telemetry;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains;

/// <summary>When a node is up, it wakes the catalog and keeps its roster fresh. Before it goes down, it gives up its work.</summary>
internal sealed class NodeLifecycle(LocalNode node, NodeRoster roster, IGrainFactory grains, ILogger<NodeLifecycle> log)
    : ILifecycleParticipant<ISiloLifecycle>, ILifecycleObserver
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    public void Participate(ISiloLifecycle lifecycle) => lifecycle.Subscribe(nameof(NodeLifecycle), ServiceLifecycleStage.Last, this);

    public Task OnStart(CancellationToken cancellationToken)
    {
        _ = Task.Run(WakeCatalogAsync, CancellationToken.None);
        _ = Task.Run(RefreshRosterAsync, CancellationToken.None);
        return Task.CompletedTask;
    }

    public Task OnStop(CancellationToken cancellationToken)
    {
        node.Close();
        return Task.CompletedTask;
    }

    private async Task WakeCatalogAsync()
    {
        for (; !node.Closing.IsCancellationRequested; await Task.Delay(Period))
        {
            try
            {
                await grains.GetGrain<ICatalogGrain>(0).Watch();
                return;
            }
            catch (Exception exception)
            {
                log.CatalogLost(exception.Message);
            }
        }
    }

    private async Task RefreshRosterAsync()
    {
        for (; !node.Closing.IsCancellationRequested; await Task.Delay(Period))
            roster.Refresh();
    }
}

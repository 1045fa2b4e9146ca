using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;
using Gainsmith.Grains.Storage;

namespace Gainsmith.Grains.Compute;

[GrainType(Pinned.NodeType), PinnedPlacement]
internal sealed class NodeGrain(LocalNode node, StoreHealth? store = null) : Grain, INodeGrain
{
    public Task<NodeCapacity> Capacity(int workShape) => Task.FromResult(node.Capacity with
    {
        Threads = workShape == INodeGrain.WorkShape ? node.Capacity.Threads : 0,
        ReachesStore = store is { IsAway: false },
    });

    public Task StopJob(string jobId)
    {
        node.StopJob(jobId);
        return Task.CompletedTask;
    }

    public Task Forget(string jobId)
    {
        node.Forget(jobId);
        return Task.CompletedTask;
    }
}

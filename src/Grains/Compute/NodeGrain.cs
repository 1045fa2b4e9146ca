using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;

namespace Gainsmith.Grains.Compute;

[GrainType(Pinned.NodeType), PinnedPlacement]
internal sealed class NodeGrain(LocalNode node) : Grain, INodeGrain
{
    public Task<NodeCapacity> Capacity() => Task.FromResult(node.Capacity);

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

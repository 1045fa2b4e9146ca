using System.Collections.Concurrent;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;

namespace Gainsmith.Grains.Coordination;

/// <summary>
/// The nodes that take work, with their threads and load. One that stops answering drops out at once,
/// well before the cluster votes it dead.
/// </summary>
internal sealed class NodeRoster(LocalNode local, ILocalSiloDetails self, IClusterMembershipService membership, IGrainFactory grains)
{
    private const long PeriodMilliseconds = 250;

    private readonly ConcurrentDictionary<SiloAddress, NodeCapacity> _others = new();
    private readonly ConcurrentDictionary<SiloAddress, bool> _beingAsked = new();
    private long _lastAsked;

    /// <summary>Whether the store answers another node.</summary>
    public bool OthersReachStore => _others.Values.Any(node => node.ReachesStore);

    /// <summary>The latest answers, with this node first. Asks again in the background where they are old.</summary>
    public IEnumerable<(SiloAddress Address, NodeCapacity Capacity)> Current()
    {
        Refresh();
        return _others.Select(other => (Address: other.Key, Capacity: other.Value))
            .Prepend((Address: self.SiloAddress, local.Capacity))
            .Where(node => node.Capacity is { Threads: > 0, WorkShape: INodeGrain.WorkShape });
    }

    public void Refresh()
    {
        long now = Environment.TickCount64, last = Volatile.Read(ref _lastAsked);
        if (now - last < PeriodMilliseconds || Interlocked.CompareExchange(ref _lastAsked, now, last) != last)
            return;

        var members = membership.CurrentSnapshot;
        foreach (var node in _others.Keys.Where(node => members.GetSiloStatus(node) != SiloStatus.Active))
            _others.TryRemove(node, out _);
        foreach (var member in members.Members.Values)
        {
            if (member.Status == SiloStatus.Active && !member.SiloAddress.Equals(self.SiloAddress) && _beingAsked.TryAdd(member.SiloAddress, true))
                _ = Task.Run(() => AskAsync(member.SiloAddress));
        }
    }

    private async Task AskAsync(SiloAddress node)
    {
        try
        {
            _others[node] = await grains.NodeAt(node).Capacity(INodeGrain.WorkShape);
        }
        catch (Exception)
        {
            _others.TryRemove(node, out _);
        }
        _beingAsked.TryRemove(node, out _);
    }
}

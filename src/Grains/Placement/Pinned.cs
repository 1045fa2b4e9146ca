using Gainsmith.Grains.Interfaces;
using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Gainsmith.Grains.Placement;

/// <summary>
/// Grains whose key begins with the address of their node. The coordinator knows best where there is room, and a start may
/// run twice without harm, so they need no entry in the grain directory, which would cost as much as a small start.
/// </summary>
internal static class Pinned
{
    public const string StartType = "start";
    public const string NodeType = "node";

    public static readonly GrainType Start = GrainType.Create(StartType);
    private static readonly GrainType Node = GrainType.Create(NodeType);
    private static readonly GrainInterfaceType StartInterface = GrainInterfaceType.Create(StartType);

    /// <summary>How the keys of the grains on a node begin.</summary>
    public static string Prefix(SiloAddress node) => $"{node.ToParsableString()}|";

    /// <remarks>The generic <c>GetGrain</c> would look up the interface by reflection each time.</remarks>
    public static IStartGrain StartOn(this IGrainFactory grains, string prefix, string jobId, string workKey) =>
        (IStartGrain)grains.GetGrain(GrainId.Create(Start, $"{prefix}{jobId}|{workKey}"), StartInterface);

    public static INodeGrain NodeAt(this IGrainFactory grains, SiloAddress node) =>
        grains.GetGrain<INodeGrain>(GrainId.Create(Node, Prefix(node)));

    public static bool IsPinned(this GrainId grain) => grain.Type == Start || grain.Type == Node;

    public static SiloAddress NodeOf(GrainId grain)
    {
        var key = grain.Key.AsSpan();
        return SiloAddress.FromUtf8String(key[..key.IndexOf((byte)'|')]);
    }
}

[GenerateSerializer, Immutable, Alias("pinned-placement")]
internal sealed class PinnedPlacement : PlacementStrategy
{
    public override bool IsUsingGrainDirectory => false;
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class PinnedPlacementAttribute() : PlacementAttribute(new PinnedPlacement());

internal sealed class PinnedDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var node = Pinned.NodeOf(target.GrainIdentity);
        return context.GetCompatibleSilos(target).Contains(node)
            ? Task.FromResult(node)
            : throw new SiloUnavailableException($"The node {node} has left the cluster.");
    }
}

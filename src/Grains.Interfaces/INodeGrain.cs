namespace Gainsmith.Grains.Interfaces;

/// <summary>Speaks for the node that its key names.</summary>
[Alias("node")]
internal interface INodeGrain : IGrainWithStringKey
{
    /// <remarks>
    /// The alias changes with the shape of work. Nodes of two such versions then take none from each other during an upgrade.
    /// </remarks>
    [Alias("capacity-2"), ResponseTimeout("00:00:05")]
    Task<NodeCapacity> Capacity();

    /// <summary>Makes the running starts of a job return their best so far.</summary>
    [Alias("stop")]
    Task StopJob(string jobId);

    /// <summary>Frees what the node holds of a finished job.</summary>
    [Alias("forget")]
    Task Forget(string jobId);
}

/// <summary>What a node can take on.</summary>
/// <param name="Threads">Its compute threads; 0 while it shuts down.</param>
/// <param name="Load">The work of all jobs that runs or waits there.</param>
/// <param name="ReachesStore">Whether the store answers it.</param>
[GenerateSerializer, Immutable, Alias("node-capacity")]
internal sealed record NodeCapacity(int Threads, int Load, bool ReachesStore = true);

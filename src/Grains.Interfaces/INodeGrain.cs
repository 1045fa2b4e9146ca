namespace Gainsmith.Grains.Interfaces;

/// <summary>Speaks for the node that its key names.</summary>
[Alias("node")]
internal interface INodeGrain : IGrainWithStringKey
{
    /// <summary>
    /// Rises when the shape of work changes. Nodes that differ in it take no work from each other. Format 1 had 0.
    /// </summary>
    const int WorkShape = 1;

    /// <summary>Tells a caller with another shape of work that there are no threads.</summary>
    [Alias("capacity"), ResponseTimeout("00:00:05")]
    Task<NodeCapacity> Capacity(int workShape);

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
/// <param name="WorkShape">Its <see cref="INodeGrain.WorkShape"/>.</param>
[GenerateSerializer, Immutable, Alias("node-capacity")]
internal sealed record NodeCapacity(int Threads, int Load, bool ReachesStore = true, int WorkShape = INodeGrain.WorkShape);

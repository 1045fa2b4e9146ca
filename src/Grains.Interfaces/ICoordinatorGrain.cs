using Orleans.CodeGeneration;

namespace Gainsmith.Grains.Interfaces;

/// <summary>Drives the stored job whose id is its key, from its last checkpoint to its end.</summary>
/// <remarks>Its version keeps it off earlier nodes during an upgrade, which may not know all the keys of the job.</remarks>
[Alias("coordinator"), Version(1)]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Resumes the job unless it is running, and waits a few seconds for its end.</summary>
    /// <exception cref="InvalidDataException">The record of the job is missing or unreadable.</exception>
    [Alias("run")]
    Task<JobSummary> Run();

    /// <summary>Stops the job, which keeps its best so far. Returns once the request is stored.</summary>
    [Alias("cancel")]
    Task Cancel();

    /// <summary>Stops a job that is being erased. Returns once nothing more will be written.</summary>
    [Alias("abandon")]
    Task Abandon();
}

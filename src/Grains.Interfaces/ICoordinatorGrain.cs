namespace Gainsmith.Grains.Interfaces;

/// <summary>Drives the stored job whose id is its key, from its last checkpoint to its end.</summary>
[Alias("coordinator")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Resumes the job unless it is running, and waits a few seconds for its end. Null where there is no such job.</summary>
    [Alias("run")]
    Task<JobSummary?> Run();

    /// <summary>Stops the job, which keeps its best so far. Returns once the request is stored.</summary>
    [Alias("cancel")]
    Task Cancel();
}

using Orleans.CodeGeneration;

namespace Gainsmith.Grains.Interfaces;

/// <summary>The one list of a cluster's jobs. It bounds the queue, keeps unfinished jobs running and removes old ones.</summary>
/// <remarks>Its version makes Orleans move it to a node of the latest one during an upgrade.</remarks>
[Alias("catalog"), Version(1)]
internal interface ICatalogGrain : IGrainWithIntegerKey
{
    /// <summary>Sets the reminder that brings the catalog back after a crash.</summary>
    [Alias("watch")]
    Task Watch();

    [Alias("reserve")]
    Task<Reservation> Reserve(JobOffer offer);

    [Alias("find")]
    Task<Reservation> Find(string id);

    /// <summary>Lists a job that has been stored in full, and runs it.</summary>
    [Alias("admit")]
    Task Admit(JobSummary job);

    [Alias("list")]
    Task<JobPage> List(long? before, int limit);

    /// <summary>
    /// Notes that the record of a job is missing or unreadable. Returns the job as failed; null where there is none.
    /// </summary>
    [Alias("lose")]
    Task<JobSummary?> Lose(string id, string cause);

    /// <summary>Erases a job unless it has been admitted.</summary>
    [Alias("withdraw")]
    Task Withdraw(string id);

    /// <summary>Stops a job and erases it, in a full store too.</summary>
    [Alias("remove")]
    Task Remove(string id);
}

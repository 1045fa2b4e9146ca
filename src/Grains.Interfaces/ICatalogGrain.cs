namespace Gainsmith.Grains.Interfaces;

/// <summary>The one list of a cluster's jobs. It bounds the queue, keeps unfinished jobs running and removes old ones.</summary>
[Alias("catalog")]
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

    /// <summary>Erases a job that is finished or was never admitted.</summary>
    [Alias("remove")]
    Task Remove(string id);
}

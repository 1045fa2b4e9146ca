using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Storage;

/// <summary>Where nodes find a job, and where its coordinator puts progress and rows.</summary>
internal interface IJobStore
{
    /// <summary>How long progress may gather before it is saved.</summary>
    TimeSpan SavePeriod { get; }

    Task<Job> LoadAsync(string id);

    /// <summary>Takes over the record of a job.</summary>
    /// <exception cref="InvalidDataException">There is none, or it cannot be read.</exception>
    Task<IJobJournal> OpenAsync(string id);
}

/// <summary>The record of one job, in the hands of its coordinator.</summary>
internal interface IJobJournal
{
    /// <summary>As last saved.</summary>
    JobSummary Summary { get; }

    bool Cancelled { get; }

    /// <summary>Where to resume; null to compute anew the rows that are not stored.</summary>
    Task<JobCheckpoint?> ReadCheckpointAsync();

    /// <summary>Saves all of the update or none.</summary>
    /// <exception cref="Orleans.Storage.InconsistentStateException">The record is no longer as this journal left it.</exception>
    Task SaveAsync(JobUpdate update);
}

/// <summary>What has happened to a job since it was last saved.</summary>
/// <param name="Summary">How it stands, with the new rows counted.</param>
/// <param name="Rows">The new rows.</param>
/// <param name="Checkpoint">The state after those rows; null once the job has ended.</param>
/// <param name="Cancelled">Whether it has been told to stop.</param>
internal sealed record JobUpdate(JobSummary Summary, IReadOnlyList<JobRow> Rows, JobCheckpoint? Checkpoint, bool Cancelled)
{
    /// <summary>Those of all its rows, where it has ended and they are known.</summary>
    public RowMarkSet? Marks { get; init; }
}

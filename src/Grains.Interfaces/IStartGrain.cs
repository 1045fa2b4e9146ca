namespace Gainsmith.Grains.Interfaces;

/// <summary>Runs one start, or the preparation or conclusion of one problem, and then deactivates. Its key names its node.</summary>
[Alias("start"), GrainInterfaceType("start")]
internal interface IStartGrain : IGrainWithStringKey
{
    /// <summary>
    /// Begins the work unless it is under way, and waits a few seconds for its end. So no call outlasts its time-out,
    /// however long the work takes; work that nobody asks about any more is abandoned.
    /// </summary>
    [Alias("run")]
    Task<StartReply> Run(StartRequest request);
}

/// <summary>A piece of work for a start grain.</summary>
/// <param name="JobId">The job, which the node loads once.</param>
/// <param name="Work">What to do.</param>
/// <param name="Stopped">Whether the job has been told to stop.</param>
[GenerateSerializer, Immutable, Alias("start-request")]
internal sealed record StartRequest(string JobId, Parcel Work, bool Stopped);

/// <summary>How a piece of work stands. With neither an outcome nor a failure it is still running.</summary>
/// <param name="Outcome">What it yielded.</param>
/// <param name="Seconds">How long it held a thread.</param>
/// <param name="Failure">The fault that it ran into, which would recur on any node.</param>
[GenerateSerializer, Immutable, Alias("start-reply")]
internal sealed record StartReply(Parcel? Outcome = null, double Seconds = 0, string? Failure = null);

namespace Gainsmith.Grains.Interfaces;

/// <summary>
/// The front door of a cluster, for the gateway port and for HTTP alike, and the only grain that a client may call.
/// Every call can be repeated safely. A refusal is a <see cref="JobRefusedException"/>.
/// </summary>
[Alias("jobs")]
internal interface IJobsGrain : IGrainWithIntegerKey
{
    /// <summary>The entry of the request context that carries the caller's token.</summary>
    const string TokenKey = "gainsmith.token";

    /// <summary>Takes a place in the queue for a job, which must then be uploaded and submitted unless it already was.</summary>
    [Alias("reserve")]
    Task<Reservation> Reserve(JobOffer offer);

    [Alias("upload")]
    Task Upload(string id, int part, [Immutable] byte[] bytes);

    /// <summary>Validates the uploaded job and starts it. Returns once it is stored.</summary>
    [Alias("submit"), ResponseTimeout("00:02:00")]
    Task Submit(string id);

    /// <summary>Gives back the place of a job that could not be submitted. One that was submitted after all stays.</summary>
    [Alias("withdraw")]
    Task Withdraw(string id);

    /// <summary>A part of the serialized job; null past the last.</summary>
    [Alias("download")]
    Task<byte[]?> Download(string id, int part);

    [Alias("status")]
    Task<JobSummary> Status(string id);

    /// <summary>The next few stored rows, a <c>JobRow[]</c>, from the given position on; none past the last.</summary>
    /// <remarks>A large row comes in <see cref="Parts"/>. The commands of format 1 name no part, and get it whole.</remarks>
    [Alias("rows")]
    Task<Parcel> Rows(string id, int first, int? part);

    /// <summary>Jobs, newest first, that are older than the job with the given number.</summary>
    [Alias("list")]
    Task<JobPage> List(long? before, int limit);

    [Alias("cancel")]
    Task Cancel(string id);

    /// <summary>Stops a job and removes it with its results.</summary>
    [Alias("delete")]
    Task Delete(string id);
}

/// <summary>Announces a job.</summary>
/// <param name="Key">Offers with the same key are the same submission.</param>
/// <param name="Digest">The SHA-256 of the serialized job.</param>
/// <param name="Bytes">Its length.</param>
[GenerateSerializer, Immutable, Alias("job-offer")]
internal sealed record JobOffer(string Key, string Digest, long Bytes);

[GenerateSerializer, Immutable, Alias("reservation")]
internal sealed record Reservation(string Id, JobOffer Offer, bool Submitted);

/// <summary>A page of the list of jobs.</summary>
/// <param name="Jobs">The jobs, newest first.</param>
/// <param name="Next">What to pass as <c>before</c> for the next page; null on the last.</param>
[GenerateSerializer, Immutable, Alias("job-page")]
internal sealed record JobPage(JobSummary[] Jobs, long? Next);

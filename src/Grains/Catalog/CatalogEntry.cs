using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Grains.Catalog;

/// <summary>A job in the catalog.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Offer">What was announced.</param>
/// <param name="Reserved">When that was.</param>
/// <param name="Summary">As last heard; null until the job is admitted.</param>
/// <param name="Removed">Whether its records are being erased.</param>
internal sealed record CatalogEntry(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("offer")] JobOffer Offer,
    [property: JsonPropertyName("reserved")] DateTimeOffset Reserved,
    [property: JsonPropertyName("summary")] JobSummary? Summary = null,
    [property: JsonPropertyName("removed")] bool Removed = false)
{
    /// <summary>Why its record cannot be used. This is not stored, since a later version or a restore may mend it.</summary>
    [JsonIgnore]
    public string? Loss { get; init; }

    /// <summary>When its upload last made headway.</summary>
    [JsonIgnore]
    public DateTimeOffset Heard { get; init; } = DateTimeOffset.UtcNow;

    public long Number => JobId.Number(Id)!.Value;

    /// <summary>Whether it is admitted, and its coordinator has work left.</summary>
    public bool IsDue => this is { Removed: false, Summary.IsFinished: false };

    /// <summary>The job as clients see it.</summary>
    public JobSummary? Shown =>
        Summary is null || Loss is null ? Summary : Summary with { State = JobState.Failed, Error = Loss, RowsDone = 0 };
}

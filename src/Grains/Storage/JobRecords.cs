using System.Text.Json;
using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Grains.Storage;

/// <summary>The keys of a job's records. None holds much more than a part, whatever the size of the job and its results.</summary>
internal sealed record JobRecords(string Id)
{
    public const int RowsPerPage = 32;

    /// <summary>The format of a head or a page that refers to parts. Any other has format 1.</summary>
    private const int FormatWithParts = 2;

    /// <summary>The <see cref="JobHead"/>.</summary>
    public string Head => $"jobs/{Id}";

    /// <summary>The marks of a finished job's rows, a bit for each.</summary>
    public string Marks => $"{Head}/marks";

    /// <summary>A part of the job as it was submitted.</summary>
    public string JobPart(int part) => $"{Head}/job/{part}";

    /// <summary>A full page: each item is a row or a <see cref="LargeRow"/>.</summary>
    public string Page(int page) => $"{Head}/rows/{page}";

    /// <summary>A part of a <see cref="LargeRow"/>. It is never overwritten, so two coordinators cannot mix their parts.</summary>
    public string RowPart(int number) => $"{Head}/row-parts/{number}";

    /// <summary>A part of a <see cref="LargeCheckpoint"/>.</summary>
    public string CheckpointPart(int slot, int part) => $"{Head}/checkpoint-{slot}/{part}";

    public static int FormatOf(JsonElement[] rows, LargeCheckpoint? checkpoint = null) =>
        checkpoint is not null || rows.Any(row => LargeRow.Of(row) is not null) ? FormatWithParts : 1;
}

/// <summary>How a job stands, with its checkpoint and the rows that fill no page yet.</summary>
/// <remarks>
/// The summary comes first, so that it can be read without the rest. The checkpoint stays JSON, so that one from another
/// version does not make the rest unreadable.
/// </remarks>
internal sealed record JobHead(
    [property: JsonPropertyName("summary")] JobSummary Summary,
    [property: JsonPropertyName("cancelled")] bool Cancelled,
    [property: JsonPropertyName("checkpoint")] JsonElement? Checkpoint,
    [property: JsonPropertyName("tail")] JsonElement[] Tail)
{
    [JsonPropertyName("largeCheckpoint"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public LargeCheckpoint? LargeCheckpoint { get; init; }

    /// <summary>The number of the next row part.</summary>
    [JsonPropertyName("rowParts"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int RowParts { get; init; }

    /// <summary>
    /// The format of the job, where it is later than 1. A node that cannot read the job then leaves it alone, and does
    /// not fail it.
    /// </summary>
    [JsonPropertyName("jobFormat"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int? JobFormat { get; init; }

    public byte[] Record() =>
        WireFormat.WriteRecord(this, Math.Max(JobRecords.FormatOf(Tail, LargeCheckpoint), Summary.IsFinished ? 1 : JobFormat ?? 1));
}

/// <summary>Stands in for a row, and names the parts that hold it as a list of one.</summary>
internal sealed record LargeRow([property: JsonPropertyName("parts")] int[] Parts)
{
    public static LargeRow? Of(JsonElement row) => row.TryGetProperty("parts"u8, out _) ? row.Deserialize<LargeRow>() : null;
}

/// <summary>
/// Stands in for a checkpoint. Two slots take turns, so that the committed one stays whole while the next is written.
/// </summary>
internal sealed record LargeCheckpoint(
    [property: JsonPropertyName("slot")] int Slot,
    [property: JsonPropertyName("parts")] int Parts,
    [property: JsonPropertyName("digest")] byte[] Digest);

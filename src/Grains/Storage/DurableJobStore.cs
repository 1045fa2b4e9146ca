using System.Text.Json;
using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Storage;

/// <summary>
/// Jobs as records: <c>jobs/ID/job/N</c> are the parts of the job as submitted, <c>jobs/ID/rows/N</c> the full pages of its
/// rows, and <c>jobs/ID</c> is the head, with the checkpoint and the rows that fill no page yet.
/// </summary>
/// <remarks>
/// Writing the head commits the pages written before it. So rows and checkpoint always agree, and no row counts twice.
/// A page that was written but not committed is later written again with the same rows.
/// </remarks>
internal sealed class DurableJobStore(RecordStore records, ILogger<DurableJobStore> log) : IJobStore
{
    private const int RowsPerPage = 32;

    public TimeSpan SavePeriod { get; } = TimeSpan.FromMilliseconds(500);

    /// <summary>A part that is there already stays as it is.</summary>
    public Task AddPartAsync(string id, int part, byte[] bytes) => records.TryCreateAsync(PartKey(id, part), bytes);

    public async Task<byte[]?> ReadPartAsync(string id, int part) => (await records.ReadAsync(PartKey(id, part))).Bytes;

    public Task<Job> LoadAsync(string id) => JobParts.JoinAsync(part => ReadPartAsync(id, part));

    /// <summary>Writes the head of a new job, unless it is there.</summary>
    public Task CreateAsync(JobSummary job) => records.TryCreateAsync(HeadKey(job.Id), WireFormat.WriteRecord(new Head(job, false, null, [])));

    public async Task<JobSummary?> ReadSummaryAsync(string id) =>
        (await records.ReadAsync(HeadKey(id))).Bytes is { } head ? WireFormat.ReadRecord<HeadSummary>(head).Summary : null;

    /// <summary>The rows from a position to the end of its page; null where there is no such job.</summary>
    public async Task<JobRow[]?> ReadRowsAsync(string id, int first)
    {
        if ((await records.ReadAsync(HeadKey(id))).Bytes is not { } head)
            return null;
        int stored = WireFormat.ReadRecord<HeadSummary>(head).Summary.RowsDone;
        if (first >= stored)
            return [];
        (int page, int skip) = Math.DivRem(first, RowsPerPage);
        if (page == stored / RowsPerPage)
            return WireFormat.ReadRecord<Head>(head).Tail[skip..];
        return (await records.ReadAsync(PageKey(id, page))).Bytes is { } rows ? WireFormat.ReadRecord<JobRow[]>(rows)[skip..] : null;
    }

    public async Task<IJobJournal?> OpenAsync(string id) => await records.ReadAsync(HeadKey(id)) is ({ } head, { } eTag)
        ? new Journal(records, WireFormat.ReadRecord<Head>(head), eTag, log)
        : null;

    /// <summary>Removes every record of a job, in an order that lets a second attempt finish an interrupted one.</summary>
    public async Task EraseAsync(string id, int parts, int rows)
    {
        await records.DeleteAsync(HeadKey(id));
        int pages = rows / RowsPerPage;
        while ((await records.ReadAsync(PageKey(id, pages))).ETag is not null)
            pages++;
        for (int page = pages - 1; page >= 0; page--)
            await records.DeleteAsync(PageKey(id, page));
        for (int part = 0; part < parts; part++)
            await records.DeleteAsync(PartKey(id, part));
    }

    private static string HeadKey(string id) => $"jobs/{id}";

    private static string PartKey(string id, int part) => $"jobs/{id}/job/{part}";

    private static string PageKey(string id, int page) => $"jobs/{id}/rows/{page}";

    /// <summary>The checkpoint stays JSON here, so that one from another version does not make the rest unreadable.</summary>
    private sealed record Head(
        [property: JsonPropertyName("summary")] JobSummary Summary,
        [property: JsonPropertyName("cancelled")] bool Cancelled,
        [property: JsonPropertyName("checkpoint")] JsonElement? Checkpoint,
        [property: JsonPropertyName("tail")] JobRow[] Tail);

    private sealed record HeadSummary([property: JsonPropertyName("summary")] JobSummary Summary);

    /// <summary>What a checkpoint of any version holds beside its searches: rows that wait for their turn, and the clock.</summary>
    private sealed record LastingProgress(
        [property: JsonPropertyName("startsDone")] long StartsDone,
        [property: JsonPropertyName("stopped")] bool Stopped,
        [property: JsonPropertyName("began")] DateTimeOffset? Began,
        [property: JsonPropertyName("finished")] JobRow[]? Finished);

    private sealed class Journal(RecordStore records, Head head, string eTag, ILogger log) : IJobJournal
    {
        public JobSummary Summary => head.Summary;

        public bool Cancelled => head.Cancelled;

        public JobCheckpoint? ReadCheckpoint()
        {
            if (head.Checkpoint is not { } stored)
                return null;
            try
            {
                // With a field more or less it belongs to another search, which this one cannot carry on.
                var checkpoint = WireFormat.Read<JobCheckpoint>(WireFormat.Write(stored));
                if (JsonElement.DeepEquals(stored, JsonElement.Parse(WireFormat.Write(checkpoint))))
                    return checkpoint;
            }
            catch (Exception exception) when (exception is JsonException or InvalidOperationException)
            {
                // Reported below, like any other mismatch.
            }
            log.CheckpointUnusable(Summary.Id);
            var (startsDone, stopped, began, finished) = WireFormat.Read<LastingProgress>(WireFormat.Write(stored));
            return new(Summary.RowsDone) { StartsDone = startsDone, Stopped = stopped, Began = began, Finished = finished };
        }

        public Task SaveAsync(JobUpdate update) => Task.Run(async () =>
        {
            JobRow[] rows = [.. head.Tail, .. update.Rows];
            int firstPage = Summary.RowsDone / RowsPerPage, pages = rows.Length / RowsPerPage;
            await Task.WhenAll(rows.Chunk(RowsPerPage).Take(pages)
                .Select((page, i) => records.PutAsync(PageKey(Summary.Id, firstPage + i), WireFormat.WriteRecord(page))));

            JsonElement? checkpoint = update.Checkpoint is null ? null : JsonElement.Parse(WireFormat.Write(update.Checkpoint));
            var next = new Head(update.Summary, update.Cancelled, checkpoint, rows[(pages * RowsPerPage)..]);
            eTag = await records.WriteAsync(HeadKey(Summary.Id), WireFormat.WriteRecord(next), eTag);
            head = next;
        });
    }
}

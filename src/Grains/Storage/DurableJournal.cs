using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Storage;

/// <summary>
/// Writes the progress of a job to its <see cref="JobRecords"/>, one at a time, so that a slow link only slows it.
/// </summary>
/// <remarks>
/// Writing the head commits what was written before it. So rows and checkpoint always agree, and no row counts twice.
/// A page that was written but not committed is later written again with the same rows.
/// </remarks>
internal sealed class DurableJournal(DurableJobStore store, RecordStore records, JobHead head, string eTag, ILogger log)
    : IJobJournal
{
    /// <summary>The largest row in a page, and the largest checkpoint in the head. Together they keep both below a part.</summary>
    private const int RowBytes = 64 << 10, CheckpointBytes = 1 << 20;

    /// <summary>
    /// Past this, a checkpoint costs more than it saves. After a crash, the unfinished rows are then computed anew.
    /// </summary>
    private const int LargeCheckpointBytes = 64 << 20;

    private readonly JobRecords _keys = new(head.Summary.Id);

    // The rows since the last commit, so that a save which is repeated does not send their parts again.
    private readonly List<JsonElement> _uncommitted = [];
    private int _nextRowPart = head.RowParts;

    public JobSummary Summary => head.Summary;

    public bool Cancelled => head.Cancelled;

    public async Task<JobCheckpoint?> ReadCheckpointAsync()
    {
        if ((await ReadLargeCheckpointAsync() ?? head.Checkpoint) is not { } stored)
            return null;
        byte[] bytes = WireFormat.Write(stored);
        try
        {
            // With a field more or less it belongs to another search, which this one cannot carry on.
            var checkpoint = WireFormat.Read<JobCheckpoint>(bytes);
            if (JsonElement.DeepEquals(stored, JsonElement.Parse(WireFormat.Write(checkpoint))))
                return checkpoint;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            // Reported below, like any other mismatch.
        }
        log.CheckpointUnusable(Summary.Id);
        var (startsDone, stopped, began, finished) = WireFormat.Read<LastingProgress>(bytes);
        return new(Summary.RowsDone) { StartsDone = startsDone, Stopped = stopped, Began = began, Finished = finished };
    }

    public Task SaveAsync(JobUpdate update) => Task.Run(async () =>
    {
        foreach (var row in update.Rows.Skip(_uncommitted.Count))
            _uncommitted.Add(await StoredRowAsync(row));
        JsonElement[] rows = [.. head.Tail, .. _uncommitted];
        int page = Summary.RowsDone / JobRecords.RowsPerPage, paged = rows.Length - (rows.Length % JobRecords.RowsPerPage);
        foreach (var content in rows[..paged].Chunk(JobRecords.RowsPerPage))
            await records.PutAsync(_keys.Page(page++), WireFormat.WriteRecord(content, JobRecords.FormatOf(content)));
        if (update.Marks is { } marks)
            await store.SaveMarksAsync(Summary.Id, marks);

        var next = new JobHead(
            update.Summary, update.Cancelled, null, rows[paged..])
        { RowParts = _nextRowPart, JobFormat = head.JobFormat };
        if (update.Checkpoint is { } checkpoint)
            next = await WithCheckpointAsync(next, checkpoint);
        eTag = await records.WriteAsync(_keys.Head, next.Record(), eTag);
        bool freesParts = head.LargeCheckpoint is not null && next.LargeCheckpoint is null;
        head = next;
        _uncommitted.Clear();

        // The save has succeeded. Parts that stay behind go with the job.
        if (freesParts)
            await store.EraseCheckpointsAsync(_keys).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    });

    private async Task<JsonElement> StoredRowAsync(JobRow row)
    {
        byte[] bytes = WireFormat.Write(new[] { row });
        if (bytes.Length <= RowBytes)
            return JsonElement.Parse(bytes)[0];
        int[] numbers = new int[Parts.Count(bytes.Length)];
        for (int part = 0; part < numbers.Length; part++)
        {
            while (await records.ReadAsync(_keys.RowPart(_nextRowPart), 0) is not null)
                _nextRowPart++;
            await records.WriteAsync(_keys.RowPart(_nextRowPart), Parts.Cut(bytes, part), null);
            numbers[part] = _nextRowPart++;
        }
        return JsonSerializer.SerializeToElement(new LargeRow(numbers));
    }

    private async Task<JobHead> WithCheckpointAsync(JobHead next, JobCheckpoint checkpoint)
    {
        byte[]? bytes = BoundedBuffer.Write(checkpoint, LargeCheckpointBytes);
        if (bytes is { Length: <= CheckpointBytes })
            return next with { Checkpoint = JsonElement.Parse(bytes) };

        next = next with { Checkpoint = JsonElement.Parse(WireFormat.Write(checkpoint with { Finished = null, Open = null, Pilots = null })) };
        if (bytes is null)
            return next;
        var large = new LargeCheckpoint(1 - (head.LargeCheckpoint?.Slot ?? 1), Parts.Count(bytes.Length), SHA256.HashData(bytes));
        for (int part = 0; part < large.Parts; part++)
            await records.PutAsync(_keys.CheckpointPart(large.Slot, part), Parts.Cut(bytes, part));
        return next with { LargeCheckpoint = large };
    }

    /// <summary>Null where there is none, or its parts are no longer those that the head was written for.</summary>
    private async Task<JsonElement?> ReadLargeCheckpointAsync()
    {
        if (head.LargeCheckpoint is not { } large)
            return null;
        var parts = new List<byte[]>();
        while (parts.Count < large.Parts)
            parts.Add((await records.ReadAsync(_keys.CheckpointPart(large.Slot, parts.Count)))?.Bytes ?? []);
        byte[] bytes = Parts.Join(parts);
        return SHA256.HashData(bytes).SequenceEqual(large.Digest) ? JsonElement.Parse(bytes) : null;
    }

    /// <summary>What a checkpoint of any version holds beside its searches: rows that wait for their turn, and the clock.</summary>
    private sealed record LastingProgress(
        [property: JsonPropertyName("startsDone")] long StartsDone,
        [property: JsonPropertyName("stopped")] bool Stopped,
        [property: JsonPropertyName("began")] DateTimeOffset? Began,
        [property: JsonPropertyName("finished")] JobRow[]? Finished);

    private sealed class BoundedBuffer(int limit) : MemoryStream
    {
        /// <summary>Null where the value takes more than the limit, which is known before much more is spent.</summary>
        public static byte[]? Write(object value, int limit)
        {
            using var buffer = new BoundedBuffer(limit);
            try
            {
                WireFormat.Write(buffer, value);
                return buffer.ToArray();
            }
            catch (InternalBufferOverflowException)
            {
                return null;
            }
        }

        // In a derived class, the other ways to write end here.
        public override void Write(byte[] buffer, int offset, int count) =>
            base.Write(Length + count <= limit ? buffer : throw new InternalBufferOverflowException(), offset, count);
    }
}

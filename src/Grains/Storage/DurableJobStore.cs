using System.Runtime.InteropServices;
using System.Text.Json;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Storage;

/// <summary>
/// Jobs as <see cref="JobRecords"/>. A record that is missing or unreadable gives an <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class DurableJobStore(RecordStore records, ILogger<DurableJobStore> log) : IJobStore
{
    /// <summary>Enough for any summary but one with a very long error.</summary>
    private const int SummaryBytes = 4096;

    public TimeSpan SavePeriod { get; } = TimeSpan.FromMilliseconds(500);

    /// <summary>A part that is there already stays as it is.</summary>
    public Task AddPartAsync(string id, int part, byte[] bytes) => records.TryCreateAsync(new JobRecords(id).JobPart(part), bytes);

    public async Task<byte[]?> ReadPartAsync(string id, int part) =>
        (await records.ReadAsync(new JobRecords(id).JobPart(part)))?.Bytes;

    public Task<Job> LoadAsync(string id) => Parts.ReadJobAsync(id, part => ReadPartAsync(id, part));

    /// <summary>Writes the head of a new job, unless it is there.</summary>
    public Task CreateAsync(JobSummary job, int format = 1) =>
        records.TryCreateAsync(
            new JobRecords(job.Id).Head, new JobHead(job, false, null, []) { JobFormat = format > 1 ? format : null }.Record());

    public async Task<JobSummary> ReadSummaryAsync(string id)
    {
        string key = new JobRecords(id).Head;
        byte[] beginning = (await RequireAsync(key, SummaryBytes)).Bytes;
        return WireFormat.ReadFirstField<JobSummary>(beginning, "summary", $"The record {key}")
            ?? (await ReadAsync<JobHead>(key)).Summary;
    }

    /// <summary>One part of a <c>JobRow[]</c> with the next few rows from a position on.</summary>
    public async Task<Parcel> ReadRowsAsync(string id, int first, int part)
    {
        var keys = new JobRecords(id);
        (int page, int skip) = Math.DivRem(first, JobRecords.RowsPerPage);
        JsonElement[] stored = page < (await ReadSummaryAsync(id)).RowsDone / JobRecords.RowsPerPage
            ? await ReadAsync<JsonElement[]>(keys.Page(page))
            : await ReadLastPageAsync(keys, page);
        JsonElement[] rows = [.. stored.Skip(skip)];
        if (rows.Length > 0 && LargeRow.Of(rows[0]) is { Parts: var numbers })
            return new() { Bytes = (await RequireAsync(keys.RowPart(numbers[part]))).Bytes, Continues = part + 1 < numbers.Length };

        // A page of format 1 may hold rows of any size.
        long size = 0;
        bool Fits(JsonElement row, int place) => (size += JsonMarshal.GetRawUtf8Value(row).Length + 2) <= Parts.Size || place == 0;
        byte[] bytes = WireFormat.Write(rows.TakeWhile(row => LargeRow.Of(row) is null).TakeWhile(Fits).ToArray());
        return new() { Bytes = Parts.Cut(bytes, part), Continues = part + 1 < Parts.Count(bytes.Length) };
    }

    /// <summary>Null where none are stored.</summary>
    public async Task<RowMarkSet?> ReadMarksAsync(string id)
    {
        string key = new JobRecords(id).Marks;
        return await records.ReadAsync(key) is { } record ? RecordStore.Parse<RowMarkSet>(key, record) : null;
    }

    public Task SaveMarksAsync(string id, RowMarkSet marks) =>
        records.PutAsync(new JobRecords(id).Marks, WireFormat.WriteRecord(marks));

    public async Task<IJobJournal> OpenAsync(string id)
    {
        var keys = new JobRecords(id);
        var record = await RequireAsync(keys.Head);
        return new DurableJournal(this, records, RecordStore.Parse<JobHead>(keys.Head, record), record.ETag, log);
    }

    /// <summary>Removes every record of a job without reading any. A second attempt finishes an interrupted one.</summary>
    public async Task EraseAsync(string id, int parts, int rows)
    {
        var keys = new JobRecords(id);
        await records.DeleteAsync(keys.Head);
        await records.DeleteAsync(keys.Marks);
        await EraseCheckpointsAsync(keys);
        await records.DeleteSeriesAsync(keys.RowPart);
        await records.DeleteSeriesAsync(keys.Page, rows / JobRecords.RowsPerPage);
        await records.DeleteSeriesAsync(keys.JobPart, parts);
    }

    public async Task EraseCheckpointsAsync(JobRecords keys)
    {
        await records.DeleteSeriesAsync(part => keys.CheckpointPart(0, part));
        await records.DeleteSeriesAsync(part => keys.CheckpointPart(1, part));
    }

    /// <summary>The rows in the head, unless they have just filled their page.</summary>
    private async Task<JsonElement[]> ReadLastPageAsync(JobRecords keys, int page)
    {
        var head = await ReadAsync<JobHead>(keys.Head);
        int full = head.Summary.RowsDone / JobRecords.RowsPerPage;
        return page < full ? await ReadAsync<JsonElement[]>(keys.Page(page)) : page == full ? head.Tail : [];
    }

    private async Task<T> ReadAsync<T>(string key) => RecordStore.Parse<T>(key, await RequireAsync(key));

    private async Task<StoredRecord> RequireAsync(string key, int length = int.MaxValue) =>
        await records.ReadAsync(key, length) ?? throw RecordStore.Lost(key);
}

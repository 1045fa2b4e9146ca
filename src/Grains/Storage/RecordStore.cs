using Gainsmith.Grains.Interfaces;
using Orleans.Storage;

namespace Gainsmith.Grains.Storage;

/// <summary>
/// The storage as grains use it. A job is many records rather than the state of one grain, so that a checkpoint rewrites
/// neither its problem nor its earlier rows, and any node can read them.
/// </summary>
internal sealed class RecordStore(IRecordStorage storage, StoreHealth health)
{
    public static InvalidDataException Lost(string key) => new($"The store has lost the record {key}.");

    /// <exception cref="InvalidDataException">The record is damaged, or from a later version.</exception>
    public static T Parse<T>(string key, StoredRecord record) => WireFormat.ReadRecord<T>(record.Bytes, $"The record {key}");

    /// <inheritdoc cref="IRecordStorage.ReadAsync"/>
    public Task<StoredRecord?> ReadAsync(string key, int length = int.MaxValue) => WatchAsync(storage.ReadAsync(key, length));

    /// <summary>Replaces the record that has the given tag, or with null creates it. Returns the new tag.</summary>
    /// <exception cref="InconsistentStateException">Somebody else has written it since.</exception>
    public async Task<string> WriteAsync(string key, byte[] bytes, string? eTag, bool useReserve = false)
    {
        var record = Tagged(bytes);
        return await WatchAsync(storage.TryWriteAsync(key, record, eTag, useReserve)) ? record.ETag : throw Changed(key);
    }

    /// <summary>Writes a record whether it exists or not.</summary>
    public async Task PutAsync(string key, byte[] bytes) => await WriteAsync(key, bytes, (await ReadAsync(key, 0))?.ETag);

    /// <summary>Writes a record unless it exists.</summary>
    public Task<bool> TryCreateAsync(string key, byte[] bytes) =>
        WatchAsync(storage.TryWriteAsync(key, Tagged(bytes), null, false));

    /// <exception cref="InconsistentStateException">A tag is given, and the record has another.</exception>
    public async Task DeleteAsync(string key, string? eTag = null)
    {
        if (!await WatchAsync(storage.TryDeleteAsync(key, eTag)))
            throw Changed(key);
    }

    /// <summary>
    /// Deletes records that are numbered from 0, the last first, so that a second attempt finds what the first has left.
    /// </summary>
    /// <param name="keyOf">The key of each.</param>
    /// <param name="known">How many there are at least, though the store may have lost some.</param>
    public async Task DeleteSeriesAsync(Func<int, string> keyOf, int known = 0)
    {
        while (await ReadAsync(keyOf(known), 0) is not null)
            known++;
        while (known > 0)
            await DeleteAsync(keyOf(--known));
    }

    private static StoredRecord Tagged(byte[] bytes) => new(bytes, Guid.NewGuid().ToString("N"));

    private static InconsistentStateException Changed(string key) => new($"The record {key} has changed since it was read.");

    private async Task<T> WatchAsync<T>(Task<T> access)
    {
        try
        {
            return await access;
        }
        catch (StoreException failure)
        {
            health.Report(failure);
            throw failure.ForCaller();
        }
    }
}

namespace Gainsmith.Grains.Storage;

/// <summary>Byte strings by key, in SQLite or Redis. Every fault of the store is a <see cref="StoreException"/>.</summary>
internal interface IRecordStorage
{
    /// <summary>A record, or its first bytes; null where there is none.</summary>
    Task<StoredRecord?> ReadAsync(string key, int length = int.MaxValue);

    /// <summary>
    /// Replaces the record that has the tag <paramref name="expected"/>, or with null creates it. False where it has
    /// another.
    /// </summary>
    /// <remarks>
    /// A small write may <paramref name="useReserve"/>. It then succeeds in a full store, so that room can be made.
    /// </remarks>
    Task<bool> TryWriteAsync(string key, StoredRecord record, string? expected, bool useReserve);

    /// <summary>Removes a record, in a full store too. False where a tag is expected, and the record has another.</summary>
    Task<bool> TryDeleteAsync(string key, string? expected);

    /// <summary>Throws unless the store would take a write and keep it.</summary>
    Task CheckAsync();
}

/// <summary>A value, and a tag that changes with every write.</summary>
internal sealed record StoredRecord(byte[] Bytes, string ETag);

using System.Collections.Concurrent;
using System.Text;
using Gainsmith.Grains.Storage;
using Gainsmith.Silo.Stores;

namespace Gainsmith.Grains.Tests.Support;

/// <summary>SQLite in a temporary folder, which several silos can share. It counts reads, and fails writes on demand.</summary>
internal sealed class FlakyStorage : IRecordStorage, IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gainsmith-");
    private readonly SqliteStorage _storage;

    public FlakyStorage() => _storage = new SqliteStorage(_folder.FullName);

    public ConcurrentDictionary<string, int> Reads { get; } = new();

    public ConcurrentDictionary<string, bool> Keys { get; } = new();

    /// <summary>Says by its key whether a write fails without effect.</summary>
    public Func<string, bool> Refuses { get; set; } = _ => false;

    /// <summary>Says by its key whether a write takes effect and yet seems to fail.</summary>
    public Func<string, bool> LosesReply { get; set; } = _ => false;

    /// <summary>The most bytes that a record has had.</summary>
    public int Largest { get; private set; }

    public async Task<StoredRecord?> ReadAsync(string key, int length = int.MaxValue)
    {
        Reads.AddOrUpdate(key, 1, (_, count) => count + 1);
        return await _storage.ReadAsync(key, length);
    }

    public async Task<bool> TryWriteAsync(string key, StoredRecord record, string? expected, bool useReserve)
    {
        if (Refuses(key))
            throw new StoreException(StoreFault.Away, "The store is away.");
        if (!await _storage.TryWriteAsync(key, record, expected, useReserve))
            return false;
        Keys[key] = true;
        lock (_folder)
            Largest = Math.Max(Largest, record.Bytes.Length);
        return LosesReply(key) ? throw new StoreException(StoreFault.Away, "The reply was lost.") : true;
    }

    public async Task<bool> TryDeleteAsync(string key, string? expected)
    {
        if (!await _storage.TryDeleteAsync(key, expected))
            return false;
        Keys.TryRemove(key, out _);
        return true;
    }

    public Task CheckAsync() => _storage.CheckAsync();

    public async Task<string> TextAsync(string key) => Encoding.UTF8.GetString((await _storage.ReadAsync(key))!.Bytes);

    public async Task PutAsync(string key, string text) => Assert.True(await TryWriteAsync(
        key, new(Encoding.UTF8.GetBytes(text), $"{Guid.NewGuid()}"), (await _storage.ReadAsync(key))?.ETag, false));

    public void Dispose()
    {
        _storage.Dispose();
        _folder.Delete(recursive: true);
    }
}

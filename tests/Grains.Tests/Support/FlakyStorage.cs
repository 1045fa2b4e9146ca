using System.Collections.Concurrent;
using Gainsmith.Silo.Node;
using Orleans.Storage;

namespace Gainsmith.Grains.Tests.Support;

/// <summary>SQLite in a temporary folder, which several silos can share. It counts reads, and fails writes on demand.</summary>
internal sealed class FlakyStorage : IGrainStorage, IDisposable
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

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        Reads.AddOrUpdate($"{grainId.Key}", 1, (_, count) => count + 1);
        return _storage.ReadStateAsync(stateName, grainId, grainState);
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        if (Refuses($"{grainId.Key}"))
            throw new IOException("The store is away.");
        await _storage.WriteStateAsync(stateName, grainId, grainState);
        Keys[$"{grainId.Key}"] = true;
        if (LosesReply($"{grainId.Key}"))
            throw new IOException("The reply was lost.");
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await _storage.ClearStateAsync(stateName, grainId, grainState);
        Keys.TryRemove($"{grainId.Key}", out _);
    }

    public void Dispose()
    {
        _storage.Dispose();
        _folder.Delete(recursive: true);
    }
}

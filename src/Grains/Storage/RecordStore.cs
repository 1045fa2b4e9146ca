using Microsoft.Extensions.DependencyInjection;
using Orleans.Storage;

namespace Gainsmith.Grains.Storage;

/// <summary>
/// Byte strings by key, on an Orleans storage provider. A job is many records rather than the state of one grain,
/// so that a checkpoint rewrites neither its problem nor its earlier rows, and any node can read them.
/// </summary>
internal sealed class RecordStore([FromKeyedServices(RecordStore.ProviderName)] IGrainStorage storage)
{
    public const string ProviderName = "records";

    /// <summary>Both parts are null where there is no such record.</summary>
    public async Task<(byte[]? Bytes, string? ETag)> ReadAsync(string key)
    {
        var state = new GrainState<Blob>(new Blob());
        await storage.ReadStateAsync(ProviderName, IdOf(key), state);
        return state.RecordExists ? (state.State!.Bytes, state.ETag) : default;
    }

    /// <summary>Replaces the record that has the given tag, or with null creates it. Returns the new tag.</summary>
    /// <exception cref="InconsistentStateException">Somebody else has written it since.</exception>
    public async Task<string> WriteAsync(string key, byte[] bytes, string? eTag)
    {
        var state = new GrainState<Blob>(new Blob { Bytes = bytes }) { ETag = eTag };
        await storage.WriteStateAsync(ProviderName, IdOf(key), state);
        return state.ETag!;
    }

    /// <summary>Writes a record whether it exists or not.</summary>
    public async Task PutAsync(string key, byte[] bytes)
    {
        if (!await TryCreateAsync(key, bytes))
            await WriteAsync(key, bytes, (await ReadAsync(key)).ETag);
    }

    /// <summary>Writes a record unless it exists.</summary>
    public async Task<bool> TryCreateAsync(string key, byte[] bytes)
    {
        try
        {
            await WriteAsync(key, bytes, null);
            return true;
        }
        catch (InconsistentStateException)
        {
            return false;
        }
    }

    public Task DeleteAsync(string key, string eTag) =>
        storage.ClearStateAsync(ProviderName, IdOf(key), new GrainState<Blob>(new Blob()) { ETag = eTag });

    /// <summary>False where there was no such record.</summary>
    public async Task<bool> DeleteAsync(string key)
    {
        if ((await ReadAsync(key)).ETag is not { } eTag)
            return false;
        await DeleteAsync(key, eTag);
        return true;
    }

    private static GrainId IdOf(string key) => GrainId.Create(ProviderName, key);
}

[GenerateSerializer, Alias("blob")]
internal sealed class Blob
{
    [Id(0)]
    public byte[] Bytes { get; init; } = [];
}

/// <summary>Has a storage provider keep the bytes of a <see cref="Blob"/> as they are.</summary>
internal sealed class BlobSerializer : IGrainStorageSerializer
{
    public BinaryData Serialize<T>(T? input) => new(((Blob)(object)input!).Bytes);

    public T Deserialize<T>(BinaryData input) => (T)(object)new Blob { Bytes = input.ToArray() };
}

using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using Orleans.Runtime.GrainDirectory;

namespace Gainsmith.Grains.Placement;

/// <summary>
/// Reads the address of a pinned grain from its key. That spares each start a look-up on another node, and keeps a million
/// of them from filling the cache. The few other grains are cached as usual.
/// </summary>
internal sealed class PinnedDirectoryCache(ILocalSiloDetails self) : IGrainDirectoryCache
{
    private const int Capacity = 4096;

    private readonly ConcurrentDictionary<GrainId, (GrainAddress Address, int Version)> _entries = new();
    private readonly byte[] _ownPrefix = Encoding.UTF8.GetBytes(Pinned.Prefix(self.SiloAddress));

    public IEnumerable<(GrainAddress ActivationAddress, int Version)> KeyValues => _entries.Values;

    public bool LookUp(GrainId key, [NotNullWhen(true)] out GrainAddress? result, out int version)
    {
        (result, version) = key.IsPinned()
            ? (new GrainAddress { GrainId = key, SiloAddress = key.Key.AsSpan().StartsWith(_ownPrefix) ? self.SiloAddress : Pinned.NodeOf(key) }, 0)
            : _entries.GetValueOrDefault(key);
        return result is not null;
    }

    public void AddOrUpdate(GrainAddress value, int version)
    {
        if (value.GrainId.IsPinned())
            return;
        if (_entries.Count >= Capacity)
            _entries.Clear();
        _entries[value.GrainId] = (value, version);
    }

    public bool Remove(GrainId key) => _entries.TryRemove(key, out _);

    public bool Remove(GrainAddress key) =>
        _entries.TryGetValue(key.GrainId, out var entry) && entry.Address.Matches(key) && _entries.TryRemove(new(key.GrainId, entry));

    public void Clear() => _entries.Clear();
}

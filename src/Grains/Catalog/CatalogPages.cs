using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;

namespace Gainsmith.Grains.Catalog;

/// <summary>
/// The entries of the catalog, all in memory, and stored in pages by their number: <c>catalog/N</c>, with the range of pages
/// in <c>catalog</c>. So a change costs the same however many jobs there are, and changes that arrive together share a write.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and writers may outlast the grain.")]
internal sealed class CatalogPages(RecordStore records)
{
    private const string RangeKey = "catalog";
    private const int PageSize = 64;

    private readonly SortedList<long, CatalogEntry> _entries = [];
    private readonly Dictionary<string, long> _numberByKey = [];
    private readonly Dictionary<string, string> _eTags = [];
    private readonly SortedSet<long> _changedPages = [];
    private readonly int[] _countByState = new int[Enum.GetValues<JobState>().Length];
    private readonly SemaphoreSlim _writing = new(1);
    private PageRange _range = new(0, -1);

    /// <summary>After a failed write the pages are not what is stored, and have to be read anew.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Oldest first.</summary>
    public IList<CatalogEntry> Entries => _entries.Values;

    public long NextNumber { get; private set; } = 1;

    /// <summary>The jobs that hold a place, but are not admitted yet.</summary>
    public int Uploads { get; private set; }

    public int Count(JobState state) => _countByState[(int)state];

    public CatalogEntry? Find(string id) => JobId.Number(id) is { } number && _entries.GetValueOrDefault(number) is { } entry && entry.Id == id ? entry : null;

    public CatalogEntry? FindByKey(string key) => _numberByKey.TryGetValue(key, out long number) ? _entries[number] : null;

    public async Task<CatalogPages> LoadAsync()
    {
        _range = await ReadAsync<PageRange>(RangeKey) ?? _range;
        NextNumber = Math.Max(1, _range.Last * PageSize);
        for (long page = _range.First; page <= _range.Last; page++)
            Array.ForEach(await ReadAsync<CatalogEntry[]>(PageKey(page)) ?? [], Put);
        return this;
    }

    /// <summary>Adds or replaces an entry, in memory.</summary>
    public void Put(CatalogEntry entry)
    {
        if (_entries.TryGetValue(entry.Number, out var old))
            Tally(old, -1);
        _entries[entry.Number] = entry;
        Tally(entry, +1);
        NextNumber = Math.Max(NextNumber, entry.Number + 1);
    }

    /// <summary>Adds or replaces an entry, and stores it.</summary>
    public Task SaveAsync(CatalogEntry entry)
    {
        Put(entry);
        _changedPages.Add(entry.Number / PageSize);
        return FlushAsync();
    }

    public Task RemoveAsync(CatalogEntry entry)
    {
        if (_entries.Remove(entry.Number, out var old))
            Tally(old, -1);
        _changedPages.Add(entry.Number / PageSize);
        return FlushAsync();
    }

    /// <summary>Returns once all that was saved or removed so far is stored.</summary>
    public async Task FlushAsync()
    {
        await _writing.WaitAsync();
        try
        {
            if (IsBroken)
                throw new IOException("The catalog could not be stored.");
            long[] pages = [.. _changedPages];
            _changedPages.Clear();
            foreach (long page in pages)
                await WritePageAsync(page);
        }
        catch
        {
            IsBroken = true;
            throw;
        }
        finally
        {
            _writing.Release();
        }
    }

    private static string PageKey(long page) => $"{RangeKey}/{page}";

    private void Tally(CatalogEntry entry, int sign)
    {
        if (entry.Removed)
            return;
        if (sign > 0)
            _numberByKey[entry.Offer.Key] = entry.Number;
        else
            _numberByKey.Remove(entry.Offer.Key);
        if (entry.Shown is { } job)
            _countByState[(int)job.State] += sign;
        else
            Uploads += sign;
    }

    private async Task WritePageAsync(long page)
    {
        if (page > _range.Last)
        {
            long first = _range.First;
            while (first < page && !_eTags.ContainsKey(PageKey(first)))
                first++;
            await WriteAsync(RangeKey, _range = new(first, page));
        }

        CatalogEntry[] content = [.. Enumerable.Range(0, PageSize).Select(i => _entries.GetValueOrDefault((page * PageSize) + i)).OfType<CatalogEntry>()];
        if (content.Length > 0)
            await WriteAsync(PageKey(page), content);
        else if (_eTags.Remove(PageKey(page), out string? eTag))
            await records.DeleteAsync(PageKey(page), eTag);
    }

    private async Task<T?> ReadAsync<T>(string key) where T : class
    {
        if (await records.ReadAsync(key) is not { } record)
            return null;
        _eTags[key] = record.ETag;
        return RecordStore.Parse<T>(key, record);
    }

    /// <summary>The catalog must be able to note a removal in a full store.</summary>
    private async Task WriteAsync<T>(string key, T value) =>
        _eTags[key] = await records.WriteAsync(key, WireFormat.WriteRecord(value), _eTags.GetValueOrDefault(key), useReserve: true);

    private sealed record PageRange([property: JsonPropertyName("first")] long First, [property: JsonPropertyName("last")] long Last);
}

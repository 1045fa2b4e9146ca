using System.Text.Json.Serialization;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;

namespace Gainsmith.Grains.Catalog;

/// <summary>A job in the catalog.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Offer">What was announced.</param>
/// <param name="Reserved">When that was.</param>
/// <param name="Summary">As last heard; null until the job is admitted.</param>
/// <param name="Removed">Whether its records are being erased.</param>
internal sealed record CatalogEntry(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("offer")] JobOffer Offer,
    [property: JsonPropertyName("reserved")] DateTimeOffset Reserved,
    [property: JsonPropertyName("summary")] JobSummary? Summary = null,
    [property: JsonPropertyName("removed")] bool Removed = false)
{
    public long Number => JobId.Number(Id)!.Value;

    public bool IsUnfinished => !Removed && Summary is not { IsFinished: true };
}

/// <summary>
/// The entries of the catalog, all in memory, and stored in pages by their number: <c>catalog/N</c>, with the range of pages
/// in <c>catalog</c>. So a change costs the same however many jobs there are, and changes that arrive together share a write.
/// </summary>
internal sealed class CatalogPages(RecordStore records) : IDisposable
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

    // After a failed write the pages are not what is stored, and have to be read anew.
    private bool _broken;

    /// <summary>Oldest first.</summary>
    public IList<CatalogEntry> Entries => _entries.Values;

    public long NextNumber { get; private set; } = 1;

    public int Unfinished { get; private set; }

    public int Count(JobState state) => _countByState[(int)state];

    public CatalogEntry? Find(string id) => JobId.Number(id) is { } number && _entries.GetValueOrDefault(number) is { } entry && entry.Id == id ? entry : null;

    public CatalogEntry? FindByKey(string key) => _numberByKey.TryGetValue(key, out long number) ? _entries[number] : null;

    public async Task LoadAsync()
    {
        _range = await ReadAsync<PageRange>(RangeKey) ?? _range;
        NextNumber = Math.Max(1, _range.Last * PageSize);
        for (long page = _range.First; page <= _range.Last; page++)
            Array.ForEach(await ReadAsync<CatalogEntry[]>(PageKey(page)) ?? [], Put);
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

    /// <summary>Removes an entry, in memory.</summary>
    public void Remove(CatalogEntry entry)
    {
        if (_entries.Remove(entry.Number, out var old))
            Tally(old, -1);
    }

    /// <summary>Stores the page of an entry that was put or removed.</summary>
    public async Task SaveAsync(CatalogEntry entry)
    {
        _changedPages.Add(entry.Number / PageSize);
        await _writing.WaitAsync();
        try
        {
            if (_broken)
                throw new IOException("The catalog could not be stored.");
            long[] pages = [.. _changedPages];
            _changedPages.Clear();
            foreach (long page in pages)
                await WritePageAsync(page);
        }
        catch
        {
            _broken = true;
            throw;
        }
        finally
        {
            _writing.Release();
        }
    }

    public void Dispose() => _writing.Dispose();

    private static string PageKey(long page) => $"{RangeKey}/{page}";

    private void Tally(CatalogEntry entry, int sign)
    {
        if (entry.Removed)
            return;
        if (sign > 0)
            _numberByKey[entry.Offer.Key] = entry.Number;
        else
            _numberByKey.Remove(entry.Offer.Key);
        Unfinished += entry.IsUnfinished ? sign : 0;
        if (entry.Summary is { } job)
            _countByState[(int)job.State] += sign;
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
        if (await records.ReadAsync(key) is not ({ } bytes, { } eTag))
            return null;
        _eTags[key] = eTag;
        return WireFormat.ReadRecord<T>(bytes);
    }

    private async Task WriteAsync<T>(string key, T value) =>
        _eTags[key] = await records.WriteAsync(key, WireFormat.WriteRecord(value), _eTags.GetValueOrDefault(key));

    private sealed record PageRange([property: JsonPropertyName("first")] long First, [property: JsonPropertyName("last")] long Last);
}

namespace Gainsmith.Numerics.Studies;

/// <summary>Decides <see cref="JobRow.Pareto"/>, which depends on the other rows. It keeps only a few numbers of each.</summary>
internal interface IRowMarks
{
    /// <summary>The results so far.</summary>
    int Count { get; }

    /// <summary>Takes the next result, and returns its mark if no later one can change that.</summary>
    bool? Add(Result result);

    /// <summary>The marks of the results so far.</summary>
    RowMarkSet All();
}

/// <summary>A bit for each row of a job, by its position.</summary>
internal sealed record RowMarkSet(int Count, byte[] Bits)
{
    public static RowMarkSet Of(int count, Func<int, bool> isMarked)
    {
        byte[] bits = new byte[(count + 7) / 8];
        foreach (int position in Enumerable.Range(0, count).Where(isMarked))
            bits[position / 8] |= (byte)(1 << (position % 8));
        return new(count, bits);
    }

    public JobRow Apply(JobRow row, int position) => row with { Pareto = (Bits[position / 8] & (1 << (position % 8))) != 0 };
}

/// <summary>Marks rows as they come, and passes each on, in order, once its mark is certain.</summary>
internal sealed class RowMarker(IRowMarks? marks)
{
    private readonly List<JobRow> _held = [];

    public IEnumerable<JobRow> Add(JobRow row)
    {
        if (marks is null)
            return [row];
        if (marks.Add(row.Result) is { } certain && _held.Count == 0)
            return [row with { Pareto = certain }];
        _held.Add(row with { Result = row.Result with { History = [] } });
        return [];
    }

    /// <summary>The rows that had to wait for the last one.</summary>
    public IEnumerable<JobRow> Finish()
    {
        if (marks is null || _held.Count == 0)
            return [];
        RowMarkSet all = marks.All();
        JobRow[] rows = [.. _held.Select((row, i) => all.Apply(row, marks.Count - _held.Count + i))];
        _held.Clear();
        return rows;
    }
}

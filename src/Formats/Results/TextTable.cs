namespace Gainsmith.Formats.Results;

/// <summary>How much attention something needs. A screen or a page turns it into a colour.</summary>
internal enum Tone
{
    Plain,
    Good,
    Warning,
    Bad,
}

/// <summary>A table for people, to be drawn in a terminal or a report. Its cells are raw text.</summary>
internal sealed record TextTable(IReadOnlyList<TextColumn> Columns, IReadOnlyList<TextRow> Rows)
{
    public bool HasHeader => Columns.Any(column => column.Title.Length > 0);

    /// <summary>The same table without the columns in which every cell is blank.</summary>
    public TextTable WithoutBlankColumns()
    {
        int[] kept = [.. Enumerable.Range(0, Columns.Count).Where(i => Rows.Any(row => row.Cells[i].Length > 0))];
        return new([.. kept.Select(i => Columns[i])], [.. Rows.Select(row => row with { Cells = [.. kept.Select(i => row.Cells[i])] })]);
    }
}

/// <summary>A column. Numbers align on the right, and the tone of a row shows in the toned column.</summary>
internal sealed record TextColumn(string Title, bool Numeric = false, bool Toned = false);

internal sealed record TextRow(string[] Cells, Tone Tone = Tone.Plain);

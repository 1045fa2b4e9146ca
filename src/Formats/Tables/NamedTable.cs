using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Tables;

/// <summary>A table with a column called name, as spreadsheets save it: the units of a fleet, or earlier results.</summary>
internal sealed partial class NamedTable
{
    private const int MaxTitleLines = 100;

    private readonly string _text;
    private readonly char _delimiter;

    private NamedTable(string text, char delimiter, TableRow header)
    {
        (_text, _delimiter, Header) = (text, delimiter, header);
        NameColumn = Column("name");
        Numbers = new(Rows.SelectMany(row => row.Cells.Where((_, j) => EntryName().IsMatch(header[j]))), expectsComma: delimiter == ';');
    }

    public TableRow Header { get; }

    public int NameColumn { get; }

    public TableNumbers Numbers { get; }

    /// <summary>The rows below the header, without blank rows, comments and repeats of the header.</summary>
    public IEnumerable<TableRow> Rows => DelimitedText.Rows(_text, _delimiter, Header.Place).Skip(1).Where(row => !row.IsBlank
        && !(row[0].StartsWith("# ", StringComparison.Ordinal) && !row.Cells.Any(TableNumbers.IsNumber))
        && !(row[NameColumn] == Header[NameColumn] && Rejoined(row).Cells.SequenceEqual(Header.Cells)));

    /// <summary>Finds the header below any title, and with it the delimiter. Null where there is none.</summary>
    public static NamedTable? Find(string text, Place file)
    {
        NamedTable? withoutEntries = null;
        int offset = 0;
        foreach (var (index, line) in DelimitedText.Lines(text).Take(MaxTitleLines).Index())
        {
            foreach (char delimiter in line.Contains("name", StringComparison.OrdinalIgnoreCase) ? ",;\t|" : "")
            {
                if (HeaderOf(line, delimiter, file.At(index + 1)) is not { } header)
                    continue;
                if (header.Cells.Any(cell => EntryName().IsMatch(cell)))
                    return new(text[offset..], delimiter, header);
                withoutEntries ??= new(text[offset..], delimiter, header);
            }

            offset += line.Length + 1;
        }

        return withoutEntries;
    }

    /// <summary>The key and the indices, from 1, of a name like A[2,1] or A(2,1).</summary>
    public static (string Key, int Row, int Column)? ParseEntryName(string name) => EntryName().Match(name) is { Success: true, Groups: var parts }
        ? (parts[1].Value, int.Parse(parts[2].ValueSpan, provider: null), int.Parse(parts[3].ValueSpan, provider: null))
        : null;

    public int Column(string name) => Array.FindIndex(Header.Cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Refuses too many rows from a count of the lines, before any is parsed.</summary>
    public void CheckLength()
    {
        if (_text.AsSpan().Count('\n') > Limits.Points && DelimitedText.Lines(_text).Count(line => line.AsSpan().ContainsAnyExcept(",;| \t")) > Limits.Points + 1)
            throw Header.Place.At(0).Error(FormattableString.Invariant($"the table is past the limit of {Limits.Points:N0} rows."));
    }

    /// <summary>Why the cells of a row cannot be matched to the columns, if so.</summary>
    public string? Misfit(TableRow row)
    {
        int width = Header.Cells.Length;
        bool MayBeSplit() => _delimiter == ',' && !Numbers.HasDecimalPoints && row.Cells.Zip(row.Cells.Skip(1)).Any(pair => SplitNumber().IsMatch($"{pair.First},{pair.Second}"));
        return row.Cells.Length > width && (row.Cells.Skip(width).Any(cell => cell.Length > 0) || MayBeSplit())
            ? $"this row has {row.Cells.Length} cells, but the header has {width}. A decimal comma needs quotes, or semicolons between the cells."
            : null;
    }

    private static TableRow? HeaderOf(string line, char delimiter, Place place)
    {
        try
        {
            var header = Rejoined(DelimitedText.Rows(line.StartsWith('#') ? line.TrimStart('#') : line, delimiter, place).First());
            return header.Cells.Contains("name", StringComparer.OrdinalIgnoreCase) ? header : null;
        }
        catch (InvalidProblemException)
        {
            // The quotes do not fit this delimiter, or this is a title.
            return null;
        }
    }

    /// <summary>Mends each A[2,1] that was split at its comma for want of quotes.</summary>
    private static TableRow Rejoined(TableRow row)
    {
        var cells = new List<string>();
        for (int j = 0; j < row.Cells.Length; j++)
            cells.Add(EntryName().IsMatch($"{row[j]},{row[j + 1]}") ? $"{row[j]},{row[++j]}" : row[j]);
        return row with { Cells = [.. cells] };
    }

    [GeneratedRegex(@"^\s*(\w+)\s*[\[(]\s*([0-9]{1,9})\s*[,;]\s*([0-9]{1,9})\s*[\])]\s*$")]
    private static partial Regex EntryName();

    [GeneratedRegex(@"^[-+−]?\d+,\d+([eE][-+]?\d+)?$")]
    private static partial Regex SplitNumber();
}

using System.Text.RegularExpressions;

namespace Gainsmith.Formats.Tables;

/// <summary>Finds what a spreadsheet has beside its data: columns of remarks, a row of physical units, and rows of totals.</summary>
internal sealed partial class TableAsides(NamedTable table)
{
    private readonly int[] _entryColumns =
        [.. table.Header.Cells.Index().Where(heading => NamedTable.ParseEntryName(heading.Item) is not null).Select(heading => heading.Index)];

    private readonly int _firstLine = table.Rows.FirstOrDefault()?.Place.Line ?? 0;
    private (bool HasNumbers, bool HasWords)[]? _contents;

    /// <summary>What a row holds in place of data; null for a row of data.</summary>
    public string? KindOf(TableRow row)
    {
        string name = row[table.NameColumn];
        if (Total().IsMatch(name.Length > 0 ? name : row[0]))
            return "totals";
        return row.Place.Line == _firstLine && NoName().IsMatch(name) && HoldsUnits(row) ? "physical units" : null;
    }

    /// <summary>Whether a column has no numbers. Under a heading such as Notes, it may have some among its words.</summary>
    public bool HoldsRemarks(int column)
    {
        if (Indexed().IsMatch(table.Header[column]))
            return false;
        var (hasNumbers, hasWords) = (_contents ??= Contents())[column];
        return !hasNumbers || (hasWords && RemarkHeading().IsMatch(table.Header[column]));
    }

    // A quantity without a dimension has the unit 1.
    private bool HoldsUnits(TableRow row)
    {
        string[] cells = [.. _entryColumns.Select(j => row[j]).Where(cell => cell is not ("" or "1"))];
        return cells.Length > 0 && !cells.Any(TableNumbers.IsNumber);
    }

    private (bool HasNumbers, bool HasWords)[] Contents()
    {
        var contents = new (bool HasNumbers, bool HasWords)[table.Header.Cells.Length];
        foreach (var row in table.Rows.Where(row => KindOf(row) is null))
        {
            foreach (var (j, cell) in row.Cells.Take(contents.Length).Index().Where(cell => cell.Item.Length > 0))
            {
                if ((cell.Any(char.IsAsciiDigit) && TableNumbers.IsNumber(cell)) || Quantity().IsMatch(cell))
                    contents[j].HasNumbers = true;
                else
                    contents[j].HasWords = true;
            }
        }
        return contents;
    }

    [GeneratedRegex(@"^((grand |sub)?totals?|sum|summe|gesamt|Σ|mean|average|avg\.?|mittelwert)( ?\(.*\))?:?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(@"^(\W*|[\[(].*[\])]|(physical |SI )?units?:?|einheit(en)?|unités?|text)$", RegexOptions.IgnoreCase)]
    private static partial Regex NoName();

    [GeneratedRegex(@"^\w+\s*[\[(]\s*\d")]
    private static partial Regex Indexed();

    [GeneratedRegex(@"^(remark|note|comment|bemerkung|kommentar|notiz|remarque)", RegexOptions.IgnoreCase)]
    private static partial Regex RemarkHeading();

    // A number with its unit, as 12.5 kg, or a matrix.
    [GeneratedRegex(@"^[-+−~]?\d+([.,]\d+)?\s?[\p{L}%°][^\s]{0,5}$|^\[[-+\s\[]*\d")]
    private static partial Regex Quantity();
}

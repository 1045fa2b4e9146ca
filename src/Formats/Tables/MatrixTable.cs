using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Tables;

/// <summary>What the other files of a folder say about the program that wrote them.</summary>
/// <param name="DecimalComma">Whether it writes decimal commas, so that a single column has commas too.</param>
/// <param name="NumberedColumns">Whether it heads the columns 0, 1, 2, as pandas does.</param>
internal readonly record struct TableStyle(bool DecimalComma, bool NumberedColumns);

/// <summary>One matrix in a CSV or text file, as spreadsheets, pandas and savetxt write it.</summary>
internal sealed partial class MatrixTable
{
    private readonly string _text;
    private readonly string _key;
    private readonly Place _file;
    private readonly TableStyle _style;
    private readonly char _delimiter;

    /// <summary>Takes the text of the file that holds the given key.</summary>
    public MatrixTable(string text, string key, Place file, TableStyle style)
    {
        (_text, _key, _file, _style) = (Comment().Replace(text, ""), key, file, style);
        _delimiter = Delimiter();
    }

    public bool HasDecimalCommas => _delimiter == ';' || (_delimiter != ',' && TightComma().IsMatch(_text));

    /// <summary>Whether this square matrix starts with 0, 1, 2 and has one row too many, or counts too far for chance.</summary>
    public bool HasNumberedColumns => Body().FirstOrDefault() is { Cells.Length: > 1 } first && Counts(first.Cells, from: 0)
        && (first.Cells.Length > 100 || Body().Count() == first.Cells.Length + 1);

    /// <summary>The numbers in the first row, without its index.</summary>
    public int Width => Body().FirstOrDefault()?.Cells.Count(TableNumbers.IsNumber) - (Heading() is { Cells: ["", ..] } ? 1 : 0) ?? 0;

    // An empty cell leaves an entry of these open, so their empty rows and columns count.
    private bool AllowsGaps => _key is "fixed" or "lower" or "upper";

    private bool IsSquare => _key is "A" or "Q" or "R" or "X0";

    public Numbers Read(Budget budget)
    {
        var first = Body().FirstOrDefault() ?? throw _file.Error("there are no numbers in this file.");
        var (rows, left, right) = Extent(first);
        var numbers = new TableNumbers(rows.SelectMany(row => row.Cells), _delimiter == ';');
        int height = rows.Count();
        double[] entries = budget.Allocate(height, right - left, _file, _key);
        foreach (var (i, row) in rows.Index())
        {
            for (int j = left; j < right; j++)
            {
                double value = double.NaN;
                string? fault = row[j].Length > 0 ? numbers.Read(row[j], out value)
                    : AllowsGaps && j < row.Cells.Length ? null
                    : $"is empty, but the matrix has {right - left} columns." + (_delimiter == ',' ? " Decimal commas need quotes or semicolons." : "");
                entries[i + ((j - left) * height)] = fault is null ? value : throw row.Place.Error($"{_key}[{i + 1},{j - left + 1}] {fault}");
            }
        }

        return entries.Length > 0 ? new(height, right - left, entries) : throw _file.Error("there are no numbers in this file.");
    }

    private static bool IsLabel(string cell) => cell.Length > 0 && char.IsLetter(cell[0]) && !TableNumbers.IsNumber(cell);

    private static bool IsHeading(TableRow row) => row.Cells.Any(IsLabel) && !row.Cells.Any(TableNumbers.IsNumber);

    private static bool Counts(IEnumerable<string> cells, int from) => cells.Index().All(cell => cell.Item == $"{cell.Index + from}");

    private IEnumerable<TableRow> Rows() =>
        DelimitedText.Rows(_text, _delimiter, _file).Where(row => !row.IsBlank || (AllowsGaps && row.Cells.Length > 1));

    private IEnumerable<TableRow> Body() => Rows().SkipWhile(IsHeading);

    private TableRow? Heading() => Rows().TakeWhile(IsHeading).LastOrDefault();

    /// <summary>The rows and the columns that hold the matrix, without headings, row labels and empty margins.</summary>
    private (IEnumerable<TableRow> Rows, int Left, int Right) Extent(TableRow first)
    {
        var rows = Body();
        string[] headings = Heading() is { } heading && heading.Cells.Length == first.Cells.Length ? heading.Cells : [];
        bool hasIndex = headings is [var corner, ..] && corner.ToUpperInvariant() is "" or "INDEX" or "UNNAMED: 0";
        if (first is { Cells: ["", _, ..] } && (Counts(first.Cells.Skip(1), 0) || Counts(first.Cells.Skip(1), 1)) && IsIndexed(rows.Skip(1)))
            (rows, hasIndex) = (rows.Skip(1), true);
        else if (Heading() is null && IsNumberedHeading(first))
            rows = rows.Skip(1);

        var (left, right, allLabelled) = (int.MaxValue, Array.FindLastIndex(headings, cell => cell.Length > 0) + 1, true);
        foreach (var row in rows)
        {
            int start = AllowsGaps ? 0 : Array.FindIndex(row.Cells, cell => cell.Length > 0);
            (left, right) = (Math.Min(left, start), Math.Max(right, AllowsGaps ? row.Cells.Length : Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1));
            allLabelled &= IsLabel(row[start]);
        }

        return (rows, Math.Min(right, allLabelled || (hasIndex && left == 0) ? left + 1 : left), right);
    }

    private bool IsIndexed(IEnumerable<TableRow> rows) => rows.Any() && !(AllowsGaps && rows.First().Cells is [_, ""])
        && (Counts(rows.Select(row => row[0]), 0) || Counts(rows.Select(row => row[0]), 1) || rows.All(row => IsLabel(row[0])));

    private bool IsNumberedHeading(TableRow first)
    {
        if (!Counts(first.Cells, from: 0) || Body().Skip(1).FirstOrDefault() is not { } second)
            return false;
        if (_style.NumberedColumns || (IsSquare && HasNumberedColumns))
            return true;

        // Elsewhere a row too many is refused for its size, but in C it would pass for one more output.
        if (_key is "C" or "C1" && (first.Cells.Length > 2 || (first.Cells.Length == 2 && second.Cells.All(cell => cell.Contains('.')))))
            throw first.Place.Error($"this row may be column numbers or the first row of {_key}. Remove it, or write its 0 as 0.0.");
        return false;
    }

    private char Delimiter()
    {
        // A title may hold any punctuation, so only lines with numbers have a say.
        string[] lines = [.. DelimitedText.Lines(_text).Where(line => DataLine().IsMatch(line)).Take(50).Select(line => QuotedCell().Replace(line.Trim(' '), "0"))];
        bool Any(Func<string, bool> test) => lines.Any(test);
        if (Any(line => line.Trim().TrimEnd(';').Contains(';')) || Any(line => line.EndsWith(';') && !BlankSeparator().IsMatch(line)))
            return ';';
        if (Any(line => line.Contains('\t')) && !Any(line => line.Contains(", ", StringComparison.Ordinal) || line.Contains(",\t", StringComparison.Ordinal)))
            return AllowsGaps || Any(line => !line.Trim().Contains(' ')) || _text.Contains('"') ? '\t' : DelimitedText.Blanks;
        if (Any(line => line.Contains('|')))
            return '|';
        if (Any(line => BlankSeparator().IsMatch(line)) || (!Any(line => line.Contains(',')) && !_text.Contains('"')))
            return DelimitedText.Blanks;

        return lines.All(line => OneNumber().IsMatch(line)) && IsOneColumn(lines) ? ';' : ',';
    }

    /// <summary>One column with decimal commas looks like two columns of whole numbers.</summary>
    private bool IsOneColumn(string[] lines)
    {
        if (lines.Any(line => LeadingZero().IsMatch(line)))
            return true;
        if (_style.DecimalComma && lines.All(line => line.Contains(',')) && lines.Any(line => line.EndsWith(",0", StringComparison.Ordinal)))
            throw _file.Error($"{UserText.Quoted(lines[0])} may be one number or two, since the file of A has decimal commas. Separate columns with semicolons, or end each line with one.");
        return _style.DecimalComma;
    }

    [GeneratedRegex(@",0\d")]
    private static partial Regex LeadingZero();

    // A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
    [GeneratedRegex(@"^[ \t]*(#(?!N/A|NV\b|##|[A-ZÜ/0]+[!?])|%|//|#{3,} |sep=).*", RegexOptions.Multiline)]
    private static partial Regex Comment();

    [GeneratedRegex(@"^[\s,;|""']*([-+−–.]*\d|true|false|nan|inf)|^[^,;\t]*[,;\t][\s""]*[-+−–.]*\d", RegexOptions.IgnoreCase)]
    private static partial Regex DataLine();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex QuotedCell();

    [GeneratedRegex(@"^[-+−–\d.,eE ]*\d +[-+−–]?\d")]
    private static partial Regex BlankSeparator();

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex TightComma();

    [GeneratedRegex(@"^[-+−–]?\d+(,\d+)?([eE][-+]?\d+)?$")]
    private static partial Regex OneNumber();
}

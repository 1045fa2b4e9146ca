using CsvHelper;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Tables;

/// <summary>The trimmed cells of a row, and the line where it starts.</summary>
internal sealed record TableRow(Place Place, string[] Cells)
{
    public bool IsBlank => Cells.All(cell => cell.Length == 0);

    /// <summary>A cell past the end of the row is empty.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>Splits text into rows and cells.</summary>
internal static class DelimitedText
{
    /// <summary>The delimiter that stands for any run of blanks.</summary>
    public const char Blanks = ' ';

    public static IEnumerable<string> Lines(string text)
    {
        using var reader = new StringReader(text);
        while (reader.ReadLine() is { } line)
            yield return line;
    }

    /// <summary>The rows of text that starts at the given place.</summary>
    public static IEnumerable<TableRow> Rows(string text, char delimiter, Place start)
    {
        if (delimiter != Blanks)
            new Budget().Check(32.0 * text.AsSpan().Count(delimiter), start, "the number of cells");
        int firstLine = Math.Max(start.Line, 1);
        return delimiter == Blanks
            ? Lines(text).Select((line, i) => new TableRow(start.At(firstLine + i), Words(line, start)))
            : Quoted(text, delimiter, start.At(firstLine));
    }

    private static string[] Words(string line, Place place)
    {
        new Budget().Check(16.0 * line.Length, place, "the length of a line");
        return Array.ConvertAll(line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), word => word.Trim('"'));
    }

    private static IEnumerable<TableRow> Quoted(string text, char delimiter, Place start)
    {
        var options = new CsvReaderOptions
        {
            Separator = delimiter,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,

            // A quote inside a plain cell, as in 12" pump, is text. One that is never closed would swallow rows.
            OnMalformedRecord = bad =>
            {
                if (bad.Reason is CsvMalformedReason.UnterminatedQuote or CsvMalformedReason.TextAfterClosingQuote)
                    throw start.At(start.Line + (int)bad.LineNumber - 1).Error("a cell starts with a quote, but does not end with one.");
            },
        };
        using var reader = CsvReader.Create(new StringReader(text), options);
        while (reader.Read())
        {
            var cells = new string[reader.FieldCount];
            for (int j = 0; j < cells.Length; j++)
                cells[j] = reader.GetString(j).Trim();
            yield return new(start.At(start.Line + (int)reader.LineNumber - 1), cells);
        }
    }
}

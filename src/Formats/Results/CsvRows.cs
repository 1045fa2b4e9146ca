using System.Buffers;
using System.Globalization;
using CsvHelper;

namespace Gainsmith.Formats.Results;

/// <summary>Writes rows of CSV that scripts and spreadsheets read alike. Each row reaches the stream at once and whole, so a killed run keeps it.</summary>
internal sealed class CsvRows : IDisposable
{
    // In some locales a spreadsheet starts a new cell at an unquoted semicolon or tab.
    private static readonly SearchValues<char> Separators = SearchValues.Create(",;\t\"\r\n");

    private readonly MemoryStream _row = new();
    private readonly Stream _stream;
    private readonly CsvWriter _csv;

    public CsvRows(Stream stream) => (_stream, _csv) = (stream, CsvWriter.Create(_row));

    /// <summary>Puts an apostrophe before text that a spreadsheet would take for a formula, or that starts with one.</summary>
    public static string Text(string? text) =>
        text?.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n' or '\'', ..] ? "'" + text : text ?? "";

    /// <summary>A number that reads back exactly, or an empty cell.</summary>
    public static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? (number == 0 ? 0.0 : number).ToString(CultureInfo.InvariantCulture) : "";

    public void Write(IEnumerable<string> cells)
    {
        foreach (string cell in cells)
        {
            if (cell.AsSpan().ContainsAny(Separators) || cell.AsSpan().Trim().Length < cell.Length)
                _csv.WriteField(cell, CsvQuoting.Always);
            else
                _csv.WriteField(cell);
        }
        _csv.EndRecord();
        _csv.Flush();
        _row.WriteTo(_stream);
        _row.SetLength(0);
    }

    public void Dispose()
    {
        _csv.Dispose();
        _row.Dispose();
    }
}

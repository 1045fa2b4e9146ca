using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Scripts;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Reading;

/// <summary>Tells the format of a file and parses it. The content decides for binary files; for text the extension does, where it is known.</summary>
internal sealed partial class DocumentReader(Budget budget, ReadOptions options)
{
    private enum TextFormat
    {
        Json,
        Yaml,
        Script,
        OctaveText,
        Table,
    }

    public const string OneTable = "this is one matrix, or one table of numbers, but a problem needs at least A and B. "
        + "Save them apart, as A.txt and B.txt, and name their folder; or write them as the keys A and B of a YAML or JSON file.";

    /// <summary>Whether a table of numbers is of no use, so that its own faults do not matter.</summary>
    public bool NeedsKeys { get; init; }

    public Value Read(string path)
    {
        if (Attachments.Problem(path, budget) is { } attached)
            return attached;
        if (Attachments.Has(path) || !Directory.Exists(path))
            return Parse(InputFile.Read(path), InputFile.PlaceOf(path));
        RefuseLine(new(path));
        return new FolderNeighbours().Open(MatrixFolder.Read(path, budget, options));
    }

    public Value Parse(ArraySegment<byte> bytes, Place file)
    {
        if (ParseBinary(bytes, file) is not { } binary)
            return ParseText(TextDecoding.ToUtf8(bytes, file, options.Notice), file);
        RefuseLine(file);
        return binary;
    }

    /// <summary>Null for a file that is in none of the binary formats.</summary>
    public Value? ParseBinary(ArraySegment<byte> bytes, Place file)
    {
        var start = bytes.AsSpan();
        if (Mat73Reader.Matches(start))
            return Mat73Reader.Read(bytes, file, budget);
        if (Mat5Reader.Matches(start))
            return Mat5Reader.Read(bytes, file, budget);
        if (start is [(byte)'P', (byte)'K', ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] && Path.GetExtension(file.File)?.ToUpperInvariant() is ".XLSX" or ".XLSM" or ".XLSB" or ".XLS" or ".ODS")
            throw file.Error("a workbook is not read. Save each matrix as CSV, such as A.csv and B.csv, and name their folder.");
        if (start is [(byte)'P', (byte)'K', < 8, ..])
            return NpyReader.ReadArchive(bytes, file, budget);
        if (start.StartsWith(NpyReader.Signature))
            return NpyReader.Read(bytes, "the array", file, budget);
        if (Mat4Reader.Matches(bytes))
            return Mat4Reader.Read(bytes, file, budget);
        if (start.StartsWith("Octave-1-"u8) || start.StartsWith(Mat73Reader.Signature) || start is [0x1F, 0x8B, ..])
            throw file.Error("Octave's binary, HDF5 and gzip formats are not read. Save the variables with save -v7.");
        if (start is [0x80, >= 2 and <= 5, ..])
            throw file.Error("this is a Python pickle, which is never loaded. Save the matrices with numpy.savez.");
        return start.StartsWith("MATLAB "u8) && start.IndexOf("MAT-file"u8) == 11 ? throw file.Error("the MAT file is damaged or cut short.") : null;
    }

    public Value ParseText(ReadOnlyMemory<byte> utf8, Place file)
    {
        if (!utf8.Span.ContainsAnyExcept(" \t\r\n"u8))
            throw file.Error("the file is empty.");
        if (MatrixMarket.Matches(TextDecoding.ToLines(utf8[..Math.Min(utf8.Length, 256)])))
            return MatrixMarket.Read(TextDecoding.ToLines(utf8), "the matrix", file, budget);
        var format = FormatOf(utf8, file);
        if (format != TextFormat.Script)
            RefuseLine(file);
        if (format == TextFormat.Table && NeedsKeys && NumbersFirst().IsMatch(Start(utf8)))
            throw file.Error(OneTable);
        return format switch
        {
            TextFormat.Json => JsonParser.Parse(utf8.Span, file, budget),
            TextFormat.Yaml => YamlParser.Parse(TextDecoding.ToLines(utf8), file, budget),
            TextFormat.Script => ScriptProblem.Of(ScriptParser.Parse(TextDecoding.ToLines(utf8), file, budget, ReadData), file, options),
            TextFormat.OctaveText => new OctaveTextParser(TextDecoding.ToLines(utf8), file, budget).Parse(),
            _ when utf8.Span.TrimStart(" \t\r\n"u8) is [(byte)'[', ..] => new Words(Encoding.UTF8.GetString(utf8.Span)),
            _ => new MatrixTable(TextDecoding.ToLines(utf8), "the matrix", file, default).Read(budget),
        };
    }

    /// <summary>What a script's <c>load</c> gets from a MAT file, which Octave may have saved as text.</summary>
    private Value ReadData(string path)
    {
        Value? data = ParseBinary(InputFile.Read(path), new(path))
            ?? (InputFile.ReadText(path, null) is var text && OctaveTextParser.Matches(text) ? new OctaveTextParser(text, new(path), budget).Parse() : null);
        return data is Mapping variables ? new Mapping([.. variables.Fields.Select(ScriptProblem.Loaded)]) : new Nothing();
    }

    public static bool IsJson(ReadOnlyMemory<byte> utf8, Place file) => FormatOf(utf8, file) == TextFormat.Json;

    private void RefuseLine(Place file)
    {
        if (options.Line is not null)
            throw file.Error("--line picks a call in a script, but this is no script.");
    }

    private static string Start(ReadOnlyMemory<byte> utf8) => TextDecoding.ToLines(utf8[..Math.Min(utf8.Length, 1 << 14)]);

    private static TextFormat FormatOf(ReadOnlyMemory<byte> utf8, Place file)
    {
        string start = Start(utf8);
        return Path.GetExtension(file.File)?.ToUpperInvariant() switch
        {
            ".JSON" or ".JSONC" or ".JSON5" or ".JSONL" => TextFormat.Json,
            ".YAML" or ".YML" => TextFormat.Yaml,
            ".CSV" or ".TSV" => TextFormat.Table,
            _ when OctaveTextParser.Matches(start) => TextFormat.OctaveText,
            ".M" => TextFormat.Script,
            _ when JsonStart().IsMatch(start) => TextFormat.Json,
            _ when YamlKey().IsMatch(start) && !Assignment().IsMatch(start) && !NumbersFirst().IsMatch(start) => TextFormat.Yaml,
            _ => Assignment().IsMatch(start) ? TextFormat.Script : TextFormat.Table,
        };
    }

    [GeneratedRegex(@"^(?>\s+|(#|//).*)*(\{|/\*|\[\s*\{)")]
    private static partial Regex JsonStart();

    // The first line that is no comment holds only numbers.
    [GeneratedRegex(@"^(?>\s+|(#|%|//).*)*[-+.]*\d[-+.,;\deE \t]*(\n|$)")]
    private static partial Regex NumbersFirst();

    [GeneratedRegex(@"^[""']?[A-Za-z]\w*[""']?:(\s|$)", RegexOptions.Multiline)]
    private static partial Regex YamlKey();

    [GeneratedRegex(@"(^|^[\w ]+[;,])[ \t]*(?!sep=)[A-Za-z][\w.]*[ \t]*=", RegexOptions.Multiline)]
    private static partial Regex Assignment();
}

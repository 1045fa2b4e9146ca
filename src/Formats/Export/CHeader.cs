using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Export;

/// <summary>Gains as a header for C and C++. Its identifiers carry the names of the results, so one program can include several.</summary>
internal static partial class CHeader
{
    public static void Write(TextWriter writer, IReadOnlyList<Result> results)
    {
        var taken = new HashSet<string>();
        string[] prefixes = [.. results.Select((result, k) => Prefix(result.Name, k, taken))];
        string guard = $"{prefixes.FirstOrDefault("gainsmith").ToUpperInvariant()}_H";
        writer.WriteLine($"/* Written by Gainsmith. u[i] = SIGN * (the sum over j of K[i][j] * y[j]) */\n#ifndef {guard}\n#define {guard}");
        foreach (var (result, prefix) in results.Zip(prefixes))
            WriteResult(writer, result, prefix);
        writer.WriteLine("\n#endif");
    }

    /// <summary>Reads back what <see cref="Write"/> wrote.</summary>
    public static IEnumerable<StoredGain> Read(string text, Place file)
    {
        string[] sections = NameLine().Split(text);
        if (sections.Length == 1)
            throw file.Error("this is not a header that Gainsmith wrote.");
        foreach (string[] section in sections.Skip(1).Chunk(2))
        {
            var sign = SignLine().Match(section[1]);
            var rows = Initializer().Match(section[1]);
            string bytes = Escape().Replace(section[0], escape => $"{(char)Convert.ToInt32(escape.Groups[1].Value, 8)}");
            var gain = rows.Success && sign.Success ? new Field("K", file, new Words(rows.Groups[1].Value.Replace('{', '[').Replace('}', ']'))) : null;
            yield return new(Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes)), gain, sign.Groups[1].Value == "-" ? Feedback.Negative : Feedback.Positive, file);
        }
    }

    private static void WriteResult(TextWriter writer, Result result, string prefix)
    {
        string macro = prefix.ToUpperInvariant();
        writer.WriteLine($"\n#define {macro}_NAME \"{Escaped(result.Name)}\"");
        writer.WriteLine($"#define {macro}_STATUS \"{Spelling.Of(result.Status)}\"");
        if (result.K is not { } k)
        {
            writer.WriteLine("/* There is no gain, so code that uses it does not compile. */");
            return;
        }

        if (result.J is { } cost && double.IsFinite(cost))
            writer.WriteLine($"#define {macro}_J {Number(cost)}");
        writer.WriteLine($"#define {macro}_INPUTS {k.RowCount}\n#define {macro}_OUTPUTS {k.ColumnCount}");
        writer.WriteLine($"#define {macro}_SIGN " + (result.Feedback == Feedback.Negative ? "(-1) /* negative feedback: u = -K y */" : "(+1) /* positive feedback: u = K y */"));
        writer.WriteLine($"static const double {prefix}_K[{macro}_INPUTS][{macro}_OUTPUTS] = {{");
        writer.WriteLine(string.Join(",\n", k.EnumerateRows().Select(row => $"    {{{string.Join(", ", row.Select(Number))}}}")));
        writer.WriteLine("};");
    }

    private static string Prefix(string name, int index, HashSet<string> taken)
    {
        string prefix = "gainsmith_" + NotAlphanumeric().Replace(name[..Math.Min(name.Length, 40)], "_").Trim('_').ToLowerInvariant();
        for (prefix = prefix.TrimEnd('_'); !taken.Add(prefix);)
            prefix += $"_{index + 1}";
        return prefix;
    }

    /// <summary>Every byte that could end the string, or start a trigraph, is written in octal.</summary>
    private static string Escaped(string text) => string.Concat(Encoding.UTF8.GetBytes(text).Select(
        code => code is >= 0x20 and < 0x7F && (char)code is not ('"' or '\\' or '?') ? $"{(char)code}" : "\\" + Convert.ToString(code, 8).PadLeft(3, '0')));

    private static string Number(double value) => NumberText.Write(value) is var text && text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0";

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotAlphanumeric();

    [GeneratedRegex("""^#define GAINSMITH\w*_NAME "([^"\n]*)"[ \t]*$""", RegexOptions.Multiline)]
    private static partial Regex NameLine();

    [GeneratedRegex(@"^#define GAINSMITH\w*_SIGN \(([-+])1\)", RegexOptions.Multiline)]
    private static partial Regex SignLine();

    [GeneratedRegex(@"\] = (\{[^;=]*\});")]
    private static partial Regex Initializer();

    [GeneratedRegex(@"\\([0-3][0-7]{2})")]
    private static partial Regex Escape();
}

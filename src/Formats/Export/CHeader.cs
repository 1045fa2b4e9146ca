using System.Text;
using System.Text.RegularExpressions;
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
        WriteNames(writer, $"{macro}_INPUT_NAMES", result.Inputs);
        WriteNames(writer, $"{macro}_OUTPUT_NAMES", result.Outputs);
    }

    /// <summary>An initializer for an array of strings.</summary>
    private static void WriteNames(TextWriter writer, string macro, IReadOnlyList<string>? names)
    {
        if (names is not null)
            writer.WriteLine($"#define {macro} {{{string.Join(", ", names.Select(name => $"\"{Escaped(name)}\""))}}}");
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
}

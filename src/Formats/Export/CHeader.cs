using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Export;

/// <summary>Gains as a header for C and C++. Its identifiers carry the names of the results, so one program can include several.</summary>
internal static partial class CHeader
{
    /// <param name="writer">Where it goes.</param>
    /// <param name="results">The results.</param>
    /// <param name="laws">For each result that has a controller with states, the law that runs it.</param>
    /// <param name="points">For a sweep, the point of each result.</param>
    public static void Write(
        TextWriter writer, IReadOnlyList<Result> results, IReadOnlyList<RunningLaw?> laws,
            IReadOnlyList<IReadOnlyList<AxisValue>>? points)
    {
        var taken = new HashSet<string>();
        string[] prefixes = [.. results.Select((result, k) => Prefix(result.Name, k, taken))];
        string guard = $"{prefixes.FirstOrDefault("gainsmith").ToUpperInvariant()}_H";
        bool runs = results.Any(result => result.Controller is not null);
        string usage = runs
            ? "For a controller, call its _reset once, and then its _step at every sample."
            : "u[i] = SIGN * (the sum over j of K[i][j] * y[j])";
        writer.WriteLine($"/* Written by Gainsmith. {usage} */\n#ifndef {guard}\n#define {guard}");
        if (runs)
            writer.WriteLine(CController.Preamble);
        foreach (var (k, result) in results.Index())
        {
            WriteResult(writer, result, prefixes[k]);
            if (points?[k].Select(axis => $"{axis.Label} = {NumberText.Write(axis.Value)}") is { } point)
                writer.WriteLine($"#define {prefixes[k].ToUpperInvariant()}_POINT \"{Escaped(string.Join(", ", point))}\"");
            if (result.Controller is not null)
                CController.Write(writer, result, laws[k]!, prefixes[k]);
        }
        writer.WriteLine("\n#endif");
    }

    public static void WriteMatrix(TextWriter writer, string declaration, Matrix<double> matrix, Func<double, string> spell)
    {
        writer.WriteLine($"static const {declaration} = {{");
        writer.WriteLine(
            string.Join(",\n", matrix.EnumerateRows().Select(row => $"    {{{string.Join(", ", row.Select(spell))}}}")));
        writer.WriteLine("};");
    }

    public static string Number(double value) =>
        NumberText.Write(value) is var text && text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0";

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
        GainLayout layout = result.Controller?.Layout() ?? new(null, k.RowCount, k.ColumnCount);
        writer.WriteLine($"#define {macro}_INPUTS {layout.Inputs}\n#define {macro}_OUTPUTS {layout.Outputs}");
        bool isNegative = result.Feedback == Feedback.Negative;
        string law = layout.HasStates
            ? $"{ControllerText.Parts(layout)} is the design, which the code below runs"
            : Display.Law(result.Feedback);
        writer.WriteLine(
            $"#define {macro}_SIGN ({(isNegative ? '-' : '+')}1) /* {Spelling.Of(result.Feedback)} feedback: {law} */");
        string size = layout.HasStates ? $"[{k.RowCount}][{k.ColumnCount}]" : $"[{macro}_INPUTS][{macro}_OUTPUTS]";
        WriteMatrix(writer, $"double {prefix}_K{size}", k, Number);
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

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotAlphanumeric();
}

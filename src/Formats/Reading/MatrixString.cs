using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Scripts;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Reading;

/// <summary>A matrix written inside a string: "[1 2; 3 4]", "eye(3)", or bare rows, one to a line.</summary>
internal static partial class MatrixString
{
    public static Numbers Parse(Field field, string text, Budget budget)
    {
        text = text.ReplaceLineEndings("\n").Trim();
        if ((!text.Contains('\n') && text.AsSpan().ContainsAny('%', '#')) || !(text.Any(char.IsAsciiDigit) || text.StartsWith('[')))
            throw field.Error(NumberText.WhyNot(text));
        if (TightComma().IsMatch(text) && (LoneDecimalComma().IsMatch(text) || BlankSeparator().IsMatch(text)))
            throw field.Error($"is {UserText.Quoted(text)}, where a comma may be a decimal comma or stand between entries. Write decimals with a point.");

        // In MATLAB, [[1,2],[3,4]] is one row; whoever puts it in a string means two.
        if (ListOfRows().IsMatch(text))
            text = RowSeparator().Replace(text, "];[");
        var matrix = ScriptParser.Evaluate($"[{text.TrimEnd(';')}\n]", field, budget);
        return matrix.Count > 0 ? matrix : throw field.Error("has no entries.");
    }

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex TightComma();

    [GeneratedRegex(@"^[-+−]?[\d.]+,\d+([eE][-+]?\d+)?$")]
    private static partial Regex LoneDecimalComma();

    [GeneratedRegex(@"\d[ \t]+[-+−]?\d")]
    private static partial Regex BlankSeparator();

    [GeneratedRegex(@"^\[\s*\[[^;]*\]$")]
    private static partial Regex ListOfRows();

    [GeneratedRegex(@"\]\s*,\s*\[")]
    private static partial Regex RowSeparator();
}

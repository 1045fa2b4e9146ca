using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Tables;

/// <summary>Reads the numbers of one table, with a decimal point or a decimal comma.</summary>
/// <remarks>Only a number like 1.234 or 1,234 can be read two ways. The other cells decide it, and where they do not, it is refused.</remarks>
internal sealed partial class TableNumbers(IEnumerable<string> cells, bool expectsComma)
{
    private readonly Lazy<HashSet<char>> _marks = new(() => [.. cells.Where(cell => !TwoWays().IsMatch(cell)).Select(DecimalMark).OfType<char>()]);

    public bool HasDecimalPoints => _marks.Value.Contains('.');

    /// <summary>Whether the cell is a number in some convention.</summary>
    public static bool IsNumber(string cell) => TryParse(cell, out _);

    /// <summary>Reads a cell, or gives the rest of a sentence that says why not.</summary>
    public string? Read(string cell, out double value)
    {
        if (!TryParse(cell, out value))
            return NumberText.WhyNot(cell);
        if (cell.Length < 5 || !TwoWays().IsMatch(cell))
            return null;
        char mark = cell[^4];
        bool isDecimal = _marks.Value.Count == 0 ? expectsComma == (mark == ',') : _marks.Value.SetEquals([mark]);
        return isDecimal ? null
            : $"is {UserText.Quoted(cell)}, where '{mark}' may mark decimals or thousands. Write {cell}0 or {cell.Remove(cell.Length - 4, 1)}.";
    }

    private static bool TryParse(string cell, out double value)
    {
        if (NumberText.TryParseEntry(cell, out value))
            return true;

        // An apostrophe keeps a spreadsheet from taking -4 for a formula.
        cell = NumberText.WithPlainMinus(cell.TrimStart('\''));
        if (cell.ToUpperInvariant() is "WAHR" or "VRAI" or "FALSCH" or "FAUX")
            cell = cell[0] is 'F' or 'f' ? "0" : "1";
        else if (!TwoWays().IsMatch(cell) && Grouped().Match(cell) is { Success: true } grouped)
            cell = cell.Replace(grouped.Groups["group"].Value, "", StringComparison.Ordinal);
        return NumberText.TryParse(cell.Replace(',', '.'), out value);
    }

    private static char? DecimalMark(string cell)
    {
        int last = cell.AsSpan().LastIndexOfAny('.', ',');
        if (last < 0 || !IsNumber(cell))
            return null;
        return cell.AsSpan().Count(cell[last]) == 1 ? cell[last] : cell[last] == '.' ? ',' : '.';
    }

    [GeneratedRegex(@"^'?[-+−–]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex TwoWays();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(?<group>[.,'’ \u00a0\u202f])\d{3}(\k<group>\d{3}){0,6}((?!\k<group>)[.,]\d+)?$")]
    private static partial Regex Grouped();
}

using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Text;

/// <summary>A matrix written inside a string, such as "[1 2; 3 4]".</summary>
internal static class MatrixString
{
    public static Numbers Parse(Field field, string text, Budget budget)
    {
        var rows = text.Trim().Trim('[', ']').Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(row => row.Split([' ', ',', '\t'], StringSplitOptions.RemoveEmptyEntries)).ToList();
        if (rows.Count == 0 || rows.Any(row => row.Length != rows[0].Length))
            throw field.Error("needs rows of the same length.");
        budget.Spend(8.0 * rows.Count * rows[0].Length, field.Place, field.Name);
        return Numbers.FromRows(rows.Count, rows[0].Length, [.. rows.SelectMany(row => row).Select(
            entry => NumberText.TryParseEntry(entry, out double value) ? value : throw field.Error(NumberText.WhyNot(entry)))]);
    }
}

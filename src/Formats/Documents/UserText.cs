using System.Globalization;

namespace Gainsmith.Formats.Documents;

/// <summary>Puts text from a file into a message: short, on one line and with nothing that a terminal would obey.</summary>
internal static class UserText
{
    public static string Plain(string text, int maxLength = 60)
    {
        string shown = text.Length > maxLength ? text[..maxLength] + "..." : text;
        return string.Concat(shown.EnumerateRunes().Select(rune => System.Text.Rune.GetUnicodeCategory(rune) switch
        {
            UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator => $"\\u{rune.Value:x4}",
            _ => rune.ToString(),
        }));
    }

    public static string Quoted(string text) => $"'{Plain(text)}'";

    public static string List(IEnumerable<string> names)
    {
        const int Shown = 20;
        var all = names.ToList();
        return string.Join(", ", all.Take(Shown).Select(name => Plain(name))) + (all.Count > Shown ? $" and {all.Count - Shown} more" : "");
    }
}

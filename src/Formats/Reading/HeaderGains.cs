using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Reading;

/// <summary>The gains in a C header that <c>--out</c> wrote.</summary>
internal static partial class HeaderGains
{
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
            yield return new(Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes)), gain,
                sign.Groups[1].Value == "-" ? Feedback.Negative : Feedback.Positive, file)
            {
                Type = ControllerField.TypeOf(ControllerLine().Match(section[1]).Groups[1].Value),
            };
        }
    }

    [GeneratedRegex("""^#define GAINSMITH\w*_NAME "([^"\n]*)"[ \t]*$""", RegexOptions.Multiline)]
    private static partial Regex NameLine();

    [GeneratedRegex(@"^#define GAINSMITH\w*_SIGN \(([-+])1\)", RegexOptions.Multiline)]
    private static partial Regex SignLine();

    [GeneratedRegex("""^#define GAINSMITH\w*_CONTROLLER "(\w+)""", RegexOptions.Multiline)]
    private static partial Regex ControllerLine();

    [GeneratedRegex(@"\] = (\{[^;=]*\});")]
    private static partial Regex Initializer();

    [GeneratedRegex(@"\\([0-3][0-7]{2})")]
    private static partial Regex Escape();
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace Gainsmith.Formats.Text;

/// <summary>Numbers as people and programs spell them, whatever the locale.</summary>
internal static partial class NumberText
{
    /// <summary>Reads a number with a decimal point, NaN or an infinity.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        text = text.Trim();
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;
        if (text.Length is 0 or > 400)
            return false;
        string plain = WithPlainMinus(text.ToString()).ToLowerInvariant();
        value = plain switch
        {
            "inf" or "+inf" or ".inf" or "+.inf" or "∞" or "+∞" => double.PositiveInfinity,
            "-inf" or "-.inf" or "-∞" => double.NegativeInfinity,
            _ => double.NaN,
        };

        // Fortran writes the exponent of a double with D.
        return !double.IsNaN(value) || plain is ".nan" or "na"
            || double.TryParse(plain.Replace('d', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Reads an entry of a matrix, where true and false are 1 and 0.</summary>
    public static bool TryParseEntry(ReadOnlySpan<char> text, out double value)
    {
        if (!bool.TryParse(text, out bool flag))
            return TryParse(text, out value);
        value = flag ? 1 : 0;
        return true;
    }

    /// <summary>Undoes the minus signs of word processors and PDF files.</summary>
    public static string WithPlainMinus(string text) => text.Replace('\u2212', '-').Replace('\u2013', '-');

    /// <summary>The rest of a sentence about an entry that is no number.</summary>
    public static string WhyNot(string text) =>
        $"is {Documents.UserText.Quoted(text)}, " + (ComplexNumber().IsMatch(text) ? "which is complex; only real numbers are allowed." : "which is not a number.");

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Write(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[-+\d.eE\s(]{1,80}[ij][\s)]*$")]
    private static partial Regex ComplexNumber();
}

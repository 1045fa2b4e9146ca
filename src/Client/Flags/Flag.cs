using System.CommandLine;
using System.Globalization;
using Gainsmith.Client.Terminal;

namespace Gainsmith.Client.Flags;

/// <summary>
/// Declares options as text and converts them here, so that a bad value gets a message that says what is allowed,
/// and so that 0,5 is never read as 5.
/// </summary>
internal static class Flag
{
    public static Option<string> Value(string name, string placeholder, string description) => new(name) { HelpName = placeholder, Description = description };

    public static Option<string[]> Repeated(string name, string placeholder, string description) => new(name) { HelpName = placeholder, Description = description };

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static long? Whole(this ParseResult parsed, Option<string> option, long least, long most)
    {
        if (parsed.GetValue(option) is not { } text)
            return null;
        // A decimal holds every long exactly, and lets 1e3 stand for 1000.
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) && decimal.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw Bad(option, text, least == long.MinValue ? "a whole number" : FormattableString.Invariant($"a whole number from {least:N0} to {most:N0}"));
    }

    public static double? Number(this ParseResult parsed, Option<string> option, Func<double, bool> isAllowed, string allowed)
    {
        if (parsed.GetValue(option) is not { } text)
            return null;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) && isAllowed(value)
            ? value
            : throw Bad(option, text, allowed);
    }

    public static double? Positive(this ParseResult parsed, Option<string> option) => parsed.Number(option, value => value > 0, "a number above 0, such as 0.5 or 1e-6");

    public static TimeSpan? Duration(
        this ParseResult parsed, Option<string> option, string examples, double leastSeconds = 0, double mostSeconds = 1e11)
    {
        if (parsed.GetValue(option) is not { } text)
            return null;
        var (letters, unit) = text.ToLowerInvariant() switch
        {
            [.., 'm', 's'] => (2, 0.001),
            [.., 's'] => (1, 1),
            [.., 'm'] => (1, 60),
            [.., 'h'] => (1, 3600),
            [.., 'd'] => (1, 86400),
            _ => (0, double.NaN),
        };
        return double.TryParse(text[..^letters], NumberStyles.Float, CultureInfo.InvariantCulture, out double count)
            && count * unit is > 0 and double seconds && seconds >= leastSeconds && seconds <= mostSeconds
            ? TimeSpan.FromSeconds(seconds)
            : throw Bad(option, text, $"a time with its unit, such as {examples}");
    }

    public static TimeSpan? Timeout(this ParseResult parsed, Option<string> option) =>
        parsed.Duration(option, "20s, from 100ms to 7d", 0.1, 7 * 86400);

    /// <summary>The items of an option that takes a list with commas and may be repeated.</summary>
    public static List<string> Items(this ParseResult parsed, Option<string[]> option)
    {
        var items = new List<string>();
        foreach (string text in parsed.GetValue(option) ?? [])
        {
            string[] parts = text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            items.AddRange(parts.Length > 0 ? parts : throw Bad(option, text, "a list with at least one item"));
        }
        return items;
    }

    public static CommandException Bad(Option option, string text, string allowed) => new($"{option.Name} is '{text}', but it must be {allowed}.");
}

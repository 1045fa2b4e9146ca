using System.Text.RegularExpressions;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>The options of a command line, so that a test can do what a message advises.</summary>
internal static class Flags
{
    public static ReadOptions Map(string pairs) => new() { Map = pairs.Split(',').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]) };

    public static ReadOptions MapIn(string message) => Map(ValueIn(message, "--map"));

    public static ReadOptions IgnoreIn(string message) => new() { Ignore = ValueIn(message, "--ignore").Split(',') };

    private static string ValueIn(string message, string flag) => Regex.Match(message, flag + @" (\S+)").Groups[1].Value.TrimEnd('.', ',');
}

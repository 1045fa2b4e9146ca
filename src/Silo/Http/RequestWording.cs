using System.Text.RegularExpressions;

namespace Gainsmith.Silo.Http;

/// <summary>The checks that a request shares with the commands name flags. This puts the fields of the request in their place.</summary>
internal static partial class RequestWording
{
    private static readonly (string Flag, string Field)[] Openings =
    [
        ("--scale ", "scale "),
        ("--set ", "set "),
        ("max-iterations ", "options.maxIterations "),
        ("pt-floor ", "options.ptFloor "),
        ("min-improvement ", "minImprovement "),
    ];

    private static readonly (string Flag, string Field)[] Endings =
    [
        ("give --scale or --set.", "give \"scale\" or \"set\"."),
        ("Use --set for one entry of a matrix.", "Use \"set\" for one entry of a matrix."),
        ("; --map A=Asys,B=Bsys takes them from other names.", "."),
    ];

    public static string Of(string message)
    {
        foreach (var (flag, field) in Openings.Where(opening => message.StartsWith(opening.Flag, StringComparison.Ordinal)))
            message = field + message[flag.Length..];
        foreach (var (flag, field) in Endings.Where(ending => message.EndsWith(ending.Flag, StringComparison.Ordinal)))
            message = message[..^flag.Length] + field;
        return Ignore().Replace(message, "Leave $1 out to solve without it.");
    }

    [GeneratedRegex(@"Use --ignore (\w+) to solve without it\.$")]
    private static partial Regex Ignore();
}

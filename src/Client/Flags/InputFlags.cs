using System.CommandLine;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Numerics;

namespace Gainsmith.Client.Flags;

/// <summary>The problem files of a command, and the options that say how to read them.</summary>
internal sealed class InputFlags
{
    private readonly Argument<string[]> _problems = new("PROBLEM")
    {
        Description = "A problem: JSON, YAML, MAT, NPZ, a .m script, a folder of matrices, or - for standard input.",
        CustomParser = given => [.. given.Tokens.Select(token => token.Value)],
    };

    /// <summary>What follows the one problem of a command, so that a misspelt option before it is reported as what it is.</summary>
    private readonly Argument<string[]> _surplus = new("surplus") { Arity = ArgumentArity.ZeroOrMore, Hidden = true };

    private readonly Option<string[]> _map = Flag.Repeated("--map", "KEY=NAME,...", "Take keys from variables with other names, as in A=Asys,B=Bsys, or the whole plant with plant=sys.");
    private readonly Option<string[]> _ignore = Flag.Repeated("--ignore", "KEY,...", "Drop keys, as in B1,C1.");
    private readonly Option<string> _with = Flag.Value("--with", "FILE", "Lay the weights or the structure of a second file over the problem.");
    private readonly Option<string> _discretize = Flag.Value("--discretize", "STEP", "Design for a zero-order hold with this sample time in seconds.");
    private readonly Option<bool> _fullState = Flag.Switch("--full-state", "Measure every state: C = I and D = 0, whatever the file says.");
    private readonly Option<string> _feedback = Flag.Value("--feedback", "negative|positive", "The sign: negative is u = -K y, as lqr has it, and positive is u = K y.");
    private readonly Option<string> _line = Flag.Value("--line", "N", "In a script, take the problem of the call on this line.");
    private readonly bool _many;

    public InputFlags(Command command, bool many)
    {
        _many = many;
        _problems.Arity = many ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne;
        command.Add(_problems);
        command.Add(_surplus);
        command.Add(_map);
        command.Add(_ignore);
        command.Add(_with);
        command.Add(_discretize);
        command.Add(_fullState);
        command.Add(_feedback);
        command.Add(_line);
    }

    public string[] Paths(ParseResult parsed)
    {
        string[] paths = [.. parsed.GetValue(_problems) ?? [], .. parsed.GetValue(_surplus) ?? []];
        foreach (string path in paths)
        {
            if (path is ['-', _, ..] && !Path.Exists(path))
                throw new CommandException(Usage.Unknown(path, parsed.CommandResult.Command));
        }
        return _many || paths.Length == 1 ? paths : throw new CommandException($"`gainsmith {parsed.CommandResult.Command.Name}` takes one problem, but got {paths.Length}.");
    }

    /// <summary>The files that the problems come from, which no output may replace.</summary>
    public string?[] Files(ParseResult parsed) => [.. Paths(parsed), parsed.GetValue(_with)];

    public double? DiscretizeStep(ParseResult parsed) => parsed.Positive(_discretize);

    public ProblemReading[] Read(ParseResult parsed)
    {
        var options = new ReadOptions
        {
            Map = Map(parsed),
            Ignore = parsed.Items(_ignore),
            With = parsed.GetValue(_with),
            FullState = parsed.GetValue(_fullState),
            Feedback = Sign(parsed),
            Line = (int?)parsed.Whole(_line, 1, int.MaxValue),
            Notice = StandardStreams.Notice,
        };
        return Array.ConvertAll(Paths(parsed), path => ProblemFiles.ReadWithSources(path, options));
    }

    public Dictionary<string, string> Map(ParseResult parsed)
    {
        var map = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (string item in parsed.Items(_map))
        {
            if (item.Split('=', StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } name])
                throw Flag.Bad(_map, item, "KEY=NAME, as in A=Asys");
            if (!map.TryAdd(key, name))
                throw new CommandException($"--map names {key} twice.");
        }
        return map;
    }

    private Feedback? Sign(ParseResult parsed) => parsed.GetValue(_feedback)?.ToUpperInvariant() switch
    {
        null => null,
        "NEGATIVE" => Feedback.Negative,
        "POSITIVE" => Feedback.Positive,
        _ => throw Flag.Bad(_feedback, parsed.GetValue(_feedback)!, "negative or positive"),
    };
}

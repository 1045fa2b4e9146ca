using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Gainsmith.Client.Flags;

/// <summary>The examples under each help page, and the message for a command line that does not parse.</summary>
internal static class Usage
{
    public static void AddExamples(RootCommand root)
    {
        foreach (var option in root.Options)
        {
            if (option is HelpOption { Action: HelpAction help })
                option.Action = new HelpWithExamples(help);
        }
    }

    public static string Explain(ParseResult parsed)
    {
        string problem = parsed.UnmatchedTokens is [var word, ..] ? Unknown(word, parsed.CommandResult.Command) : parsed.Errors[0].Message;
        return $"{problem} See `{PathOf(parsed.CommandResult.Command)} --help`.";
    }

    /// <summary>Names a word that the command does not know, and the nearest one that it does.</summary>
    public static string Unknown(string word, Command command)
    {
        bool isFlag = word.StartsWith('-');
        if (!isFlag && command.Subcommands.Count == 0)
            return $"'{word}' is one argument too many.";
        string name = word.Split('=')[0];
        var known = isFlag ? command.Options.Where(option => !option.Hidden).Select(option => option.Name) : command.Subcommands.Select(child => child.Name);
        string? nearest = known.Where(other => Distance(name, other) <= 2 || other.StartsWith(name, StringComparison.Ordinal)).MinBy(other => Distance(name, other));
        return $"`{PathOf(command)}` has no {(isFlag ? "option" : "command")} '{name}'.{(nearest is null ? "" : $" Did you mean {nearest}?")}";
    }

    // The letters that one word has more of than the other: 0 for a swap, 1 for a letter dropped or doubled, 2 for a wrong one.
    private static int Distance(string one, string other) => one.Union(other).Sum(letter => Math.Abs(one.AsSpan().Count(letter) - other.AsSpan().Count(letter)));

    private static string PathOf(Command command) => command.Parents.FirstOrDefault() is Command parent ? $"{PathOf(parent)} {command.Name}" : "gainsmith";

    private static string[] Examples(string command) => command switch
    {
        "gainsmith" =>
        [
            "gainsmith init plant.json",
            "gainsmith solve plant.json --report plant.html",
            "gainsmith tune plant.json",
            "gainsmith sweep plant.json --scale R=log:0.01:100:25",
            "gainsmith fleet plant.json --units units.csv --out gains.csv",
        ],
        "gainsmith solve" =>
        [
            "gainsmith solve plant.json",
            "gainsmith solve plants/*.json --json --time-limit 60",
            "gainsmith solve workspace.mat --map A=Asys,B=Bsys --with weights.yaml --out gain.mat",
            "gainsmith solve plant.json --discretize 0.01 --out gain.h --report plant.html",
        ],
        "gainsmith show" => ["gainsmith show design.m --full-state --feedback negative", "gainsmith show workspace.mat --json > plant.json"],
        "gainsmith check" => ["gainsmith check plant.json", "gainsmith check plant.json --gain gain.csv --json"],
        "gainsmith tune" => ["gainsmith tune plant.json", "gainsmith tune plant.json --discretize 0.01 --port 8090 --no-browser"],
        "gainsmith sweep" =>
        [
            "gainsmith sweep plant.json --scale R=log:0.01:100:25 --report sweep.html",
            "gainsmith sweep plant.json --scale R=lin:1:5:9 --set 'Q[2,2]=1,10,100' --out sweep.csv",
        ],
        "gainsmith prune" =>
        [
            "gainsmith prune plant.json --by sensor --report sensors.html",
            "gainsmith prune plant.json --max-loss 0.05 --json",
        ],
        "gainsmith fleet" =>
        [
            "gainsmith fleet base.json --units units.csv --out june.csv --report fleet.html",
            "gainsmith fleet base.json --units units.csv --previous june.csv --min-improvement 0.05",
            "gainsmith fleet units/*.json --shared",
        ],
        "gainsmith init" => ["gainsmith init plant.json"],
        "gainsmith serve" => ["gainsmith serve --data ./jobs", "gainsmith serve --redis localhost:6379 --threads 8"],
        "gainsmith jobs" => ["gainsmith jobs list --cluster localhost:30000", "gainsmith jobs wait ID --cluster localhost:30000 --json"],
        _ => [],
    };

    private sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int code = help.Invoke(parseResult);
            if (Examples(PathOf(parseResult.CommandResult.Command)) is [_, ..] examples)
                parseResult.InvocationConfiguration.Output.WriteLine(string.Join(Environment.NewLine + "  ", ["Examples:", .. examples]));
            return code;
        }
    }
}

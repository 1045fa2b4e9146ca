using System.CommandLine;
using System.Net;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Client.Tuning;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

internal sealed class TuneCommand
{
    private readonly Option<string> _port = Flag.Value("--port", "N", "The port on 127.0.0.1; by default any free one.");
    private readonly Option<bool> _noBrowser = Flag.Switch("--no-browser", "Only print the address of the page.");
    private readonly InputFlags _input;
    private readonly SearchFlags _search;

    /// <summary>The options that bear on a result and that a problem file cannot hold.</summary>
    private readonly Option[] _unsaved;

    private TuneCommand(Command command)
    {
        command.Add(_port);
        command.Add(_noBrowser);
        // Every search runs in this process, but a script may pass the same flags to every command.
        command.Add(new Option<bool>("--in-process") { Hidden = true, Arity = ArgumentArity.Zero });
        _input = new InputFlags(command, many: false);
        Option[] others = [.. command.Options.Where(option => option.Name != "--discretize")];
        _search = new SearchFlags(command, "on each change, with its best gain so far");
        _unsaved = [.. command.Options.Except(others).Where(option => option.Name != "--threads")];
    }

    public static Command Create()
    {
        var command = new Command("tune", "Change weights, limits and the structure on a live page, and save the design.");
        var tune = new TuneCommand(command);
        command.SetAction((parsed, _) => tune.RunAsync(parsed));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        int port = (int?)parsed.Whole(_port, 0, IPEndPoint.MaxPort) ?? 0;
        var (options, step) = (_search.Read(parsed), _input.DiscretizeStep(parsed));
        var reading = _input.Read(parsed)[0];
        var job = Job.Solving([reading.Entry], options) with { DiscretizeStep = step };
        job.Study().Validate();
        TunableProblem problem = Tunable(job);
        string[] summary = [.. ProblemSummary.Of(reading, problem.Sketch)];
        StandardStreams.Notices(summary);

        using var interrupt = new Interrupt();
        using var designer = new Designer(job, problem);
        var files = new TuneFiles(Environment.CurrentDirectory, reading.Entry.Name, UnsavedFlags(parsed));
        var routes = new TuneRoutes(designer, files, summary[0], interrupt.Token);
        await TuneServer.RunAsync(port, routes, address =>
        {
            Console.WriteLine(address);
            StandardStreams.Notice(
                $"The page is at {address} until you press Ctrl-C. It saves into {Environment.CurrentDirectory}.");
            if (!parsed.GetValue(_noBrowser))
                Browser.Open(address);
        }, interrupt.Token);
        return ExitCode.Success;
    }

    private static TunableProblem Tunable(Job job)
    {
        try
        {
            return new(job.Study().ProblemOf(0), job.DiscretizeStep);
        }
        catch (InvalidProblemException fault)
        {
            throw new CommandException(job.Study().MessageOf(0, fault), cause: fault);
        }
    }

    private string UnsavedFlags(ParseResult parsed) => string.Concat(
        from option in _unsaved
        let given = parsed.GetResult(option)
        where given is { Implicit: false }
        select $" {option.Name} {string.Join(',', given.Tokens.Select(token => token.Value))}".TrimEnd());
}

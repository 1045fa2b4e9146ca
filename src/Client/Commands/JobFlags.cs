using System.CommandLine;
using Gainsmith.Client.Cluster;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

/// <summary>What solve, sweep, fleet and prune have in common: read the problems, run the job somewhere, show the results.</summary>
internal sealed class JobFlags
{
    private readonly InputFlags _input;
    private readonly SearchFlags _search;
    private readonly OutputFlags _output;
    private readonly RunnerFlags _runner;
    private ProblemReading[] _readings = [];

    /// <param name="command">The command.</param>
    /// <param name="many">Whether it takes several problems.</param>
    /// <param name="timeLimitScope">What a time limit leaves, for the help.</param>
    public JobFlags(Command command, bool many, string timeLimitScope = "with the rows finished so far")
    {
        _input = new InputFlags(command, many);
        _search = new SearchFlags(command, timeLimitScope);
        _output = new OutputFlags(command);
        _runner = new RunnerFlags(command);
    }

    /// <summary>Checks the options, then reads the problems.</summary>
    public Job ReadJob(ParseResult parsed)
    {
        var options = _search.Read(parsed);
        double? step = _input.DiscretizeStep(parsed);
        _readings = _input.Read(parsed);
        return Job.Solving(Array.ConvertAll(_readings, reading => reading.Entry), options) with { DiscretizeStep = step };
    }

    public OutputSettings ReadOutput(ParseResult parsed) => _output.Read(parsed) with { Inputs = _input.Files(parsed) };

    public Task<int> RunAsync(ParseResult parsed, Job job, OutputSettings output)
    {
        RefuseChangesToRewrittenKeys(job);
        job.Study().Validate();
        return _runner.RunAsync(parsed, job, output with { Understood = [.. ProblemSummary.OfAll(_readings, job.DiscretizeStep)] });
    }

    private void RefuseChangesToRewrittenKeys(Job job)
    {
        var changed = job.Axes.Select(axis => axis.Cell?.Key ?? axis.Label)
            .Concat(job.Units.SelectMany(unit => unit.Changes).Select(change => change.Cell.Key));
        if (_readings[0].Rewritten is { Count: > 0 } rewritten && changed.FirstOrDefault(rewritten.Contains) is { } key)
        {
            throw new CommandException($"--full-state replaces C and D and multiplies out any Qy, so {key} cannot vary as well. "
                + "Leave out --full-state, or vary the problem that `gainsmith show --full-state --json` prints.");
        }
    }
}

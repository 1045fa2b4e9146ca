using System.CommandLine;
using Gainsmith.Client.Cluster;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

/// <summary>What solve, sweep and fleet have in common: read the problems, run the job somewhere, show the results.</summary>
internal sealed class JobFlags
{
    private readonly InputFlags _input;
    private readonly SearchFlags _search;
    private readonly OutputFlags _output;
    private readonly RunnerFlags _runner;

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
        return Job.Solving(_input.Read(parsed), options) with { DiscretizeStep = step };
    }

    public OutputSettings ReadOutput(ParseResult parsed) => _output.Read(parsed) with { Inputs = _input.Files(parsed) };

    public Task<int> RunAsync(ParseResult parsed, Job job, OutputSettings output)
    {
        job.Study().Validate();
        return _runner.RunAsync(parsed, job, output);
    }
}

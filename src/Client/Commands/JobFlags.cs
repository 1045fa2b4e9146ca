using System.CommandLine;
using Gainsmith.Client.Cluster;
using Gainsmith.Client.Output;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

/// <summary>What solve, sweep and fleet have in common: read the problems, run the job somewhere, show the results.</summary>
internal sealed class JobFlags
{
    private readonly JobKind _kind;
    private readonly InputFlags _input;
    private readonly SearchFlags _search;
    private readonly OutputFlags _output;
    private readonly RunnerFlags _runner;

    public JobFlags(Command command, JobKind kind)
    {
        _kind = kind;
        _input = new InputFlags(command, many: kind != JobKind.Sweep);
        _search = new SearchFlags(command, kind == JobKind.Solve ? "on each problem, with its best gain so far" : "with the rows finished so far");
        _output = new OutputFlags(command);
        _runner = new RunnerFlags(command);
    }

    /// <summary>Checks the options, then reads the problems.</summary>
    public Job ReadJob(ParseResult parsed)
    {
        var options = _search.Read(parsed);
        double? step = _input.DiscretizeStep(parsed);
        return new Job(_kind, _input.Read(parsed), options) { DiscretizeStep = step };
    }

    public OutputSettings ReadOutput(ParseResult parsed) => _output.Read(parsed) with { Inputs = _input.Files(parsed) };

    public Task<int> RunAsync(ParseResult parsed, Job job, OutputSettings output)
    {
        JobCheck.Validate(job);
        return _runner.RunAsync(parsed, job, output);
    }
}

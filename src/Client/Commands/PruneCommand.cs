using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Client.Commands;

internal sealed class PruneCommand
{
    private readonly Option<string> _by = Flag.Value("--by", "WHAT", "What to drop: entry (the default), sensor or actuator.");
    private readonly Option<string> _maxLoss =
        Flag.Value("--max-loss", "SHARE", "End the list at the sparsest gain within this loss, such as 0.05.");
    private readonly Option<bool> _greedy = Flag.Switch("--greedy", "Remove and swap, even where every structure could be tried.");
    private readonly JobFlags _flags;

    private PruneCommand(Command command)
    {
        command.Add(_by);
        command.Add(_maxLoss);
        command.Add(_greedy);
        _flags = new JobFlags(command, many: false, "with the structures found so far");
    }

    public static Command Create()
    {
        var command = new Command("prune", "Find which gains, sensors or actuators can be left out, and what that costs.");
        var prune = new PruneCommand(command);
        command.SetAction((parsed, _) => prune.RunAsync(parsed));
        return command;
    }

    private Task<int> RunAsync(ParseResult parsed)
    {
        PruneBy by = parsed.GetValue(_by)?.ToLowerInvariant() switch
        {
            null or "entry" => PruneBy.Entry,
            "sensor" => PruneBy.Sensor,
            "actuator" => PruneBy.Actuator,
            var other => throw Flag.Bad(_by, other, "entry, sensor or actuator"),
        };
        double? maxLoss = parsed.Number(_maxLoss, share => share >= 0, "a fraction of 0 or more: 0.05 means 5 %");
        var output = _flags.ReadOutput(parsed);
        var job = _flags.ReadJob(parsed);
        return JobOutput.FaultOfBase(job) is { } fault
            ? JobOutput.RefuseAsync(fault, output)
            : _flags.RunAsync(parsed, job.AsPrune(new(by, maxLoss, parsed.GetValue(_greedy))), output);
    }
}

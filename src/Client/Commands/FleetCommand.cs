using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;

namespace Gainsmith.Client.Commands;

internal sealed class FleetCommand
{
    private readonly Option<string> _units = Flag.Value("--units", "TABLE.csv",
        "A row per unit: its name, and the entries such as A[2,1] or Kp in which it differs from the problem.");
    private readonly Option<string> _previous = Flag.Value("--previous", "RESULTS", "Take the gains in service from the results of an earlier run, by name.");
    private readonly Option<string> _minImprovement = Flag.Value("--min-improvement", "FRACTION", "Keep a gain unless J would fall by this much; 0.01 by default.");
    private readonly Option<bool> _shared = Flag.Switch("--shared", "Find one gain for all units, and what each loses by it.");
    private readonly JobFlags _flags;

    private FleetCommand(Command command)
    {
        foreach (var option in (Option[])[_units, _previous, _minImprovement, _shared])
            command.Add(option);
        _flags = new JobFlags(command, many: true);
    }

    public static Command Create()
    {
        var command = new Command("fleet", "Find the units that need new gains.");
        var fleet = new FleetCommand(command);
        command.SetAction((parsed, _) => fleet.RunAsync(parsed));
        return command;
    }

    private Task<int> RunAsync(ParseResult parsed)
    {
        string? table = parsed.GetValue(_units), previous = parsed.GetValue(_previous);
        double? threshold = parsed.Number(_minImprovement, fraction => fraction is >= 0 and < 1, "a fraction from 0 to below 1, such as 0.05 for 5 %");
        var output = _flags.ReadOutput(parsed);
        output = output with { Inputs = [.. output.Inputs, table], Previous = previous };
        var job = _flags.ReadJob(parsed).AsFleet();
        job = job with { Shared = parsed.GetValue(_shared), MinImprovement = threshold ?? job.MinImprovement };

        if (table is not null)
        {
            if (job.Entries is not [var entry])
                throw new CommandException($"--units changes one base problem, but there are {job.Entries.Count}.");
            if (JobOutput.FaultOfBase(job) is { } fault)
                return JobOutput.RefuseAsync(fault, output);
            job = job with { Units = UnitsTable.Read(table, entry.Problem!, StandardStreams.Notice) };
        }
        if (previous is not null)
            job = PreviousResults.Apply(job, previous, StandardStreams.Notice);
        return _flags.RunAsync(parsed, job, output);
    }
}

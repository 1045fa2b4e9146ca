using System.CommandLine;

namespace Gainsmith.Client.Commands;

internal static class SolveCommand
{
    public static Command Create()
    {
        var command = new Command("solve", "Find the best gain for each problem.");
        var flags = new JobFlags(command, many: true, "on each problem, with its best gain so far");

        // For the lqr of the clients, and no promise to anyone else.
        var costMatrix = new Option<bool>("--cost-matrix") { Hidden = true, Arity = ArgumentArity.Zero };
        command.Add(costMatrix);
        command.SetAction((parsed, _) => flags.RunAsync(
            parsed, flags.ReadJob(parsed), flags.ReadOutput(parsed) with { WithCostMatrix = parsed.GetValue(costMatrix) }));
        return command;
    }
}

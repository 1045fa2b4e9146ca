using System.CommandLine;

namespace Gainsmith.Client.Commands;

internal static class SolveCommand
{
    public static Command Create()
    {
        var command = new Command("solve", "Find the best gain for each problem.");
        var flags = new JobFlags(command, many: true, "on each problem, with its best gain so far");
        command.SetAction((parsed, _) => flags.RunAsync(parsed, flags.ReadJob(parsed), flags.ReadOutput(parsed)));
        return command;
    }
}

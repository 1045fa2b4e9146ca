using System.CommandLine;
using Gainsmith.Client.Cluster;
using Gainsmith.Client.Flags;

namespace Gainsmith.Client.Commands;

/// <summary>The commands, in the order of the help.</summary>
internal static class Root
{
    public static RootCommand Create()
    {
        var root = new RootCommand("Finds the best structured gain K for u = K y, or the best PID or fixed-order controller.")
        {
            SolveCommand.Create(),
            ShowCommand.Create(),
            CheckCommand.Create(),
            TuneCommand.Create(),
            SweepCommand.Create(),
            FleetCommand.Create(),
            PruneCommand.Create(),
            InitCommand.Create(),
            ServeCommand.Create(),
            JobsCommand.Create(),
        };
        Usage.AddExamples(root);
        return root;
    }
}

using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;

namespace Gainsmith.Client.Commands;

internal static class InitCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The new file. Without one, the problem is printed.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("init", "Write a commented problem to start from.") { file };
        command.SetAction(parsed => Run(parsed.GetValue(file), command));
        return command;
    }

    private static void Run(string? path, Command command)
    {
        if (path is null or "-")
        {
            using var output = new StreamWriter(StandardStreams.OpenOutput());
            output.Write(ProblemFiles.Template);
            return;
        }
        if (path.StartsWith('-'))
            throw new CommandException(Usage.Unknown(path, command));
        if (Path.Exists(path))
            throw new CommandException($"{path} exists already, and is left as it is. Choose another name.");

        using var file = new AtomicFile(path);
        using (var writer = file.OpenText())
            writer.Write(ProblemFiles.Template);
        file.Commit();
        StandardStreams.Notice($"Wrote {path}. Edit it, then run: gainsmith solve {path}");
    }
}

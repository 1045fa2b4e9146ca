using System.CommandLine;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;

namespace Gainsmith.Client.Commands;

internal static class InitCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The new file. Without one, the problem is printed.", Arity = ArgumentArity.ZeroOrOne };
        var schema = Flag.Switch("--schema", "Write the JSON Schema of problem files instead, for an editor.");
        var command = new Command("init", "Write a commented problem to start from.") { file, schema };
        command.SetAction(parsed => Run(parsed.GetValue(file), parsed.GetValue(schema), command));
        return command;
    }

    private static void Run(string? path, bool schema, Command command)
    {
        string text = schema ? ProblemFiles.Schema : ProblemFiles.Template;
        if (path is null or "-")
        {
            using var output = new StreamWriter(StandardStreams.OpenOutput());
            output.Write(text);
            return;
        }
        if (path.StartsWith('-'))
            throw new CommandException(Usage.Unknown(path, command));
        if (Path.Exists(path))
            throw new CommandException($"{path} exists already, and is left as it is. Choose another name.");

        using var file = new AtomicFile(path);
        using (var writer = file.OpenText())
            writer.Write(text);
        file.Commit();
        StandardStreams.Notice(schema ? $"Wrote {path}." : $"Wrote {path}. Edit it, then run: gainsmith solve {path}");
    }
}

using System.CommandLine;
using Gainsmith.Client.Commands;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Piping;
using Gainsmith.Client.Precompile;
using Gainsmith.Client.Terminal;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Client;

internal static class Program
{
    private static int Main(string[] args)
    {
        using var profile = PrepareOnSecondCore(args);
        return Reporting(() => args is ["pipe", .. var words]
            ? PipeServer.Run(words, line => Reporting(() => Run(line)))
            : Run(args));
    }

    private static StartupProfile? PrepareOnSecondCore(string[] args)
    {
        if (Environment.ProcessorCount < 2 || args is not ["solve" or "sweep" or "fleet" or "prune" or "check" or "pipe", ..]
            || Array.IndexOf(args, "--cluster") > 0)
            return null;
        Rehearsal.Begin();
        return args[0] is not ("check" or "pipe") && Array.IndexOf(args, "--in-process") < 0 ? StartupProfile.Play() : null;
    }

    private static int Run(string[] args)
    {
        var parsed = Root.Create().Parse(args.Length == 0 ? ["--help"] : args);
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            throw new CommandException(Usage.Explain(parsed));
        // Each command handles Ctrl-C itself, and takes the time that it needs to keep its results.
        var configuration = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
        return parsed.InvokeAsync(configuration).GetAwaiter().GetResult();
    }

    private static int Reporting(Func<int> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault)
        {
            return Report(fault);
        }
    }

    private static int Report(Exception fault)
    {
        (string message, int code) = fault switch
        {
            CommandException known => (known.Message, known.Code),
            InvalidProblemException => (fault.Message, ExitCode.Invalid),
            IOException or UnauthorizedAccessException => (fault.Message, ExitCode.Failure),
            OutOfMemoryException => ("The job does not fit in memory. Try fewer --threads or a smaller problem.", ExitCode.Failure),
            _ => ($"Internal failure: {fault.GetBaseException().Message} Set GAINSMITH_DEBUG=1 for the details to report.", ExitCode.Failure),
        };
        StandardStreams.Notice(message);
        if (Environment.GetEnvironmentVariable("GAINSMITH_DEBUG") == "1")
            StandardStreams.Details(fault.ToString());
        return code;
    }
}

using System.Collections.Concurrent;
using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Gainsmith.Client.Commands;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Text;

namespace Gainsmith.Client.Piping;

/// <summary>
/// <c>gainsmith pipe</c>: runs one command line after another for the Python and MATLAB clients, until its input ends.
/// It is not in the help, since it is no promise to other programs. clients/README.md has the protocol.
/// </summary>
/// <param name="events">Where the answers go.</param>
/// <param name="run">Runs a command line, and gives its exit code.</param>
internal sealed class PipeServer(Stream events, Func<string[], int> run)
{
    private const string Protocol = "1";
    private const long MostIdleBytes = 128 << 20;

    /// <summary>What a job gets to tell its cluster and tidy its files, once the client has gone.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    /// <param name="words">The protocol, and for a client without pipes its file of requests and its process id.</param>
    /// <param name="run">Runs a command line.</param>
    public static int Run(string[] words, Func<string[], int> run)
    {
        if (words is not ([Protocol] or [Protocol, _, _]))
            throw new CommandException($"`gainsmith pipe` serves the Python and MATLAB clients of protocol {Protocol}.");
        using Stream events = Console.OpenStandardOutput();
        Console.SetOut(Console.Error);
        var server = new PipeServer(events, run);
        if (words is [_, var path, var parent])
        {
            using var file = new RequestFile(path, int.Parse(parent, CultureInfo.InvariantCulture));
            server.Serve(file.Read);
        }
        else
        {
            using Stream input = Console.OpenStandardInput();
            server.Serve(block => input.Read(block));
        }
        return ExitCode.Success;
    }

    // The searches have a thread of their own, so that this one sees a cancel, or the end of the input, at once.
    private void Serve(Func<byte[], int> read)
    {
        RootCommand root = Root.Create();
        new Caller(events).Send("options", json => OptionNames.Write(json, root));

        var requests = new BlockingCollection<(JsonDocument Request, Caller Caller)>();
        var worker = new Thread(() => Work(requests)) { IsBackground = true, Name = "Requests" };
        worker.Start();
        Caller? latest = null;
        foreach (ReadOnlyMemory<byte> line in Lines(read))
        {
            if (!line.Span.SequenceEqual("\"cancel\""u8))
                requests.Add((JsonDocument.Parse(line), latest = new(events)));
            else if (latest?.TryStop() == false)
                return;
        }
        requests.CompleteAdding();
        if (latest?.TryStop() == true)
            worker.Join(Grace);
    }

    private void Work(BlockingCollection<(JsonDocument Request, Caller Caller)> requests)
    {
        foreach (var (request, caller) in requests.GetConsumingEnumerable())
        {
            using (request)
                Answer(request.RootElement, caller);

            // Nothing else would make an idle process give back what a large plant took.
            if (GC.GetTotalMemory(forceFullCollection: false) > MostIdleBytes)
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private void Answer(JsonElement request, Caller caller)
    {
        (Caller.Current, Attachments.Current) = (caller, request.GetProperty("inputs"));
        Environment.CurrentDirectory = request.GetProperty("directory").GetString()!;
        int code = run([.. request.GetProperty("arguments").EnumerateArray().Select(word => word.GetString()!)]);

        // Windows cannot delete a folder that a process is in.
        Environment.CurrentDirectory = AppContext.BaseDirectory;
        (Caller.Current, Attachments.Current) = (null, null);
        caller.Finish(code);
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Lines(Func<byte[], int> read)
    {
        byte[] block = new byte[1 << 16];
        var line = new MemoryStream();
        while (read(block) is > 0 and var count)
        {
            int from = 0;
            for (int end; (end = Array.IndexOf(block, (byte)'\n', from, count - from)) >= 0; from = end + 1)
            {
                line.Write(block, from, end - from);
                yield return line.GetBuffer().AsMemory(0, (int)line.Length);
                line = new();
            }
            line.Write(block, from, count - from);
        }
    }
}

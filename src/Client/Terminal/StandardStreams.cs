using System.Runtime.InteropServices;
using System.Text;
using Gainsmith.Formats.Results;

namespace Gainsmith.Client.Terminal;

/// <summary>Results go to standard output and everything else to standard error, as UTF-8 in any locale.</summary>
/// <remarks>While there is a <see cref="Caller"/>, it gets them instead.</remarks>
internal static class StandardStreams
{
    public static bool OutputIsTerminal { get; } = !Console.IsOutputRedirected && CanDraw();

    public static bool ErrorIsTerminal { get; } = !Console.IsErrorRedirected && CanDraw();

    public static Stream OpenOutput() => Caller.Current?.OpenOutput() ?? InUtf8(Console.OpenStandardOutput());

    /// <summary>Writes one line to standard error. It may quote anything that a user typed.</summary>
    public static void Notice(string message) => WriteLine("notice", Display.Harmless(message));

    /// <summary>Writes what was understood of a problem, which a client keeps and does not warn of.</summary>
    public static void Notices(IEnumerable<string> lines)
    {
        foreach (string line in lines)
            WriteLine("understood", Display.Harmless(line));
    }

    /// <summary>Writes text of several lines, such as a stack trace.</summary>
    public static void Details(string text) => WriteLine("notice", text);

    /// <summary>Writes text as it is, with any control sequences.</summary>
    public static void WriteError(string text)
    {
        using var error = InUtf8(Console.OpenStandardError());
        error.Write(Encoding.UTF8.GetBytes(text));
    }

    /// <summary>Whether the reader of the pipe has gone, as <c>head</c> does. The console's stream swallows that error.</summary>
    public static bool OutputIsClosed()
    {
        const short Writable = 0x4, ErrorOrHangUp = 0x8 | 0x10;
        var output = new PollRequest { Descriptor = 1, Wanted = Writable };
        return !OperatingSystem.IsWindows() && Poll(ref output, 1, 0) == 1 && (output.Found & ErrorOrHangUp) != 0;
    }

    private static void WriteLine(string kind, string text)
    {
        if (Caller.Current is { } caller)
            caller.Send(kind, text);
        else
            WriteError(text + Environment.NewLine);
    }

    private static Stream InUtf8(Stream stream)
    {
        if (OperatingSystem.IsWindows() && (OutputIsTerminal || ErrorIsTerminal))
            Console.OutputEncoding = Encoding.UTF8;
        return stream;
    }

    private static bool CanDraw() => Environment.GetEnvironmentVariable("TERM") != "dumb";

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Wanted, Found;
    }
}

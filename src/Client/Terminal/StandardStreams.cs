using System.Runtime.InteropServices;
using System.Text;
using Gainsmith.Formats.Results;

namespace Gainsmith.Client.Terminal;

/// <summary>Results go to standard output and everything else to standard error, as UTF-8 in any locale.</summary>
internal static class StandardStreams
{
    public static bool OutputIsTerminal { get; } = !Console.IsOutputRedirected && CanDraw();

    public static bool ErrorIsTerminal { get; } = !Console.IsErrorRedirected && CanDraw();

    public static Stream OpenOutput() => InUtf8(Console.OpenStandardOutput());

    /// <summary>Writes one line to standard error. It may quote anything that a user typed.</summary>
    public static void Notice(string message) => WriteError(Display.Harmless(message) + Environment.NewLine);

    public static void Notices(IEnumerable<string> lines)
    {
        foreach (string line in lines)
            Notice(line);
    }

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

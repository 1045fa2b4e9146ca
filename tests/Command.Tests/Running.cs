using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;

namespace Gainsmith.Command.Tests;

/// <summary>A process of a test. It does not outlive the test.</summary>
public sealed class Running : IDisposable
{
    public const int CtrlC = 2, Terminate = 15;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Task<string> _error;
    private readonly StringBuilder _output = new();

    // A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
    static Running()
    {
        const nint Ignored = 1, Default = 0;
        nint[] action = new nint[32];
        if (!OperatingSystem.IsWindows() && sigaction(CtrlC, 0, action) == 0 && action[0] == Ignored)
            _ = signal(CtrlC, Default);
    }

    public Running(ProcessStartInfo start)
    {
        _process = Process.Start(start)!;
        _error = _process.StandardError.ReadToEndAsync();
    }

    public string AwaitLine()
    {
        string line = Within(_process.StandardOutput.ReadLineAsync()) ?? "";
        _output.Append(line).Append('\n');
        return line;
    }

    public void Signal(int number)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        Assert.Equal(0, kill(_process.Id, number));
    }

    public Outcome Finish(string input = "")
    {
        _process.StandardInput.Write(input);
        _process.StandardInput.Close();
        _output.Append(Within(_process.StandardOutput.ReadToEndAsync()));
        Assert.True(_process.WaitForExit(Patience));
        return new(_process.ExitCode, _output.ToString(), Within(_error));
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    private static T Within<T>(Task<T> task) => task.WaitAsync(Patience).GetAwaiter().GetResult();

    [DllImport("libc")]
    private static extern int kill(int process, int number);

    [DllImport("libc")]
    private static extern nint signal(int number, nint handler);

    [DllImport("libc")]
    private static extern int sigaction(int number, nint action, [Out] nint[] previous);
}

public sealed record Outcome(int Code, string Output, string Error)
{
    public JsonNode[] Rows => Lines.Parse(Output);

    /// <summary>The lines of standard error, but for those that say what was understood.</summary>
    public string[] Complaints => [.. Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.TrimEnd())
        .Where(line => !line.StartsWith("  ", StringComparison.Ordinal) && !line.EndsWith(" feedback)", StringComparison.Ordinal))];

    public Outcome Exits(int code)
    {
        Assert.True(Code == code, $"The exit code is {Code}, not {code}.\n{Error}\n{Output[..Math.Min(Output.Length, 2000)]}");
        return this;
    }

    /// <summary>Asserts exit code 2 and one line on standard error, which has all the words.</summary>
    public void IsRefusal(params string[] words)
    {
        string message = Assert.Single(Exits(2).Error.TrimEnd().Split('\n'));
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }
}

internal static class Lines
{
    public static JsonNode[] Parse(string text) => [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];

    public static double Number(this JsonNode row, string key) => (double)row[key]!;

    public static string Text(this JsonNode row, string key) => (string)row[key]!;

    public static double Gain(this JsonNode row, int i = 0, int j = 0) => (double)row["K"]![i]![j]!;
}

using System.Diagnostics;
using System.Text;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>A process that a test has started, with all that it printed.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new(), errors = new();

    public Child(string program, IEnumerable<string> arguments, IEnumerable<(string Name, string? Value)> environment, string input = "")
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Remove("GAINSMITH_TOKEN");
        start.Environment.Remove("GAINSMITH_REDIS");
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Append(output, line.Data);
        process.ErrorDataReceived += (_, line) => Append(errors, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public string Output => Read(output);

    public string Errors => Read(errors);

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The process as it is now, with its memory and processor time.</summary>
    public Process Usage
    {
        get
        {
            process.Refresh();
            return process;
        }
    }

    public int ExitCode => process.ExitCode;

    public async Task<Child> EndAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Wait.Deadline);
        return this;
    }

    /// <summary>Waits for the end, which must be a good one.</summary>
    public async Task<Child> SucceedAsync() =>
        (await EndAsync()).ExitCode == 0 ? this : throw new InvalidOperationException($"{process.StartInfo.FileName} ended with {ExitCode}: {Errors}{Output}");

    /// <summary><c>kill -9</c>.</summary>
    public void Kill()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        if (!HasExited)
            Kill();
        process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
            text.Append(line is null ? "" : line + "\n");
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}

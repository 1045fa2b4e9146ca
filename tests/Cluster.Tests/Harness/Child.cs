using System.Diagnostics;
using System.Text;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>A process that a test has started, with all that it printed.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _output = new(), _errors = new();

    public Child(string program, IEnumerable<string> arguments, IEnumerable<(string Name, string? Value)> environment, string input = "")
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Remove("GAINSMITH_TOKEN");
        start.Environment.Remove("GAINSMITH_REDIS");
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Append(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Append(_errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _process.StandardInput.Write(input);
        _process.StandardInput.Close();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Output => Read(_output);

    public string Errors => Read(_errors);

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The process as it is now, with its memory and processor time.</summary>
    public Process Usage
    {
        get
        {
            _process.Refresh();
            return _process;
        }
    }

    public int ExitCode => _process.ExitCode;

    public async Task<Child> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Deadline);
        return this;
    }

    /// <summary>Waits for the end, which must be a good one.</summary>
    public async Task<Child> SucceedAsync() =>
        (await EndAsync()).ExitCode == 0 ? this : throw new InvalidOperationException($"{_process.StartInfo.FileName} ended with {ExitCode}: {Errors}{Output}");

    /// <summary><c>kill -9</c>.</summary>
    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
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
        _process.Dispose();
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

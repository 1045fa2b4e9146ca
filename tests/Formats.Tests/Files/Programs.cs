using System.ComponentModel;
using System.Diagnostics;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>Runs the outside programs that must accept what we write. A test skips where its program is missing.</summary>
internal static class Programs
{
    private static readonly string[] Pythons = ["python3", "/usr/bin/python3", "python"];

    /// <summary>What the program prints, once it has ended without an error.</summary>
    public static string Run(string program, string folder, params string[] arguments)
    {
        var outcome = TryRun(program, folder, arguments);
        Assert.SkipWhen(outcome is null, $"{program} is not installed.");
        Assert.True(outcome!.Value.ExitCode == 0, outcome.Value.Errors);
        return outcome.Value.Output.Trim();
    }

    public static string RunPython(string folder, string code)
    {
        string? python = Pythons.FirstOrDefault(name => TryRun(name, folder, ["-c", "import numpy, scipy"]) is { ExitCode: 0 });
        Assert.SkipWhen(python is null, "Python with NumPy and SciPy is not installed.");
        return Run(python!, folder, "-c", code);
    }

    private static (int ExitCode, string Output, string Errors)? TryRun(string program, string folder, string[] arguments)
    {
        try
        {
            using var process = Process.Start(new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
            var errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, errors.Result);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}

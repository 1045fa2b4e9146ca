using System.Diagnostics;

namespace Gainsmith.Bench.Command;

/// <summary>The command as users get it, and a scratch folder in which it runs.</summary>
internal sealed class PublishedCommand : IDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory("gainsmith-bench-");
    private readonly string _path;

    /// <param name="path">A published command; without one, the checkout is published.</param>
    /// <param name="checkout">The checkout to publish; by default this one.</param>
    public PublishedCommand(string? path, string? checkout = null)
    {
        _path = Path.GetFullPath(path ?? PathOf("bin/gainsmith"));
        if (path is null)
            Run("dotnet", ["publish", Path.Combine(checkout ?? Checkout, "src", "Client"), "-c", "Release", "-o", PathOf("bin")], watchMemory: false);
    }

    public static string Checkout { get; } = FindCheckout(new DirectoryInfo(AppContext.BaseDirectory));

    public string PathOf(string name) => Path.Combine(_scratch.FullName, name);

    /// <summary>Runs the command to its end, with its output in a pipe.</summary>
    public Measurement Run(IEnumerable<string> arguments, bool watchMemory = false, bool mayFindNoGain = false) =>
        Run(_path, arguments, watchMemory, mayFindNoGain);

    /// <summary>Starts the command, with its output in a pipe. The caller ends it.</summary>
    public Process Start(params string[] arguments) =>
        Process.Start(new ProcessStartInfo(_path, arguments) { WorkingDirectory = _scratch.FullName, RedirectStandardOutput = true })!;

    /// <summary>Builds another project into the scratch folder, and returns the path of one of its files.</summary>
    public string Build(string project, string file)
    {
        Run("dotnet", ["build", project, "-c", "Release", "-o", PathOf("built")], watchMemory: false);
        return PathOf(Path.Combine("built", file));
    }

    public void Dispose() => _scratch.Delete(recursive: true);

    private Measurement Run(string program, IEnumerable<string> arguments, bool watchMemory, bool mayFindNoGain = false)
    {
        long began = Stopwatch.GetTimestamp(), peak = 0;
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { WorkingDirectory = _scratch.FullName, RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEndAsync();
        // The system forgets the peak when the process ends, so it is read until then.
        while (watchMemory && !process.WaitForExit(20))
        {
            process.Refresh();
            try
            {
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException) when (process.HasExited)
            {
                break;
            }
        }
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        return process.ExitCode == 0 || (mayFindNoGain && process.ExitCode == 3)
            ? new(seconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException($"{program} exited with {process.ExitCode}.\n{output.Result[..Math.Min(2000, output.Result.Length)]}");
    }

    private static string FindCheckout(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Gainsmith.slnx")) ? folder.FullName : FindCheckout(folder.Parent ?? throw new InvalidOperationException("Run this from a checkout."));
}

internal sealed record Measurement(double Seconds, double Megabytes, string Output);

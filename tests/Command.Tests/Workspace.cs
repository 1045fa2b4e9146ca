using System.Diagnostics;
using System.Text;

namespace Gainsmith.Command.Tests;

/// <summary>A test with a folder of its own, holding the examples, in which it runs the real command.</summary>
public abstract class Workspace : IDisposable
{
    /// <summary>dx/dt = x + u with Q = R = 1: P = 1 + √2 solves the Riccati equation, and K = −P.</summary>
    protected const string Scalar = """{"A": 1, "B": 1}""";

    protected const string WrongSize = """{"A": [[0, 1], [0, 0]], "B": [[0], [1], [2]]}""";

    /// <summary>The pole at 2 cannot be moved.</summary>
    protected const string Uncontrollable = """{"A": [[2, 0], [0, -1]], "B": [[0], [1]]}""";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gainsmith-");

    protected Workspace()
    {
        foreach (string example in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "examples")))
            File.Copy(example, PathOf(Path.GetFileName(example)));
    }

    protected static string[] Gainsmith => Environment.GetEnvironmentVariable("GAINSMITH_COMMAND") is { } published
        ? [published]
        : [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            Path.Combine(AppContext.BaseDirectory, "gainsmith.dll")];

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Skips the test where the program is missing.</summary>
    protected static string Require(params string[] names)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => names.Select(name => Path.Combine(folder, name))).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{names[0]} is not installed.");
        return path;
    }

    protected string PathOf(string name) => Path.Combine(_folder.FullName, name);

    protected void Write(string name, string text) => File.WriteAllText(PathOf(name), text);

    protected string Read(string name) => File.ReadAllText(PathOf(name));

    protected string[] Files(string pattern) => [.. _folder.GetFiles(pattern).Select(file => file.Name)];

    /// <summary>Runs the command with arguments that spaces separate.</summary>
    protected Outcome Run(string arguments, string input = "")
    {
        using var running = Start(arguments);
        return running.Finish(input);
    }

    protected Running Start(string arguments) => StartProgram([.. Gainsmith, .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    protected Running StartProgram(string[] words) => new(new ProcessStartInfo(words[0], words[1..])
    {
        WorkingDirectory = _folder.FullName,
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        StandardOutputEncoding = Encoding.UTF8,
        StandardErrorEncoding = Encoding.UTF8,
        // A locale with decimal commas and another encoding, on which nothing may depend.
        Environment = { ["LC_ALL"] = "de_DE.ISO-8859-1", ["TERM"] = "xterm-256color", ["NO_COLOR"] = null },
    });
}

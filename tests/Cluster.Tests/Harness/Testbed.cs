using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>A temporary folder, free loopback ports, and the processes of one test or benchmark, which end with it.</summary>
internal sealed class Testbed : IDisposable
{
    // Below the range from which the system picks, so that a port stays free while its server restarts.
    private const int FirstPort = 12_000, Ports = 16_000;
    private static int nextPort = Random.Shared.Next(Ports);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gainsmith-");
    private readonly List<IDisposable> _owned = [];

    /// <summary>
    /// The command under test: the one that was built with the tests, unless the environment names a published one.
    /// </summary>
    public string Command { get; set; } = Environment.GetEnvironmentVariable("GAINSMITH_COMMAND")
        ?? Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "gainsmith.exe" : "gainsmith");

    /// <summary>Set for every process that is started from now on.</summary>
    public Dictionary<string, string?> Variables { get; } = new()
    {
        ["DOTNET_ROOT"] = Path.GetFullPath(Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "../../..")),
    };

    public static string Repository { get; } = FindRepository();

    public static bool Has(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Join(folder, program)));

    /// <summary>The first of some free ports in a row.</summary>
    public static int FreePorts(int count)
    {
        for (int attempt = 0; attempt < Ports; attempt++)
        {
            int first = FirstPort + ((Interlocked.Add(ref nextPort, count) - count) % Ports);
            if (Enumerable.Range(first, count).All(IsFree))
                return first;
        }
        throw new InvalidOperationException("No port is free.");
    }

    public string PathOf(string name) => Path.Join(_folder.FullName, name);

    public string Write(string name, string content)
    {
        File.WriteAllText(PathOf(name), content);
        return PathOf(name);
    }

    public string Write(JsonObject problem) => Write($"{problem["name"]}.json", problem.ToJsonString());

    public T Own<T>(T resource) where T : IDisposable
    {
        lock (_owned)
            _owned.Add(resource);
        return resource;
    }

    public Child Start(string program, IEnumerable<string> arguments, string input = "") =>
        Own(StartUnowned(program, arguments, input));

    /// <summary>A process that the caller has to dispose of.</summary>
    public Child StartUnowned(string program, IEnumerable<string> arguments, string input = "") =>
        new(program, arguments, Variables.Select(variable => (variable.Key, variable.Value)), input);

    public Child Gainsmith(params IEnumerable<string> arguments) => Start(Command, arguments);

    /// <summary>A node of its own, on SQLite.</summary>
    public Task<Node> SingleNodeAsync(params string[] flags) => new Node(this, ["--data", PathOf("data"), .. flags]).StartAsync();

    public void Dispose()
    {
        _owned.Reverse();
        _owned.ForEach(resource => resource.Dispose());
        _folder.Delete(recursive: true);
    }

    private static bool IsFree(int port)
    {
        try
        {
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Gainsmith.slnx")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("This program does not lie within the repository.");
        return folder.FullName;
    }
}

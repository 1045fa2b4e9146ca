using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Cluster;

/// <summary>
/// Runs a node of a release and one of this version in one cluster, and checks each thing that the manual says of an
/// upgrade.
/// </summary>
internal static class UpgradeRehearsal
{
    public const string Usage = "RELEASED_COMMAND [COMMAND]";
    private const int Points = 1500;

    public static void Run(string[] args) => RunAsync(args).GetAwaiter().GetResult();

    private static async Task RunAsync(string[] args)
    {
        using var bed = await Publishing.TestbedAsync(args[1..]);
        (string released, string current) = (Path.GetFullPath(args[0]), bed.Command);
        var redis = await new Redis(bed).StartAsync();
        (Node old, Node fresh) = (redis.Node(), redis.Node());
        Task StartAsync(Node node)
        {
            bed.Command = node == old ? released : current;
            return node.StartAsync();
        }

        // For dx/dt = ax + u, the Riccati equation gives J = a + √(a² + 1).
        string scalar = bed.Write("scalar.json", """{"A": 1, "B": 1}""");
        bool SolvesScalar(string result, double a) =>
            Math.Abs(((double)JsonNode.Parse(result)!["J"]! / (a + Math.Sqrt((a * a) + 1))) - 1) < 1e-9;
        await StartAsync(old);
        var sweep = bed.Start(released,
            ["sweep", scalar, "--set", $"A[1,1]=lin:1:{Points}:{Points}", "--starts", "100", "--json", "--cluster", old.Gateway]);
        await Wait.UntilAsync(() => old.Process.Output.Contains("is coordinated here", StringComparison.Ordinal));
        await StartAsync(fresh);
        await sweep.SucceedAsync();
        Check("a running sweep moves to the new node", fresh.Process.Output.Contains("is Done", StringComparison.Ordinal));
        Check("its old command gets every row",
            sweep.Lines.Length == Points && sweep.Lines.Select((line, i) => SolvesScalar(line, i + 1)).All(right => right));
        foreach (var (command, node, what) in new[] { (released, old, "old command, old"), (released, fresh, "old command, new"), (current, old, "new command, old") })
            Check($"{what} node: a solve", SolvesScalar((await bed.Start(command, ["solve", scalar, "--json", "--cluster", node.Gateway]).SucceedAsync()).Output, 1));

        var noisy = Plants.Chain(30);
        (noisy["noise"], noisy["sampleTime"], noisy["A"]) = (0.1, 0.1, Quartered(noisy["A"]!));
        string file = bed.Write(noisy);
        var refused = await bed.Start(current, ["solve", file, "--cluster", old.Gateway]).EndAsync();
        Check("the old node refuses a new key from a command",
            refused.ExitCode == 2 && refused.Errors.Contains("format", StringComparison.Ordinal));
        Check("and over HTTP", (int)(await old.Http.PostAsJsonAsync("/v1/jobs", Plants.Solve(noisy, 1))).StatusCode == 422);

        int starts = (int)(5 / Calibration.SecondsPerStart(noisy));
        string id = await fresh.SubmitAsync(Plants.Solve(noisy, starts));
        await Wait.UntilAsync(async () => await fresh.StartsDoneAsync(id) > 0);
        fresh.Process.Kill();
        await Wait.UntilAsync(() => old.Process.Output.Split('\n')
            .Any(line => line.Contains(id, StringComparison.Ordinal) && line.Contains("has format", StringComparison.Ordinal)));
        Check("left alone with such a job, the old node names its format and does not run it", !old.Coordinates(id));
        await StartAsync(fresh);
        var result = (await fresh.FinishAsync(id))["results"]![0]!;
        var alone = JsonNode.Parse(
            (await bed.Start(current, ["solve", file, "--starts", $"{starts}", "--in-process", "--json"]).SucceedAsync()).Output)!;
        Check("a new node finishes it with the bits of an undisturbed run",
            JsonNode.DeepEquals(alone["K"], result["K"]) && JsonNode.DeepEquals(alone["J"], result["J"]));

        old.Process.Signal("TERM");
        await old.Process.SucceedAsync();
        await StartAsync(old);
        var (listedByOld, listedByNew) = (await old.GetAsync("/v1/jobs"), await fresh.GetAsync("/v1/jobs"));
        static string[] States(JsonNode list) => [.. list["jobs"]!.AsArray().Select(job => $"{job!["id"]} {job["state"]}")];
        Check("an old node that joins later lists the same five jobs as done",
            States(listedByOld).SequenceEqual(States(listedByNew))
            && States(listedByNew).Count(job => job.EndsWith("done", StringComparison.Ordinal)) == 5);
    }

    /// <summary>With its entries a quarter as large, the chain is a stable sampled plant.</summary>
    private static JsonArray Quartered(JsonNode matrix) =>
        [.. matrix.AsArray()
            .Select(row => new JsonArray([.. row!.AsArray().Select(entry => JsonValue.Create((double)entry! / 4))]))];

    private static void Check(string fact, bool holds)
    {
        Console.WriteLine($"{(holds ? "holds" : "FAILS")}: {fact}");
        Environment.ExitCode |= holds ? 0 : 1;
    }
}

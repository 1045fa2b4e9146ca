using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

/// <summary>A job that lasts long enough to be disturbed, and what it yields undisturbed.</summary>
internal sealed class Workload(Testbed bed, string kind, int length = 1)
{
    private const double ProcessorSeconds = 7;
    private const int Units = 100;

    private static readonly JsonObject Plant = Plants.Chain(30);
    private static readonly Lazy<int> AllStarts = new(() => (int)(ProcessorSeconds / Calibration.SecondsPerStart(Plant)));
    private static readonly ConcurrentDictionary<(string Kind, int Starts), string[]> Undisturbed = new();

    public int Starts { get; } = length * AllStarts.Value;

    public string[] Arguments => kind switch
    {
        "solve" => ["solve", bed.Write(Plant), "--starts", $"{Starts}", "--json"],
        "prune" => ["prune", bed.Write(Plant), "--starts", $"{Math.Max(8, Starts / 50)}", "--json"],
        _ => ["fleet", bed.Write(Plant), "--units", bed.Write("units.csv", Table), "--starts",
            $"{Math.Max(2, Starts / Units)}", "--json"],
    };

    private static string Table => "name,\"A[16,1]\"\n" + string.Concat(Enumerable.Range(1, Units).Select(i => $"unit {i},-2.{i:000}\n"));

    /// <summary>Results as text, without the one field that differs from run to run.</summary>
    public static string[] Comparable(IEnumerable<JsonNode?> results) => [.. results.Select(result =>
    {
        var copy = result!.DeepClone().AsObject();
        Assert.True(copy.Remove("solveSeconds"));
        return copy.ToJsonString();
    })];

    public static string[] Comparable(Child command) => Comparable(command.Lines.Select(line => JsonNode.Parse(line)));

    /// <summary>Starts the command on a cluster, and returns once part of its job is stored.</summary>
    public async Task<(Child Client, string Id)> BeginAsync(params Node[] nodes)
    {
        var client = bed.Gainsmith([.. Arguments, "--cluster", string.Join(',', nodes.Select(node => node.Gateway))]);
        string? id = null;
        await Wait.UntilAsync(async () => client.HasExited
            ? throw new InvalidOperationException($"The client ended: {client.Errors}")
            : (id = (string?)(await nodes[0].GetAsync("/v1/jobs"))["jobs"]!.AsArray().FirstOrDefault()?["id"]) is not null && await nodes[0].StartsDoneAsync(id) > 0);
        return (client, id!);
    }

    public async Task AssertUndisturbedAsync(string[] results)
    {
        if (!Undisturbed.ContainsKey((kind, Starts)))
            Undisturbed[(kind, Starts)] = Comparable(await bed.Gainsmith([.. Arguments, "--in-process"]).SucceedAsync());
        Assert.Equal(kind switch { "solve" => 1, "prune" => 9, _ => Units }, results.Length);
        Assert.Equal(Undisturbed[(kind, Starts)], results);
    }
}

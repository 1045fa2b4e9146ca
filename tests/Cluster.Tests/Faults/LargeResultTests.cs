using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed partial class LargeResultTests : IDisposable
{
    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Large_gains_pass_a_slow_link_in_small_records_and_can_be_fetched()
    {
        // Seven rows of 4.3 MB take this link six seconds, which is past the usual time-out of a command to Redis.
        var redis = await _bed.RedisAsync();
        int port = Testbed.FreePorts(1);
        using var link = new Relay(new(IPAddress.Loopback, port), redis.Port, bytesPerSecond: 5e6);
        var node = await new Node(_bed, ["--redis", $"127.0.0.1:{port}"]).StartAsync();
        string[] sweep = ["sweep", _bed.Write(Wide(450)), "--scale", "R=log:0.1:10:7", "--starts", "1", "--json"];

        var command = _bed.Gainsmith([.. sweep, "--cluster", node.Gateway]);
        await Wait.UntilAsync(() => command.HasExited || command.Output.Length > 0);
        await node.SolveAsync();

        Assert.Equal(Workload.Comparable(await _bed.Gainsmith([.. sweep, "--in-process"]).SucceedAsync()),
            Workload.Comparable(await command.SucceedAsync()));
        Assert.Equal(0, await node.MetricAsync("gainsmith_save_failures_total"));
        const string Largest = """
            local most = 0
            for _, key in ipairs(redis.call('KEYS', 'gainsmith/jobs/*')) do most = math.max(most, redis.call('HSTRLEN', key, 'data')) end
            return most
            """;
        Assert.Equal($"{4 << 20}", await redis.TellAsync("eval", Largest, "0"));
    }

    [Fact]
    public async Task Last_page_of_a_sweep_costs_what_it_holds()
    {
        const int Points = 1000;
        var redis = await _bed.RedisAsync();
        var node = await redis.Node().StartAsync();
        string id = await node.SubmitAsync(
            new() { ["kind"] = "sweep", ["problem"] = Requests.Scalar, ["set"] = $"X0[1,1]=lin:2:1:{Points}" });
        await Wait.UntilAsync(() => node.IsFinishedAsync(id));

        var (last, lastBytes) = await FetchAsync($"offset={Points - 1}&limit=1");
        var (all, allBytes) = await FetchAsync("offset=0");

        // Both costs are proportional to X0, so only the last point is on the front.
        Assert.True((bool)last.Single()!["pareto"]!);
        Assert.Equal(Points - 1, all.Count(row => !(bool)row!["pareto"]!));
        Assert.InRange(lastBytes, 1, allBytes / 10);

        // A sweep that was resumed, or that an earlier version finished, has no marks yet.
        await redis.TellAsync("del", $"gainsmith/jobs/{id}/marks");
        Assert.True(JsonNode.DeepEquals(all, (await FetchAsync("offset=0")).Rows));
        Assert.InRange((await FetchAsync($"offset={Points - 1}&limit=1")).Bytes, 1, allBytes / 10);

        async Task<long> SentAsync() =>
            long.Parse(Sent().Match(await redis.TellAsync("info", "stats")).Groups[1].Value, CultureInfo.InvariantCulture);

        async Task<(JsonArray Rows, long Bytes)> FetchAsync(string query)
        {
            long before = await SentAsync();
            return ((await node.GetAsync($"/v1/jobs/{id}?{query}"))["results"]!.AsArray(), await SentAsync() - before);
        }
    }

    /// <summary>Two states, and a gain with as many inputs and outputs as given, of which two entries are free.</summary>
    private static JsonObject Wide(int size)
    {
        static JsonArray Corner(int rows, int columns) =>
            [.. Enumerable.Range(0, rows).Select(
                i => new JsonArray([.. Enumerable.Range(0, columns).Select(j => JsonValue.Create(i == j && i < 2 ? 1 : 0))]))];
        return new()
        {
            ["name"] = "wide",
            ["A"] = JsonNode.Parse("[[-1, 0], [0, -2]]"),
            ["B"] = Corner(2, size),
            ["C"] = Corner(size, 2),
            ["structure"] = Corner(size, size),
        };
    }

    [GeneratedRegex(@"total_net_output_bytes:(\d+)")]
    private static partial Regex Sent();
}

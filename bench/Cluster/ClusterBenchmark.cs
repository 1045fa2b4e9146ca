using System.Diagnostics;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Silo.Node;
using Gainsmith.Silo.Stores;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Bench.Cluster;

/// <summary>Real nodes of one thread each on <c>redis-server</c>: speed-up, memory, a burst of jobs, and the cost of coordinating.</summary>
internal static class ClusterBenchmark
{
    private const int Burst = 200;

    /// <summary>Its starts take next to nothing, which leaves what the cluster adds to each.</summary>
    private static readonly JsonObject Small = new() { ["A"] = 1, ["B"] = 1 };

    /// <param name="args">Optionally the published command.</param>
    public static void Run(string[] args) => RunAsync(args).GetAwaiter().GetResult();

    private static async Task RunAsync(string[] args)
    {
        using var bed = await Publishing.TestbedAsync(args);
        var redis = await new Redis(bed).StartAsync();
        var first = await redis.Node().StartAsync();
        var plant = Plants.Chain(30);
        var medium = Plants.Solve(plant, (int)(10 / Calibration.SecondsPerStart(plant)));
        Console.WriteLine("| what | measured |\n| --- | --- |");

        await MemoryAsync(first);
        double one = await BestSearchSecondsAsync(first, medium);
        await CoordinationAsync(redis, first);
        var second = await redis.Node().StartAsync();
        double two = await BestSearchSecondsAsync(second, medium);
        Console.WriteLine($"| {medium["options"]!["starts"]} starts on 30 states, one node and two | {one:F2} s and {two:F2} s: {one / two:F2}× |");
        await BurstAsync([first, second]);
    }

    /// <summary>A new node spends its first seconds of work on optimizing code, so the best of several rounds counts.</summary>
    private static async Task<double> BestSearchSecondsAsync(Node node, JsonObject request)
    {
        double best = double.PositiveInfinity;
        for (int round = 0; round < 4; round++)
        {
            string id = await node.SubmitAsync(request);
            await EndAsync(node, id);
            best = Math.Min(best, (double)(await node.FinishAsync(id))["results"]![0]!["solveSeconds"]!);
        }
        return best;
    }

    /// <summary>Asks seldom, as the cores are the nodes'.</summary>
    private static async Task EndAsync(Node node, string id)
    {
        while (!await node.IsFinishedAsync(id))
            await Task.Delay(500);
    }

    private static async Task MemoryAsync(Node node)
    {
        var peaks = new List<double>();
        foreach (int starts in (int[])[20_000, 200_000])
        {
            await EndAsync(node, await node.SubmitAsync(Plants.Solve(Small, starts)));
            peaks.Add(node.Process.Usage.PeakWorkingSet64 / 1e6);
        }
        Console.WriteLine($"| peak memory of a node after 20,000 starts and after 200,000 more | {peaks[0]:F0} MB and {peaks[1]:F0} MB: {peaks[1] / peaks[0]:F2}× |");
    }

    private static async Task BurstAsync(Node[] nodes)
    {
        var clock = Stopwatch.StartNew();
        string[] ids = await Task.WhenAll(Enumerable.Range(0, Burst).Select(i => nodes[i % 2].SubmitAsync(Plants.Solve(Plants.Chain(10), starts: 32))));
        double accepted = clock.Elapsed.TotalSeconds;
        int converged = 0;
        foreach (string id in ids)
            converged += (string?)(await nodes[0].FinishAsync(id))["results"]![0]!["status"] == "converged" ? 1 : 0;
        Console.WriteLine($"| {Burst} jobs of 32 starts submitted at once to two nodes | accepted in {accepted:F1} s; {converged} converged after {clock.Elapsed.TotalSeconds:F1} s |");
    }

    /// <summary>This process joins as a node without threads, so that all its processor time goes into coordinating.</summary>
    private static async Task CoordinationAsync(Redis redis, Node worker)
    {
        const int Starts = 40_000;
        int port = Testbed.FreePorts(3);
        using var stop = new CancellationTokenSource();
        var serving = NodeHost.RunAsync(
            new() { Redis = RedisHosting.Parse($"127.0.0.1:{redis.Port}"), Threads = 0, HttpPort = port, GatewayPort = port + 1, SiloPort = port + 2, LogLevel = LogLevel.Critical },
            stop.Token);
        await Wait.UntilAsync(async () => await worker.MetricAsync("gainsmith_nodes") == 2);

        double coordinator = 0, store = 0, seconds = 0;
        for (int measured = 0; measured < 2;)
        {
            var (ownBefore, storeBefore, clock) = (Environment.CpuUsage.TotalTime, redis.Process.Usage.TotalProcessorTime, Stopwatch.StartNew());
            string id = await worker.SubmitAsync(Plants.Solve(Small, Starts));
            await Wait.UntilAsync(async () => await worker.StartsDoneAsync(id) > 0);
            if (worker.Coordinates(id))
            {
                await worker.Http.DeleteAsync($"/v1/jobs/{id}");
                continue;
            }

            // The first job warms the code, and the second counts.
            await EndAsync(worker, id);
            measured++;
            coordinator = (Environment.CpuUsage.TotalTime - ownBefore).TotalMicroseconds;
            store = (redis.Process.Usage.TotalProcessorTime - storeBefore).TotalMicroseconds;
            seconds = clock.Elapsed.TotalSeconds;
        }
        await stop.CancelAsync();
        await serving;
        Console.WriteLine($"| processor time of the coordinator's node for each start on another node | {coordinator / Starts:F0} µs |");
        Console.WriteLine($"| processor time of Redis during that job | {store / Starts:F2} µs for each start; {store / seconds / 1000:F1} ms for each second |");
    }
}

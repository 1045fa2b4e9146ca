using System.Diagnostics;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

public sealed class LongStartTests(ITestOutputHelper output) : IDisposable
{
    private const int Seconds = 62;

    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Starts_of_over_a_minute_on_every_thread_finish_once_and_hold_up_neither_members_nor_other_jobs()
    {
        var nodes = await (await _bed.RedisAsync()).TwoNodesAsync();
        async Task<double[]> EachAsync(string metric) => await Task.WhenAll(nodes.Select(node => node.MetricAsync(metric)));

        // The second start goes to the node that is idle, wherever its coordinator is.
        string first = await nodes[0].SubmitAsync(EndlessStart());
        await Wait.UntilAsync(async () => (await EachAsync("gainsmith_iterations_total")).Sum() > 0 && await nodes[0].StateAsync(first) == "running");
        await Task.Delay(TimeSpan.FromSeconds(2), TestContext.Current.CancellationToken); // Nodes ask for each other's load every second.
        string second = await nodes[0].SubmitAsync(EndlessStart());
        await Wait.UntilAsync(async () => await EachAsync("gainsmith_workers_busy") is [1, 1] && await EachAsync("gainsmith_iterations_total") is [> 0, > 0]);

        var shortJob = await nodes[1].FinishAsync(await nodes[1].SubmitAsync(Plants.Solve(Plants.Chain(4), starts: 20)));
        Assert.Equal("converged", (string?)shortJob["results"]![0]!["status"]);
        Assert.False(await nodes[0].IsFinishedAsync(first));
        await AssertCancelsPromptlyAsync(nodes[0]);

        foreach (string id in (string[])[first, second])
        {
            var result = (await nodes[0].FinishAsync(id))["results"]![0]!;
            Assert.InRange((double)result["solveSeconds"]!, Seconds - 1, 2 * Seconds);
            Assert.Equal(1, (int)result["starts"]!["run"]!);
            Assert.NotNull(result["K"]);
        }
        await Wait.UntilAsync(async () => (await EachAsync("gainsmith_starts_total")).Sum() == 20 + 3);
        Assert.All(await EachAsync("gainsmith_nodes"), members => Assert.Equal(2, members));
        Assert.All(nodes, node => Assert.DoesNotContain("runs the work of node", node.Process.Output, StringComparison.Ordinal));
    }

    /// <summary>Steepest descent with sensors in very different units would need far longer than its time limit.</summary>
    private static JsonObject EndlessStart() => new()
    {
        ["problem"] = Plants.Chain(100, sensorRatio: 1000),
        ["options"] = new JsonObject { ["starts"] = 1, ["method"] = "gradient", ["tolerance"] = 1e-300, ["maxIterations"] = 1_000_000, ["timeLimit"] = Seconds },
    };

    private async Task AssertCancelsPromptlyAsync(Node node)
    {
        string id = await node.SubmitAsync(EndlessStart());
        await Task.Delay(TimeSpan.FromSeconds(20)); // Well past the survey, and the start grain has been asked again more than once.

        var asked = Stopwatch.StartNew();
        (await node.Http.PostAsync($"/v1/jobs/{id}/cancel", null)).EnsureSuccessStatusCode();
        var job = await node.FinishAsync(id);

        output.WriteLine($"Cancelled after {asked.Elapsed.TotalSeconds:F2} s.");
        Assert.InRange(asked.Elapsed.TotalSeconds, 0, 2);
        Assert.Equal("cancelled", (string?)job["state"]);
        Assert.Equal("stopped", (string?)job["results"]![0]!["status"]);
        Assert.NotNull(job["results"]![0]!["K"]);
    }
}

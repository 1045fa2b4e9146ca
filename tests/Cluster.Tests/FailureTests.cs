using System.Diagnostics;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

public sealed class FailureTests(ITestOutputHelper output) : IDisposable
{
    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Theory]
    [InlineData("solve", "worker")]
    [InlineData("solve", "coordinator")]
    [InlineData("fleet", "worker")]
    [InlineData("fleet", "coordinator")]
    public async Task Killed_node_changes_no_result(string kind, string role)
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, kind));
        var nodes = await redis.TwoNodesAsync();
        var (client, id) = await work.BeginAsync(nodes);
        var victim = nodes.Single(node => node.Coordinates(id) == (role == "coordinator"));

        victim.Process.Kill();

        await AssertResumesAsync(nodes.Single(node => node != victim), id, work, Stopwatch.StartNew());
        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
    }

    [Theory]
    [InlineData("worker")]
    [InlineData("coordinator")]
    public async Task Killed_node_changes_no_row_of_a_prune(string role)
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "prune"));
        var nodes = await redis.TwoNodesAsync();
        var (client, id) = await work.BeginAsync(nodes);
        var survivor = nodes.Single(node => node.Coordinates(id) != (role == "coordinator"));

        // Asked afterwards, the survivor may answer only once it has given up on the other node, and the job is done.
        Assert.False(await survivor.IsFinishedAsync(id));
        nodes.Single(node => node != survivor).Process.Kill();

        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
    }

    [Fact]
    public async Task Single_node_resumes_from_SQLite_after_it_and_the_client_were_killed()
    {
        Slow.OnRequest();
        var work = new Workload(_bed, "solve");
        var node = await _bed.SingleNodeAsync();
        var (client, id) = await work.BeginAsync(node);
        client.Kill();
        long stored = await node.StartsDoneAsync(id);
        await Wait.UntilAsync(async () => await node.StartsDoneAsync(id) > stored);

        node.Process.Kill();
        var dead = Stopwatch.StartNew();
        await node.StartAsync();

        await AssertResumesAsync(node, id, work, dead);
        await work.AssertUndisturbedAsync(Workload.Comparable(await _bed.Gainsmith("jobs", "wait", id, "--cluster", node.Gateway, "--json").SucceedAsync()));
        Assert.InRange(await node.MetricAsync("gainsmith_starts_total"), 1, work.Starts - stored);
    }

    [Fact]
    public async Task New_node_resumes_from_Redis_after_every_node_was_killed()
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "solve"));
        var nodes = await redis.TwoNodesAsync();
        var (client, id) = await work.BeginAsync(nodes);

        client.Kill();
        Array.ForEach(nodes, node => node.Process.Kill());
        var dead = Stopwatch.StartNew();
        var successor = await redis.Node().StartAsync();

        await AssertResumesAsync(successor, id, work, dead);
        await work.AssertUndisturbedAsync(Workload.Comparable((await successor.FinishAsync(id))["results"]!.AsArray()));
    }

    [Fact]
    public async Task Restart_of_Redis_changes_no_result_and_costs_no_member()
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "fleet"));
        var nodes = await redis.TwoNodesAsync();
        var (client, id) = await work.BeginAsync(nodes);

        redis.Process.Kill();
        await Wait.UntilAsync(async () => await nodes.Single(node => node.Coordinates(id)).MetricAsync("gainsmith_save_failures_total") > 0);
        Assert.Equal(503, (int)(await nodes[0].Http.GetAsync("/health/ready", TestContext.Current.CancellationToken)).StatusCode);
        await redis.StartAsync();

        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
        Assert.All(await Task.WhenAll(nodes.Select(node => node.MetricAsync("gainsmith_nodes"))), members => Assert.Equal(2, members));
    }

    [Fact]
    public async Task Terminated_coordinator_hands_its_job_over()
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "solve"));
        var nodes = await redis.TwoNodesAsync();
        var (client, id) = await work.BeginAsync(nodes);
        var leaver = nodes.Single(node => node.Coordinates(id));
        var other = nodes.Single(node => node != leaver);

        leaver.Process.Signal("TERM");
        var leaving = Stopwatch.StartNew();
        await Wait.UntilAsync(() => other.Coordinates(id));

        AssertSoon(leaving);
        await leaver.Process.SucceedAsync();
        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
    }

    [Fact]
    public async Task Joining_node_takes_starts_and_changes_no_result()
    {
        // The job has to outlast the start of a whole node.
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "solve", length: 3));
        var first = await redis.Node().StartAsync();
        var (client, _) = await work.BeginAsync(first);

        var second = await redis.Node().StartAsync();

        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
        await Wait.UntilAsync(async () => await first.MetricAsync("gainsmith_starts_total") + await second.MetricAsync("gainsmith_starts_total") == work.Starts);
        Assert.InRange(await second.MetricAsync("gainsmith_starts_total"), 1, work.Starts - 1);
    }

    /// <summary>The job was cut off in mid-course, and gets further than the starts in flight at the time could take it.</summary>
    private async Task AssertResumesAsync(Node node, string id, Workload work, Stopwatch sinceDeath)
    {
        long stored = await node.StartsDoneAsync(id);
        Assert.False(await node.IsFinishedAsync(id));
        await Wait.UntilAsync(async () => await node.StartsDoneAsync(id) > stored + (work.Starts / 5) || await node.IsFinishedAsync(id));
        AssertSoon(sinceDeath);
    }

    private void AssertSoon(Stopwatch sinceDeath)
    {
        output.WriteLine($"Work resumed after {sinceDeath.Elapsed.TotalSeconds:F1} s.");
        Assert.InRange(sinceDeath.Elapsed.TotalSeconds, 0, 30);
    }
}

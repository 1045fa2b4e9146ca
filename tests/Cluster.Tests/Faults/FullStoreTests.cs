using System.Globalization;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed partial class FullStoreTests : IDisposable
{
    private readonly Testbed _bed = new();

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Full_Redis_is_named_at_once_and_can_be_emptied()
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node().StartAsync();
        (string finished, string running) = (await node.SolveAsync(), await node.SubmitAsync(Requests.Endless));
        var waiting = _bed.Gainsmith("jobs", "wait", running, "--cluster", node.Gateway);

        await redis.TellAsync("config", "set", "maxmemory", "1");

        await node.PostAsync(Requests.Short).AssertRefusedAsync(507, "maxmemory");
        await node.Http.PostAsync($"/v1/jobs/{running}/cancel", null, Stop).AssertRefusedAsync(507, "maxmemory");
        await node.Http.GetAsync("/health/ready", Stop).AssertRefusedAsync(503, "The store is full");
        await _bed.Gainsmith("solve", _bed.Write(Requests.Scalar), "--cluster", node.Gateway).AssertEndsAsync("The store is full");
        await redis.Node().Launch().AssertEndsAsync("The store is full");
        await Wait.UntilAsync(() => waiting.Errors.Contains("waits. The store is full", StringComparison.Ordinal));
        await Wait.UntilAsync(
            async () => await node.MetricAsync("gainsmith_store_healthy") + await node.MetricAsync("gainsmith_ready") == 0);
        Assert.True(await node.MetricAsync("gainsmith_store_failures_total") > 0);
        Assert.Single(node.Process.Lines, line => line.Contains("\"EventId\":12,", StringComparison.Ordinal));
        await node.AssertSolvedAsync(finished);

        await node.DeleteAsync(finished);
        await node.DeleteAsync(running);

        Assert.Empty(await node.ListAsync());
        Assert.Empty(await redis.TellAsync("keys", "gainsmith/jobs/*"));
        await redis.TellAsync("config", "set", "maxmemory", "0");
        await node.SolveAsync();
        Assert.True(await node.IsReadyAsync());
    }

    [Fact]
    public async Task Failed_submission_frees_its_place_and_retention_works_on_a_full_Redis()
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node("--max-jobs", "1", "--retention", "2s").StartAsync();
        long used = long.Parse(
            UsedMemory().Match(await redis.TellAsync("info", "memory")).Groups[1].Value, CultureInfo.InvariantCulture);

        // The first part of this job of 5 MB fills what is left.
        await redis.TellAsync("config", "set", "maxmemory", $"{used + (2 << 20)}");
        var large = Plants.Chain(700);
        await _bed.Gainsmith("solve", _bed.Write(large), "--cluster", node.Gateway, "--detach")
            .AssertEndsAsync("The store is full");
        await redis.TellAsync("config", "set", "maxmemory", "0");

        await Wait.UntilAsync(async () => await redis.TellAsync("keys", "gainsmith/jobs/*") == "");
        string id = await node.SubmitAsync(Requests.Short);
        await Wait.UntilAsync(() => node.Process.Output.Contains($"Job {id} is Done", StringComparison.Ordinal));
        await redis.TellAsync("config", "set", "maxmemory", "1");
        await Wait.UntilAsync(
            async () => await redis.TellAsync("keys", "gainsmith/jobs/*") == "" && (await node.ListAsync()).Length == 0);
    }

    [Fact]
    public async Task Replica_and_evicting_Redis_are_refused_by_name()
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node().StartAsync();
        string id = await node.SolveAsync();

        await redis.TellAsync("replicaof", "127.0.0.1", $"{Testbed.FreePorts(1)}");
        await AssertRefusesAsync("read-only replica");
        await redis.TellAsync("replicaof", "no", "one");

        await redis.TellAsync("config", "set", "maxmemory", "1gb");
        await redis.TellAsync("config", "set", "maxmemory-policy", "allkeys-lru");
        await AssertRefusesAsync("noeviction");

        // No key expires, so this policy evicts nothing.
        await redis.TellAsync("config", "set", "maxmemory-policy", "volatile-lru");
        await node.SolveAsync();

        async Task AssertRefusesAsync(string cause)
        {
            await node.Http.GetAsync("/health/ready", Stop).AssertRefusedAsync(503, cause);
            await node.PostAsync(Requests.Short).AssertRefusedAsync(503, cause);
            await redis.Node().Launch().AssertEndsAsync(cause);
            await node.AssertSolvedAsync(id);
        }
    }

    [Fact]
    public async Task Node_on_a_full_disk_restarts_shows_its_results_and_makes_room()
    {
        Slow.OnRequest();
        Needs.Programs("mount", "umount", "sh");
        string disk = Directory.CreateDirectory(_bed.PathOf("data")).FullName;
        var mount = await _bed.Start("mount", ["-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]).EndAsync();
        Assert.SkipUnless(mount.ExitCode == 0, $"A small disk cannot be mounted: {mount.Errors}");
        try
        {
            var node = await _bed.SingleNodeAsync();
            (string small, string large) =
                (await node.SolveAsync(), await node.SubmitAsync(Plants.Solve(Plants.Chain(500), 1_000_000)));
            await _bed.Start("sh", ["-c", "cat /dev/zero >\"$0/filler\"", disk]).EndAsync();

            await node.Http.GetAsync("/health/ready", Stop).AssertRefusedAsync(503, "The store is full");
            await node.PostAsync(Requests.Short).AssertRefusedAsync(507, "no room left");
            node.Process.Kill();
            await _bed.Start("sh", ["-c", "cat /dev/zero >>\"$0/filler\"", disk]).EndAsync();
            node.Launch();
            await Wait.UntilAsync(async () => (await node.ListAsync()).Length == 2);
            await node.AssertSolvedAsync(small);

            await node.DeleteAsync(large);

            await node.SolveAsync();
            Assert.True(await node.IsReadyAsync());
        }
        finally
        {
            await _bed.Start("umount", ["--lazy", disk]).SucceedAsync();
        }
    }

    [GeneratedRegex(@"used_memory:(\d+)")]
    private static partial Regex UsedMemory();
}

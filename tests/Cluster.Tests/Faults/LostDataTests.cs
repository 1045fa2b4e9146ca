using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed class LostDataTests : IDisposable
{
    private const string Lost = "Redis has lost the cluster's data";

    private readonly Testbed _bed = new();

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Node_ends_when_Redis_is_rolled_back_or_emptied_and_carries_on_from_what_is_there()
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node().StartAsync();
        string kept = await node.SolveAsync();
        await redis.TellAsync("save");

        // The copy holds the node's own row, and only lacks what came later.
        await node.SolveAsync();
        Assert.True(await node.IsReadyAsync());
        redis.Process.Kill();
        await redis.StartAsync(appendOnly: false);

        await node.Process.AssertEndsAsync(Lost);
        await node.StartAsync();
        Assert.Equal(kept, (string?)Assert.Single(await node.ListAsync())["id"]);

        await redis.TellAsync("flushall");

        await node.Process.AssertEndsAsync(Lost);
        await node.StartAsync();
        await node.SolveAsync();

        await redis.TellAsync("del", await redis.TellAsync("keys", "*members*"));

        await node.Process.AssertEndsAsync(Lost);
    }

    [Fact]
    public async Task Job_with_a_lost_or_unreadable_record_is_listed_as_failed_and_can_be_deleted()
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node().StartAsync();
        (string sound, string headless, string partless) =
            (await node.SolveAsync(), await node.SolveAsync(), await node.SolveAsync());
        string later = await node.SubmitAsync(Requests.Endless);
        node.Process.Signal("TERM");
        await node.Process.SucceedAsync();
        await redis.TellAsync("del", $"gainsmith/jobs/{headless}", $"gainsmith/jobs/{partless}/job/0");
        await SetFormatAsync(redis, $"jobs/{later}", 99);
        await SetFormatAsync(redis, $"jobs/{sound}", 0);

        await node.StartAsync();

        var jobs = (await node.ListAsync()).ToDictionary(job => (string)job["id"]!, job => $"{job["state"]}: {job["error"]}");
        Assert.Equal($"failed: The store has lost the record jobs/{headless}.", jobs[headless]);
        Assert.StartsWith($"failed: The record jobs/{later} has format 99", jobs[later], StringComparison.Ordinal);
        await node.AssertSolvedAsync(sound);
        await Wait.UntilAsync(async () => await node.MetricAsync("gainsmith_jobs_failed_total") == 2);
        await node.Http.GetAsync($"/v1/jobs/{partless}/report", Stop).AssertRefusedAsync(410, "has lost part 1");
        await _bed.Gainsmith("jobs", "wait", partless, "--cluster", node.Gateway).AssertEndsAsync("has lost part 1");

        await Task.WhenAll(node.DeleteAsync(headless), node.DeleteAsync(partless), node.DeleteAsync(later));

        Assert.Equal(sound, (string?)Assert.Single(await node.ListAsync())["id"]);
        Assert.All((await redis.TellAsync("keys", "gainsmith/jobs/*")).Split('\n'),
            key => Assert.Contains(sound, key, StringComparison.Ordinal));

        // The catalog reads its pages again once one is not as it left it.
        await SetFormatAsync(redis, "catalog/0", 99);
        await node.PostAsync(Requests.Short).AssertRefusedAsync(410, "catalog/0 has format 99");
        await Wait.UntilAsync(async () => !await node.IsReadyAsync());
        await node.Http.GetAsync("/health/ready", Stop).AssertRefusedAsync(503, "The catalog of jobs cannot be read");
        await SetFormatAsync(redis, "catalog/0", 1);
        await Wait.UntilAsync(node.IsReadyAsync);
    }

    private static async Task SetFormatAsync(Redis redis, string key, int format)
    {
        string record = await redis.TellAsync("hget", $"gainsmith/{key}", "data");
        await redis.TellAsync("hset", $"gainsmith/{key}", "etag", $"{format}", "data",
            $"{{\"format\":{format}{record[record.IndexOf(',', StringComparison.Ordinal)..]}");
    }
}

using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Promises;

/// <summary>A store that a release left, with finished and unfinished jobs, opens whole under this version.</summary>
public class StoredJobTests
{
    public static TheoryData<string> Releases => Release.Names;

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Jobs_in_SQLite_open_whole_and_finish(string name)
    {
        Slow.OnRequest();
        var release = new Release(name);
        await release.RecordIfAskedAsync(async old =>
        {
            await LeaveJobsAsync(await old.SingleNodeAsync(), release.PathOf("sqlite.json"));
            File.Copy(old.PathOf("data/jobs.db"), release.PathOf("jobs.db"), overwrite: true);
        });

        using var bed = new Testbed();
        Directory.CreateDirectory(bed.PathOf("data"));
        File.Copy(release.PathOf("jobs.db"), bed.PathOf("data/jobs.db"));
        await AssertCarriesOnAsync(bed, await bed.SingleNodeAsync(), release.PathOf("sqlite.json"));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Jobs_in_Redis_open_whole_and_finish(string name)
    {
        Needs.Programs("redis-server");
        var release = new Release(name);
        await release.RecordIfAskedAsync(async old =>
        {
            var server = await old.RedisAsync();
            await LeaveJobsAsync(await server.Node().StartAsync(), release.PathOf("redis.json"));
            await old.Start("redis-cli", ["-h", "127.0.0.1", "-p", $"{server.Port}", "save"]).SucceedAsync();
            File.Copy(old.PathOf("dump.rdb"), release.PathOf("dump.rdb"), overwrite: true);
        });

        using var bed = new Testbed();
        File.Copy(release.PathOf("dump.rdb"), bed.PathOf("dump.rdb"));
        var redis = await new Redis(bed).StartAsync(appendOnly: false);
        await AssertCarriesOnAsync(bed, await redis.Node().StartAsync(), release.PathOf("redis.json"));
    }

    /// <summary>Stops the node with the long jobs in mid-course, and notes how it last showed each job.</summary>
    private static async Task LeaveJobsAsync(Node node, string shownFile)
    {
        var shown = new JsonObject();
        foreach (var (key, body) in SampleJobs.Short)
            shown[key] = await node.FinishAsync(await node.PostAsync(key, body));

        string[] ids = await Task.WhenAll(SampleJobs.Long.Select(job => node.PostAsync(job.Key, job.Value)));
        foreach (var (key, id) in SampleJobs.Long.Keys.Zip(ids))
            await Wait.UntilAsync(async () => (shown[key] = await node.GetAsync($"/v1/jobs/{id}"))["results"]!.AsArray().Count > 0);
        node.Process.Signal("TERM");
        await node.Process.SucceedAsync();
        Assert.All(ids, id => Assert.DoesNotContain($"Job {id} is Done", node.Process.Output, StringComparison.Ordinal));
        File.WriteAllText(shownFile, shown.ToJsonString() + "\n");
    }

    private static async Task AssertCarriesOnAsync(Testbed bed, Node node, string shownFile)
    {
        var shown = JsonNode.Parse(File.ReadAllText(shownFile))!.AsObject();
        foreach (var (key, body) in SampleJobs.Short.Concat(SampleJobs.Long))
        {
            var before = shown[key]!;
            string id = (string)before["id"]!;
            var now = await node.FinishAsync(id);
            Assert.Equal("done", (string?)now["state"]);
            // A client that repeats its request across the upgrade gets the job that it has.
            Assert.Equal(id, await node.PostAsync(key, body));
            Assert.Contains("<svg", await node.Http.GetStringAsync($"/v1/jobs/{id}/report"), StringComparison.Ordinal);
            if (SampleJobs.Short.ContainsKey(key))
                AssertHolds(before, now);
            else
                AssertFinishes(before["results"]!.AsArray(), now["results"]!.AsArray());
        }

        var waited = await bed.Gainsmith("jobs", "wait", (string)shown["solve"]!["id"]!, "--cluster", node.Gateway, "--json").EndAsync();
        AssertHolds(shown["solve"]!["results"], new JsonArray([.. waited.Lines.Select(line => JsonNode.Parse(line))]));
    }

    private static void AssertFinishes(JsonArray before, JsonArray now)
    {
        Assert.InRange(before.Count, 1, SampleJobs.Rows - 1);
        Assert.Equal(SampleJobs.Rows, now.Count);
        foreach (var (row, same) in before.Zip(now))
        {
            // Later points may still take a point off the front.
            row!.AsObject().Remove("pareto");
            AssertHolds(row, same);
        }

        // The scalar Riccati equation gives J = K = a + √(a² + 1).
        foreach (var (a, row) in Enumerable.Range(1, SampleJobs.Rows).Zip(now))
        {
            double expected = a + Math.Sqrt((a * a) + 1);
            Assert.Equal(expected, (double)row!["J"]!, 1e-9 * expected);
            Assert.Equal(expected, (double)row["K"]![0]![0]!, 1e-5 * expected);
        }
    }

    /// <summary>Every value is as it was. An object may have gained fields.</summary>
    private static void AssertHolds(JsonNode? before, JsonNode? now)
    {
        if (before is JsonObject fields)
        {
            Assert.All(fields, field => Assert.True(now!.AsObject().ContainsKey(field.Key), field.Key));
            Assert.All(fields, field => AssertHolds(field.Value, now![field.Key]));
        }
        else if (before is JsonArray items)
        {
            Assert.Equal(items.Count, now!.AsArray().Count);
            Assert.All(items.Zip(now.AsArray()), pair => AssertHolds(pair.First, pair.Second));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(before, now), $"{before?.GetPath()} was {before}, and is {now}");
        }
    }
}

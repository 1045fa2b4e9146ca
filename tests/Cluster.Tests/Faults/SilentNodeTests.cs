using System.Net;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed class SilentNodeTests : IDisposable
{
    private const string Clients = "orleans_gateway_connected_clients";

    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Frozen_node_holds_up_neither_its_command_nor_a_request_and_ends_when_it_wakes()
    {
        var (redis, work) = (await _bed.RedisAsync(), new Workload(_bed, "solve"));
        var nodes = await redis.TwoNodesAsync();
        var (client, _) = await work.BeginAsync(nodes);
        Node? frozen = null;
        await Wait.UntilAsync(async () => (frozen = await nodes.ToAsyncEnumerable()
            .FirstOrDefaultAsync(async (node, _) => await node.MetricAsync(Clients) > 0)) is not null);
        var healthy = nodes.Single(node => node != frozen);

        frozen!.Process.Signal("STOP");

        // With the default time-outs, a request outlasts the death of whichever node its job or the catalog is on.
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => healthy.SolveAsync()));
        await work.AssertUndisturbedAsync(Workload.Comparable(await client.SucceedAsync()));
        await Wait.UntilAsync(async () => await healthy.MetricAsync("gainsmith_nodes") == 1);
        frozen.Process.Signal("CONT");
        await frozen.Process.AssertEndsAsync("declared this one dead");
    }

    [Fact]
    public async Task Command_follows_the_name_of_its_cluster_to_a_new_address()
    {
        Slow.OnRequest();
        Needs.Programs("unshare", "mount", "sh");
        string hosts = _bed.Write("hosts", "127.0.0.2 gainsmith\n");
        Child WithHosts(params string[] command) =>
            _bed.Start("unshare",
                ["--map-root-user", "--mount", "sh", "-c", "mount --bind \"$0\" /etc/hosts && exec \"$@\"", hosts, .. command]);
        var trial = await WithHosts("true").EndAsync();
        Assert.SkipUnless(trial.ExitCode == 0, $"A process cannot be given names of its own: {trial.Errors}");
        var node = await _bed.SingleNodeAsync();
        int port = node.HttpPort + 1;
        string id = await node.SubmitAsync(Requests.Endless);
        using var oldAddress = new Relay(new(IPAddress.Parse("127.0.0.2"), port), port);
        var waiting = WithHosts(_bed.Command, "jobs", "wait", id, "--json", "--cluster", $"gainsmith:{port}");
        await Wait.UntilAsync(() => waiting.HasExited || oldAddress.Carries(id));

        _bed.Write("hosts", "127.0.0.1 gainsmith\n");
        oldAddress.Dispose();
        await Wait.UntilAsync(async () => await node.StartsDoneAsync(id) > 0);
        await node.Http.PostAsync($"/v1/jobs/{id}/cancel", null, TestContext.Current.CancellationToken);

        Assert.Equal(130, (await waiting.EndAsync()).ExitCode);
        Assert.Contains("\"status\":\"stopped\"", waiting.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1s", 1, 4)]
    [InlineData("1h", 2, 143)]
    public async Task Node_without_Redis_ends_at_its_time_limit_or_on_a_second_signal(string limit, int signals, int exitCode)
    {
        var redis = await _bed.RedisAsync();
        var node = await redis.Node("--shutdown-timeout", limit, "--request-timeout", "2s").StartAsync();
        redis.Process.Kill();
        await node.PostAsync(Requests.Short).AssertRefusedAsync(503, "does not answer");

        node.Process.Signal("TERM");

        // Signals that come together count as one.
        await Wait.UntilAsync(() =>
        {
            if (signals > 1 && !node.Process.HasExited)
                node.Process.Signal("TERM");
            return node.Process.HasExited;
        });
        Assert.Equal(exitCode, (await node.Process.EndAsync()).ExitCode);
        Assert.Equal(signals == 1, node.Process.Output.Contains("could not be saved", StringComparison.Ordinal));
    }
}

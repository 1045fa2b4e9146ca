using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>Redis and three supervised nodes on loopback, with the default time-outs.</summary>
internal sealed class SoakCluster
{
    public SoakCluster(Testbed bed, Redis redis)
    {
        Redis = redis;
        Nodes = [redis.Node(), redis.Node(), redis.Node()];
        Supervisors = [.. Nodes.Select(node => bed.Own(new Supervisor(() => bed.StartUnowned(bed.Command, [
            "serve", "--redis", $"127.0.0.1:{redis.Port}", "--threads", "1",
            "--http-port", $"{node.HttpPort}", "--gateway-port", $"{node.HttpPort + 1}", "--silo-port",
                $"{node.HttpPort + 2}"]))))];
    }

    public Redis Redis { get; }

    /// <summary>The HTTP routes. The processes belong to the <see cref="Supervisors"/>.</summary>
    public Node[] Nodes { get; }

    public Supervisor[] Supervisors { get; }

    public string Gateways => string.Join(',', Nodes.Select(node => node.Gateway));

    public Task<TimeSpan> WholeAsync() => Wait.UntilAsync(
        async () => !(await Task.WhenAll(Nodes.Select(IsReadyAmongAllAsync))).Contains(false),
        "the cluster is whole");

    /// <summary>Copies the logs of the nodes to a new folder, which outlasts the run.</summary>
    public string KeepLogs()
    {
        string folder = Directory.CreateTempSubdirectory("gainsmith-soak-").FullName;
        foreach (var (index, supervisor) in Supervisors.Index())
            File.WriteAllText(Path.Join(folder, $"node{index + 1}.log"), supervisor.Log);
        return folder;
    }

    private async Task<bool> IsReadyAmongAllAsync(Node node)
    {
        using var ready = await node.Http.GetAsync("/health/ready");
        return ready.IsSuccessStatusCode && await node.MetricAsync("gainsmith_nodes") == Nodes.Length;
    }
}

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>A <c>redis-server</c> with an append-only file, and the nodes on it.</summary>
internal sealed class Redis(Testbed bed, string? password = null)
{
    public int Port { get; } = Testbed.FreePorts(1);

    public Child Process { get; private set; } = null!;

    /// <summary>Starts the server, or starts it again on what it had stored.</summary>
    /// <param name="appendOnly">Without that file, the server starts from the <c>dump.rdb</c> of the testbed.</param>
    public async Task<Redis> StartAsync(bool appendOnly = true)
    {
        Process = bed.Start("redis-server", [
            "--bind", "127.0.0.1", "--port", $"{Port}", "--dir", bed.PathOf(""), "--appendonly", appendOnly ? "yes" : "no",
            "--appendfsync", "always", "--save", "",
            "--requirepass", password ?? ""]);
        await Wait.UntilAsync(() => Process.Output.Contains("Ready to accept connections", StringComparison.Ordinal));
        return this;
    }

    /// <summary>Runs a command, and returns its answer.</summary>
    public async Task<string> TellAsync(params string[] command) =>
        (await bed.Start("redis-cli", ["-h", "127.0.0.1", "-p", $"{Port}", .. command]).SucceedAsync()).Output.Trim();

    public Node Node(params string[] flags) => new(bed, ["--redis", $"127.0.0.1:{Port}{(password is null ? "" : $",password={password}")}", .. flags]);

    /// <summary>Two nodes that have seen each other.</summary>
    public async Task<Node[]> TwoNodesAsync()
    {
        var nodes = await Task.WhenAll(Node().StartAsync(), Node().StartAsync());
        await Task.WhenAll(nodes.Select(node => Wait.UntilAsync(async () => await node.MetricAsync("gainsmith_nodes") == 2)));
        return nodes;
    }
}

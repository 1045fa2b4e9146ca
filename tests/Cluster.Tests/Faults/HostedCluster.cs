using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Silo.Security;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>Three nodes, Redis and a client on five hosts, with TLS, a token and a password as docs/cluster.md asks.</summary>
public sealed class HostedCluster : IAsyncLifetime
{
    private const string Token = "the-token-5d1e", Password = "the-password-28b7";

    public HostedCluster() => Network = Bed.Own(new Network(Bed));

    /// <summary>Why there is no cluster, if so.</summary>
    internal string? Obstacle { get; private set; }

    internal Testbed Bed { get; } = new();

    internal Network Network { get; }

    internal NetworkHost Store { get; private set; } = null!;

    internal NetworkHost Client { get; private set; } = null!;

    internal List<HostedNode> Nodes { get; } = [];

    public async ValueTask InitializeAsync()
    {
        Obstacle = Array.Find(["bash", "openssl", "redis-server"], program => !Testbed.Has(program)) is { } missing
            ? $"{missing} is not installed."
            : await Network.TryCreateAsync();
        if (Obstacle is not null)
            return;

        NetworkHost[] hosts = [await Network.AddHostAsync(), await Network.AddHostAsync(), await Network.AddHostAsync()];
        (Store, Client) = (await Network.AddHostAsync(), await Network.AddHostAsync());
        var redis = Bed.Start("ip", Store.Exec(
            "redis-server", "--bind", $"{Store.Address}", "--dir", Bed.PathOf(""), "--save", "", "--requirepass", Password,
            "--appendonly", "yes", "--appendfsync", "always"));
        string script = Path.Join(Testbed.Repository, "deploy/certificates.sh");
        await Bed.Start("bash", [script, Bed.PathOf("tls"), .. hosts.Select(host => $"{host.Address}")]).SucceedAsync();
        await Wait.UntilAsync(() => redis.Output.Contains("Ready to accept connections", StringComparison.Ordinal));

        Bed.Variables[AccessToken.Variable] = Token;
        string[] flags = ["--redis", $"{Store.Address}:6379,password={Password}", "--probe-timeout", "2s", .. Tls("node")];
        Nodes.AddRange(hosts.Select(host => new HostedNode(Bed, host, flags, Bed.PathOf("tls/ca.pem"), Token)));
    }

    public ValueTask DisposeAsync()
    {
        Bed.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>Waits until each of these nodes is ready, counts just them as members, and reaches the catalog.</summary>
    internal static Task<TimeSpan> WholeAsync(IReadOnlyList<HostedNode> nodes) => Wait.UntilAsync(
        async () => !(await Task.WhenAll(nodes.Select(async node =>
            await node.IsReadyAmongAsync(nodes.Count) && await node.Api.GetAsync("/v1/jobs?limit=1") is not null))).Contains(false),
        $"{nodes.Count} nodes form a cluster");

    /// <summary>Starts a command on the client's host, with the gateways of all nodes.</summary>
    internal Child Gainsmith(IEnumerable<string> arguments) => Bed.Start(
        "ip",
        Client.Exec(
            [Bed.Command, .. arguments, "--cluster", string.Join(',', Nodes.Select(node => node.Gateway)), .. Tls("client")]));

    private string[] Tls(string role) =>
        ["--tls-cert", Bed.PathOf($"tls/{role}.pem"), "--tls-key", Bed.PathOf($"tls/{role}.key"),
            "--tls-ca", Bed.PathOf("tls/ca.pem")];
}

using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>
/// Hosts on one bridge, with a filter on what each receives. The bridge has a namespace of its own, so the network of the
/// machine gets no link, route or rule, and cannot be reached from here.
/// </summary>
internal sealed partial class Network(Testbed bed) : IDisposable
{
    private readonly string _bridge = $"gainsmith-{Guid.NewGuid():N}";
    private readonly List<string> _namespaces = [];
    private readonly List<NetworkHost> _hosts = [];

    /// <summary>Makes the bridge, or returns why this machine cannot.</summary>
    public async Task<string?> TryCreateAsync()
    {
        if (Array.Find(["ip", "nft"], program => !Testbed.Has(program)) is { } missing)
            return $"{missing} is not installed.";
        try
        {
            await AddNamespaceAsync(_bridge);
            await IpAsync(_bridge, "link add name bridge0 up type bridge");
            await bed.Start("ip", ["netns", "exec", _bridge, "nft", "add table ip probe"]).SucceedAsync();
            return null;
        }
        catch (InvalidOperationException refused)
        {
            return $"Network namespaces with nftables cannot be made here: {refused.Message}";
        }
    }

    public async Task<NetworkHost> AddHostAsync()
    {
        int number = _hosts.Count + 1;
        var host = new NetworkHost($"{_bridge}-{number}", IPAddress.Parse($"192.0.2.{number}"));
        await AddNamespaceAsync(host.Namespace);
        await IpAsync(_bridge, $"link add name port{number} up master bridge0 type veth peer name eth0 netns {host.Namespace}");
        await IpAsync(host.Namespace, $"address add {host.Address}/24 dev eth0", "link set dev eth0 up", "link set dev lo up");
        _hosts.Add(host);
        return host;
    }

    /// <summary>Drops every packet between a host and the others, without a word to the sender.</summary>
    public Task CutAsync(NetworkHost host) =>
        FilterAsync($"ip saddr {host.Address} counter drop", $"ip daddr {host.Address} counter drop");

    public Task CutAsync(NetworkHost one, NetworkHost other) => FilterAsync(
        $"ip saddr {one.Address} ip daddr {other.Address} counter drop",
        $"ip saddr {other.Address} ip daddr {one.Address} counter drop");

    public Task LoseAsync(int percent) => FilterAsync($"numgen random mod 100 < {percent} counter drop");

    /// <summary>Refuses the connections of a client to all hosts but one.</summary>
    public Task ConfineAsync(NetworkHost client, NetworkHost server) =>
        FilterAsync($"ip saddr {client.Address} ip daddr != {server.Address} meta l4proto tcp reject with tcp reset");

    public Task HealAsync() => FilterAsync();

    /// <summary>The packets for a host that the present fault has dropped.</summary>
    public async Task<long> DroppedAsync(NetworkHost host)
    {
        var rules = await bed.Start("ip", host.Exec("nft", "list ruleset")).SucceedAsync();
        return Counter().Matches(rules.Output).Sum(match => long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
    }

    public void Dispose()
    {
        foreach (string name in _namespaces)
        {
            using var ip = bed.StartUnowned("ip", ["netns", "delete", name]);
            ip.Usage.WaitForExit();
        }
    }

    [GeneratedRegex(@"counter packets (\d+)")]
    private static partial Regex Counter();

    /// <summary>Replaces the rules of every host. What a host sends to itself always arrives.</summary>
    private Task<Child[]> FilterAsync(params string[] rules) => Task.WhenAll(_hosts.Select(host => bed.Start(
        "ip",
        host.Exec("nft", "-f", "-"),
        $$"""
        table ip faults
        delete table ip faults
        table ip faults {
          chain input {
            type filter hook input priority 0
            iif lo accept
            {{string.Join('\n', rules)}}
          }
        }

        """).SucceedAsync()));

    private async Task AddNamespaceAsync(string name)
    {
        await bed.Start("ip", ["netns", "add", name]).SucceedAsync();
        _namespaces.Add(name);
    }

    private Task<Child> IpAsync(string name, params string[] commands) =>
        bed.Start("ip", ["-netns", name, "-batch", "-"], string.Join('\n', commands) + "\n").SucceedAsync();
}

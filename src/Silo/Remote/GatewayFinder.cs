using System.Net;
using System.Net.Sockets;
using Gainsmith.Silo.Security;

namespace Gainsmith.Silo.Remote;

/// <summary>
/// Finds a gateway that answers. The names are resolved each time, since the nodes behind them may have been replaced.
/// </summary>
internal sealed class GatewayFinder(IReadOnlyList<DnsEndPoint> names, ClusterTls? tls)
{
    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(6);

    /// <summary>How long a handshake may take before the next gateway is tried beside it.</summary>
    private static readonly TimeSpan HeadStart = TimeSpan.FromSeconds(1.5);

    private string Names => string.Join(
        ", ", names.Select(name => name.Host.Contains(':') ? $"[{name.Host}]:{name.Port}" : $"{name.Host}:{name.Port}"));

    /// <param name="failed">The gateway that has just failed, which is tried last.</param>
    /// <exception cref="IOException">No gateway can be reached, or none accepts this client.</exception>
    public async Task<Gateway> FindAsync(IPEndPoint? failed)
    {
        if (tls?.ExpiryFault is { } expired)
            throw new IOException($"The cluster at {Names} cannot accept this client. {expired}");
        using var deadline = new CancellationTokenSource(ConnectTime);
        var token = deadline.Token;
        IPEndPoint[] addresses = [.. (await Task.WhenAll(names.Select(name => ResolveAsync(name, token))))
            .SelectMany(found => found).Distinct().Shuffle()];
        string? unreachable = "no such host";

        var handshakes = new List<Task<Gateway?>>();
        async Task<(IPEndPoint, string?)> ReachAsync(IPEndPoint address)
        {
            await Task.Delay(address.Equals(failed) && addresses.Length > 1 ? HeadStart : TimeSpan.Zero);
            return (address, await ProbeAsync(address, token));
        }

        var probes = addresses.Select(ReachAsync).ToList();
        for (Task turn = Task.CompletedTask; probes.Count + handshakes.Count > 0;)
        {
            bool mayBegin = probes.Count > 0 && (turn.IsCompleted || handshakes.Count == 0);
            switch (await Task.WhenAny(handshakes.Concat<Task>(mayBegin ? probes : probes.Count > 0 ? [turn] : [])))
            {
                case Task<Gateway?> handshake when handshakes.Remove(handshake) && await handshake is { } gateway:
                    handshakes.ForEach(other => _ = CloseAsync(other));
                    return gateway;
                case Task<(IPEndPoint, string?)> probe when probes.Remove(probe):
                    var (address, fault) = await probe;
                    unreachable = unreachable is null ? null : fault;
                    if (fault is not null)
                        break;
                    handshakes.Add(Task.Run(() => Gateway.OpenAsync(address, tls), CancellationToken.None));
                    turn = Task.Delay(HeadStart, CancellationToken.None);
                    break;
                default:
                    break;
            }
        }
        throw new IOException(
            addresses.Length == 0 ? $"Cannot reach the cluster at {Names}: {unreachable}."
            : unreachable is not null ? $"Cannot reach the cluster at {Names}: {unreachable}. Is 'gainsmith serve' running there?"
            : $"The cluster at {Names} did not accept the connection. " + (tls is null
                ? "Is that its gateway port, and does it need --tls-cert, --tls-key and --tls-ca?"
                : "Is that its gateway port, does it use TLS, and are both certificates from the authority in --tls-ca, and not expired?"));
    }

    private static async Task CloseAsync(Task<Gateway?> handshake)
    {
        if (await handshake is { } gateway)
            await gateway.DisposeAsync();
    }

    private static async Task<IPEndPoint[]> ResolveAsync(DnsEndPoint name, CancellationToken deadline)
    {
        try
        {
            var addresses = await Dns.GetHostAddressesAsync(name.Host, deadline).WaitAsync(deadline);
            return [.. addresses.Select(address => new IPEndPoint(address, name.Port))];
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException or ArgumentException)
        {
            return [];
        }
    }

    /// <summary>Null where the address takes a connection; otherwise the cause, which Orleans would not tell.</summary>
    private static async Task<string?> ProbeAsync(IPEndPoint address, CancellationToken deadline)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(address, deadline);
            return null;
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException)
        {
            return exception is SocketException ? exception.Message.ToLowerInvariant().TrimEnd('.') : "no answer";
        }
    }
}

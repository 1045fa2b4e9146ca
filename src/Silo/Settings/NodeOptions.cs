using System.Net;
using Gainsmith.Grains.Catalog;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo.Security;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Gainsmith.Silo.Settings;

/// <summary>What <c>gainsmith serve</c> was told.</summary>
internal sealed class NodeOptions
{
    public const string ClusterName = "gainsmith";
    public const int DefaultHttpPort = 8080, DefaultGatewayPort = 30000, DefaultSiloPort = 11111;

    /// <summary>The folder of a single node; unused with <see cref="Redis"/>.</summary>
    public string Data { get; init; } = Path.Join(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "gainsmith");

    /// <summary>The store that makes this node part of a cluster.</summary>
    public ConfigurationOptions? Redis { get; init; }

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    public int HttpPort { get; init; } = DefaultHttpPort;

    public int GatewayPort { get; init; } = DefaultGatewayPort;

    public int SiloPort { get; init; } = DefaultSiloPort;

    public int Threads { get; init; } = Environment.ProcessorCount;

    public ClusterTls? Tls { get; init; }

    public AccessToken? Token { get; init; }

    /// <summary>Whether the operator accepts open ports without TLS or a token.</summary>
    public bool Insecure { get; init; }

    public JobLimits Limits { get; init; } = new();

    /// <summary>How long another node or the store has to answer a probe. Three misses in a row declare a death.</summary>
    public TimeSpan ProbeTimeout { get; init; } = TimeSpan.FromSeconds(2.5);

    /// <summary>An HTTP request outlasts the loss of a node, but not a client's usual time-out.</summary>
    public TimeSpan RequestTimeout { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>Below the 30 s after which Compose and Kubernetes kill a process.</summary>
    public TimeSpan ShutdownTimeout { get; init; } = TimeSpan.FromSeconds(20);

    public LogLevel LogLevel { get; init; } = LogLevel.Information;

    public (string Flag, int Port)[] Ports => [("--http-port", HttpPort), ("--gateway-port", GatewayPort), ("--silo-port", SiloPort)];

    public static void NameCluster(ClusterOptions options) => options.ClusterId = options.ServiceId = ClusterName;

    /// <exception cref="InvalidProblemException">The options contradict each other, or are not safe.</exception>
    public void Validate()
    {
        if (Ports.GroupBy(port => port.Port).FirstOrDefault(same => same.Count() > 1) is { } clash)
            throw new InvalidProblemException($"{string.Join(" and ", clash.Select(port => port.Flag))} are the same, {clash.Key}. Each needs a port of its own.");
        if (Tls?.FaultAsServer() is { } fault)
            throw new InvalidProblemException(fault);
        if (IPAddress.IsLoopback(Address) || Insecure)
            return;

        string?[] needs = [Tls is null ? "TLS (--tls-cert, --tls-key, --tls-ca)" : null, Token is null ? $"a token in {AccessToken.Variable}" : null];
        if (needs.Any(need => need is not null))
        {
            throw new InvalidProblemException(
                $"Other machines can reach --address {Address}, so it needs {string.Join(" and ", needs.OfType<string>())}. On a network that you trust, --insecure does without.");
        }
    }
}

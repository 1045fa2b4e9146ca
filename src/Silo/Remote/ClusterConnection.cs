using System.Net;
using System.Net.Sockets;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Gainsmith.Silo.Remote;

/// <summary>An Orleans client on the gateway ports of a cluster.</summary>
internal sealed class ClusterConnection : IAsyncDisposable
{
    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(6);

    /// <summary>The handshake is bounded by its attempts, so that a slow start of this process is not taken for a refusal.</summary>
    private const int Attempts = 2;

    /// <summary>Long enough for every node to restart.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>If the gateway that Orleans first asks for the grain types is down, it tries the next after the period of refreshing them, or 5 s.</summary>
    private static readonly TimeSpan NextGatewayPause = TimeSpan.FromMilliseconds(250);

    private readonly IHost _host;

    private ClusterConnection(IHost host, string? token)
    {
        _host = host;
        Jobs = new JobClient(host.Services.GetRequiredService<IClusterClient>(), Patience, token);
    }

    public JobClient Jobs { get; }

    /// <exception cref="JobRefusedException">No gateway can be reached, or none accepts this client.</exception>
    public static async Task<ClusterConnection> OpenAsync(IReadOnlyList<DnsEndPoint> gateways, ClusterTls? tls, string? token)
    {
        string names = string.Join(", ", gateways.Select(gateway => gateway.Host.Contains(':') ? $"[{gateway.Host}]:{gateway.Port}" : $"{gateway.Host}:{gateway.Port}"));
        using var deadline = new CancellationTokenSource(ConnectTime);
        var addresses = (await Task.WhenAll(gateways.Select(gateway => ResolveAsync(gateway, deadline.Token)))).SelectMany(found => found).Distinct().ToArray();
        if (addresses.Length == 0)
            throw new JobRefusedException(Refusal.Unavailable, $"Cannot reach the cluster at {names}: no such host.");
        if (await ProbeAsync(addresses, deadline.Token) is { } fault)
            throw new JobRefusedException(Refusal.Unavailable, $"Cannot reach the cluster at {names}: {fault}. Is 'gainsmith serve' running there?");

        var host = Build(addresses, tls);
        try
        {
            await host.StartAsync(CancellationToken.None).WaitAsync(Patience / 2, CancellationToken.None);
            return new(host, token);
        }
        catch (Exception)
        {
            _ = Task.Run(host.Dispose, CancellationToken.None);
            throw new JobRefusedException(Refusal.Unavailable, $"The cluster at {names} did not accept the connection. " + (tls is null
                ? "Is that its gateway port, and does it need --tls-cert, --tls-key and --tls-ca?"
                : "Is that its gateway port, does it use TLS, and are both certificates valid and from the authority in --tls-ca?"));
        }
    }

    public async ValueTask DisposeAsync()
    {
        // A gateway that is gone must not hold up the command.
        await Task.WhenAny(_host.StopAsync().ContinueWith(_ => _host.Dispose(), TaskScheduler.Default), Task.Delay(500));
    }

    private static IHost Build(IPEndPoint[] gateways, ClusterTls? tls)
    {
        int failures = 0;
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleansClient(client =>
        {
            client
                .UseStaticClustering(gateways)
                .Configure<ClusterOptions>(NodeOptions.NameCluster)
                .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(1))
                .Configure<TypeManagementOptions>(options => options.TypeMapRefreshInterval = NextGatewayPause)
                .Configure<ConnectionOptions>(options => (options.OpenConnectionTimeout, options.ConnectionRetryDelay) = (ConnectTime / Attempts, TimeSpan.Zero))
                .UseConnectionRetryFilter((_, _) => Task.FromResult(++failures < Attempts));
            if (tls is not null)
                client.UseTls(tls.Configure);
        });
        return builder.Build();
    }

    private static async Task<IPEndPoint[]> ResolveAsync(DnsEndPoint gateway, CancellationToken deadline)
    {
        try
        {
            var addresses = await Dns.GetHostAddressesAsync(gateway.Host, deadline).WaitAsync(deadline);
            return [.. addresses.Select(address => new IPEndPoint(address, gateway.Port))];
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException or ArgumentException)
        {
            return [];
        }
    }

    /// <summary>Null as soon as any address takes a connection; otherwise the cause, which Orleans would not tell.</summary>
    private static async Task<string?> ProbeAsync(IPEndPoint[] addresses, CancellationToken deadline)
    {
        async Task<string?> TryAsync(IPEndPoint address)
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

        string? fault = null;
        await foreach (var attempt in Task.WhenEach(addresses.Select(TryAsync)))
        {
            if ((fault = await attempt) is null)
                break;
        }
        return fault;
    }
}

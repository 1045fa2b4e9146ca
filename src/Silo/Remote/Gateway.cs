using System.Net;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Gainsmith.Silo.Remote;

/// <summary>
/// An Orleans client on one gateway port. With several, Orleans would keep to a frozen one for as long as its connection
/// stands.
/// </summary>
internal sealed class Gateway(IPEndPoint address, IHost host) : IAsyncDisposable
{
    /// <summary>
    /// The handshake is bounded by its attempts, so that a slow start of this process is not taken for a refusal.
    /// </summary>
    private const int Attempts = 2;
    private static readonly TimeSpan AttemptTime = TimeSpan.FromSeconds(3);

    /// <summary>For a node that freezes just after the handshake.</summary>
    private static readonly TimeSpan StartTime = TimeSpan.FromSeconds(15);

    public IPEndPoint Address => address;

    public IJobsGrain Jobs { get; } = host.Services.GetRequiredService<IClusterClient>().GetGrain<IJobsGrain>(0);

    /// <summary>Null where the gateway does not accept the connection.</summary>
    public static async Task<Gateway?> OpenAsync(IPEndPoint address, ClusterTls? tls)
    {
        var host = Build(address, tls);
        try
        {
            await host.StartAsync(CancellationToken.None).WaitAsync(StartTime, CancellationToken.None);
            return new(address, host);
        }
        catch (Exception)
        {
            _ = Task.Run(host.Dispose, CancellationToken.None);
            return null;
        }
    }

    /// <summary>
    /// Asks for a job that cannot exist, which a node of any version refuses without asking its store or another node.
    /// </summary>
    public async Task<bool> AnswersAsync(TimeSpan within)
    {
        try
        {
            await Jobs.Status("").WaitAsync(within);
            return true;
        }
        catch (Exception fault)
        {
            return fault is JobRefusedException;
        }
    }

    // A gateway that is gone must not hold up the command.
    public async ValueTask DisposeAsync() =>
        await Task.WhenAny(host.StopAsync().ContinueWith(_ => host.Dispose(), TaskScheduler.Default), Task.Delay(500));

    private static IHost Build(IPEndPoint address, ClusterTls? tls)
    {
        int failures = 0;
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleansClient(client =>
        {
            client
                .UseStaticClustering(address)
                .Configure<ClusterOptions>(NodeOptions.NameCluster)
                .Configure<ConnectionOptions>(
                    options => (options.OpenConnectionTimeout, options.ConnectionRetryDelay) = (AttemptTime, TimeSpan.Zero))
                .UseConnectionRetryFilter((_, _) => Task.FromResult(++failures < Attempts));
            if (tls is not null)
                client.UseTls(tls.Configure);
        });
        return builder.Build();
    }
}

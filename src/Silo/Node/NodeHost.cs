using System.Net;
using Gainsmith.Grains;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Silo.Http;
using Gainsmith.Silo.Remote;
using Gainsmith.Silo.Settings;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Storage;
using StackExchange.Redis;

namespace Gainsmith.Silo.Node;

/// <summary>A node: a silo with its gateway, on SQLite or Redis, and the HTTP server.</summary>
internal static partial class NodeHost
{
    /// <summary>An HTTP request outlasts the loss of a node, but not a client's usual time-out.</summary>
    private static readonly TimeSpan HttpPatience = TimeSpan.FromSeconds(20);

    /// <summary>Serves until SIGTERM, Ctrl-C or <paramref name="stop"/>.</summary>
    public static async Task RunAsync(NodeOptions node, CancellationToken stop)
    {
        node.Validate();
        NodeAddresses.CheckFree(node);
        using var sqlite = node.Redis is null ? new SqliteStorage(node.Data) : null;
        await using var redis = node.Redis is null ? null : await RedisHosting.ConnectAsync(node.Redis);
        await using var app = Build(node, sqlite, redis);

        // Instruments exist from the start, so that an idle node is scraped like any other.
        app.Services.GetRequiredService<SearchMetrics>();
        app.Services.GetRequiredService<JobMetrics>();
        var log = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger(typeof(NodeHost));
        if (redis is not null && !await RedisHosting.MayBeDurableAsync(redis))
            log.RedisForgets();
        if (node.Insecure && !IPAddress.IsLoopback(node.Address))
            log.Insecure(node.Address);

        try
        {
            await app.StartAsync(stop);
        }
        catch (Exception) when (app.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return;
        }
        string store = redis is null ? Path.GetFullPath(node.Data) : "Redis";
        var gateway = new IPEndPoint(node.Address, node.GatewayPort);
        string url = app.Urls.First();
        log.Serving(url, gateway, node.Threads, store);
        await app.WaitForShutdownAsync(stop);
    }

    private static WebApplication Build(NodeOptions node, SqliteStorage? sqlite, IConnectionMultiplexer? redis)
    {
        // An empty builder reads no ASPNETCORE_URLS or appsettings.json, which could open a port behind the operator's back.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, node));
        builder.Logging.AddNodeLog(node.LogLevel);
        builder.UseOrleans(silo =>
        {
            var advertised = NodeAddresses.Advertised(node.Address);
            ConfigureSilo(silo, node, advertised);
            if (redis is not null)
            {
                silo.UseRedis(node.Redis!, redis);
                return;
            }
            silo.UseDevelopmentClustering(new IPEndPoint(advertised, node.SiloPort)).UseInMemoryReminderService();
            silo.Services.AddKeyedSingleton<IGrainStorage>(RecordStore.ProviderName, sqlite!);
        });
        builder.Services
            .AddSingleton(node)
            .AddSingleton(services => new JobClient(services.GetRequiredService<IGrainFactory>(), HttpPatience))
            .Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(20))
            .AddRoutingCore()
            .AddNodeMetrics();

        var app = builder.Build();
        app.MapNode();
        return app;
    }

    private static void ConfigureSilo(ISiloBuilder silo, NodeOptions node, IPAddress advertised)
    {
        silo.AddSearch(node.Threads)
            .AddDurableJobs(node.Limits)
            .AddIncomingGrainCallFilter<GatewayGuard>()
            .Configure<ClusterOptions>(NodeOptions.NameCluster)
            .Configure<EndpointOptions>(options =>
            {
                (options.AdvertisedIPAddress, options.SiloPort, options.GatewayPort) = (advertised, node.SiloPort, node.GatewayPort);
                options.SiloListeningEndpoint = new(node.Address, node.SiloPort);
                options.GatewayListeningEndpoint = new(node.Address, node.GatewayPort);
            })
            .Configure<ClusterMembershipOptions>(options =>
            {
                // Three missed probes declare a death. After a crash of all nodes, the first one back
                // may do so alone once the others have missed three of their signs of life.
                options.ProbeTimeout = TimeSpan.FromSeconds(2.5);
                options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(2.5);
                options.TableRefreshTimeout = TimeSpan.FromSeconds(2.5);
            });
        if (node.Tls is { } tls)
            silo.UseTls(tls.Configure);
    }

    private static void Listen(KestrelServerOptions kestrel, NodeOptions node)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = node.Limits.MaxJobBytes;
        kestrel.Listen(node.Address, node.HttpPort, listen =>
        {
            if (node.Tls is { } tls)
                listen.UseHttps(new HttpsConnectionAdapterOptions { ServerCertificate = tls.Certificate, ServerCertificateChain = tls.Chain });
        });
    }

    [LoggerMessage(20, LogLevel.Information, "Serving {Url} and --cluster {Gateway} (threads: {Threads}); jobs are kept in {Store}")]
    private static partial void Serving(this ILogger log, string url, IPEndPoint gateway, int threads, string store);

    [LoggerMessage(21, LogLevel.Warning, "Redis runs without 'appendonly yes', so it loses jobs when it restarts")]
    private static partial void RedisForgets(this ILogger log);

    [LoggerMessage(22, LogLevel.Warning, "With --insecure, the ports on {Address} may be open to anybody who can reach them")]
    private static partial void Insecure(this ILogger log, IPAddress address);
}

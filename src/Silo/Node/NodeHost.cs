using System.Diagnostics.Metrics;
using System.Net;
using Gainsmith.Grains;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Silo.Health;
using Gainsmith.Silo.Http;
using Gainsmith.Silo.Remote;
using Gainsmith.Silo.Settings;
using Gainsmith.Silo.Stores;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Gainsmith.Silo.Node;

/// <summary>A node: a silo with its gateway, on SQLite or Redis, and the HTTP server.</summary>
internal static partial class NodeHost
{
    /// <summary>Serves until <paramref name="stop"/>.</summary>
    /// <exception cref="JobRefusedException">The node cannot start or go on, or could not end in good order. The process has to end.</exception>
    public static async Task RunAsync(NodeOptions node, CancellationToken stop)
    {
        node.Validate();
        NodeAddresses.CheckFree(node);
        var storage = await OpenStorageAsync(node);
        var app = Build(node, storage);
        var log = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger(typeof(NodeHost));
        if (storage is RedisStorage redis && !await redis.MayBeDurableAsync())
            log.RedisForgets();
        if (node.Insecure && !IPAddress.IsLoopback(node.Address))
            log.Insecure(node.Address);

        // Orleans tries without end to store its last status, so nothing here waits for it without a limit.
        var (fate, store) = (app.Services.GetRequiredService<NodeFate>(), app.Services.GetRequiredService<StoreHealth>());
        var logs = app.Services.GetServices<ILoggerProvider>().ToList();
        using var overdue = new CancellationTokenSource();
        using var stopping = stop.Register(() => overdue.CancelAfter(node.ShutdownTimeout));
        overdue.Token.Register(() => fate.End($"The node could not stop within {node.ShutdownTimeout.TotalSeconds} s (--shutdown-timeout). {Unsaved(store)}"));
        var serving = ServeAsync(app, node, log, stop);
        if (await Task.WhenAny(serving, fate.Sealed) == serving && !fate.Sealed.IsCompleted)
        {
            await serving;
            ((IDisposable)storage).Dispose();
            return;
        }
        string reason = await fate.Sealed;
        log.Ends(reason);
        logs.ForEach(provider => provider.Dispose());
        throw new JobRefusedException(Refusal.Unavailable, reason);
    }

    /// <summary>A node starts on a full disk, so that it can make room. On a full Redis it could not join the cluster.</summary>
    private static async Task<IRecordStorage> OpenStorageAsync(NodeOptions node)
    {
        try
        {
            if (node.Redis is null)
                return new SqliteStorage(node.Data);
            var redis = await RedisHosting.ConnectAsync(node.Redis);
            await redis.CheckAsync();
            return redis;
        }
        catch (StoreException failure)
        {
            throw new JobRefusedException(Refusal.Unavailable, failure.Message);
        }
    }

    private static async Task ServeAsync(WebApplication app, NodeOptions node, ILogger log, CancellationToken stop)
    {
        // Instruments exist from the start, so that an idle node is scraped like any other.
        app.Services.GetRequiredService<SearchMetrics>();
        app.Services.GetRequiredService<JobMetrics>();
        var (store, health) = (app.Services.GetRequiredService<StoreHealth>(), app.Services.GetRequiredService<NodeHealth>());
        health.Measure(app.Services.GetRequiredService<IMeterFactory>());
        try
        {
            await app.StartAsync(stop);
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            return;
        }
        catch (Exception exception)
        {
            string cause = (await store.CheckAsync())?.Message ?? exception.GetBaseException().Message.ReplaceLineEndings(" ");
            app.Services.GetRequiredService<NodeFate>().End($"The node could not join the cluster. {cause}");
            return;
        }

        _ = Task.Run(health.WatchAsync, CancellationToken.None);
        var gateway = new IPEndPoint(node.Address, node.GatewayPort);
        (string url, string place) = (app.Urls.First(), node.Redis is null ? Path.GetFullPath(node.Data) : "Redis");
        log.Serving(url, gateway, node.Threads, place);
        await app.WaitForShutdownAsync(stop);
        if (store.Failure is not null)
            log.Ends(Unsaved(store));
        await app.DisposeAsync();
    }

    private static string Unsaved(StoreHealth store) =>
        $"Progress since the last checkpoint could not be saved, and will be computed again. {store.Failure?.Message}".TrimEnd();

    private static WebApplication Build(NodeOptions node, IRecordStorage storage)
    {
        // An empty builder reads no ASPNETCORE_URLS or appsettings.json, which could open a port behind the operator's back.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, node));
        StoreHealth? store = null;
        var fate = new NodeFate();
        builder.Logging.AddNodeLog(node.LogLevel, causeIsKnown: () => store?.Failure is not null || fate.Sealed.IsCompleted);
        builder.UseOrleans(silo =>
        {
            var advertised = NodeAddresses.Advertised(node.Address);
            ConfigureSilo(silo, node, advertised);
            if (storage is RedisStorage redis)
                silo.UseRedis(node.Redis!, redis);
            else
                silo.UseDevelopmentClustering(new IPEndPoint(advertised, node.SiloPort)).UseInMemoryReminderService();
        });
        builder.Services
            .AddSingleton(node)
            .AddSingleton(storage)
            .AddSingleton(fate)
            .AddSingleton<IFatalErrorHandler>(fate)
            .AddSingleton<NodeHealth>()
            .AddSingleton<IHostLifetime, QuietHost>()
            .AddSingleton(services => new JobClient(new DirectRoute(services.GetRequiredService<IGrainFactory>()), node.RequestTimeout))
            .Configure<HostOptions>(options => options.ShutdownTimeout = node.ShutdownTimeout)
            .AddRoutingCore()
            .AddNodeMetrics();

        var app = builder.Build();
        store = app.Services.GetRequiredService<StoreHealth>();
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
                options.ProbeTimeout = options.IAmAliveTablePublishTimeout = options.TableRefreshTimeout = node.ProbeTimeout;

                // Orleans would adapt it between half and four times that, and wait three times the longest before it votes.
                options.MinProbeTimeout = options.MaxProbeTimeout = node.ProbeTimeout;
            });
        if (node.Tls is { } tls)
            silo.UseTls(tls.Configure);
    }

    private static void Listen(KestrelServerOptions kestrel, NodeOptions node)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = node.Limits.MaxJobBytes;

        // A request that waits its turn unread must not use up the window of the others on its connection.
        var http2 = kestrel.Limits.Http2;
        (http2.MaxStreamsPerConnection, http2.InitialStreamWindowSize, http2.InitialConnectionWindowSize) = (32, 256 << 10, 8 << 20);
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

    [LoggerMessage(23, LogLevel.Error, "The node ends. {Reason}")]
    private static partial void Ends(this ILogger log, string reason);
}

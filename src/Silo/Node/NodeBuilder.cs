using System.Net;
using Gainsmith.Grains;
using Gainsmith.Grains.Storage;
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
using Orleans.Configuration;

namespace Gainsmith.Silo.Node;

/// <summary>Puts a node together: a silo with its gateway, on SQLite or Redis, and the HTTP server.</summary>
internal static class NodeBuilder
{
    public static WebApplication Build(NodeOptions node, IRecordStorage storage)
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
            .AddSingleton(
                services => new JobClient(new DirectRoute(services.GetRequiredService<IGrainFactory>()), node.RequestTimeout))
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
                (options.AdvertisedIPAddress, options.SiloPort, options.GatewayPort) =
                    (advertised, node.SiloPort, node.GatewayPort);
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
        (http2.MaxStreamsPerConnection, http2.InitialStreamWindowSize, http2.InitialConnectionWindowSize) =
            (32, 256 << 10, 8 << 20);
        kestrel.Listen(node.Address, node.HttpPort, listen =>
        {
            if (node.Tls is { } tls)
                listen.UseHttps(new HttpsConnectionAdapterOptions { ServerCertificate = tls.Certificate, ServerCertificateChain = tls.Chain });
        });
    }
}

using System.Diagnostics.Metrics;
using System.Net;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Silo.Health;
using Gainsmith.Silo.Settings;
using Gainsmith.Silo.Stores;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Silo.Node;

/// <summary>The life of a node, from opening its store to the end of its process.</summary>
internal static partial class NodeHost
{
    /// <summary>Serves until <paramref name="stop"/>.</summary>
    /// <exception cref="JobRefusedException">The node cannot start or go on, or could not end in good order. The process has to end.</exception>
    public static async Task RunAsync(NodeOptions node, CancellationToken stop)
    {
        node.Validate();
        NodeAddresses.CheckFree(node);
        var storage = await OpenStorageAsync(node);
        var app = NodeBuilder.Build(node, storage);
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
        overdue.Token.Register(() => fate.End(
            $"The node could not stop within {node.ShutdownTimeout.TotalSeconds} s (--shutdown-timeout). {Unsaved(store)}"));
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

    [LoggerMessage(20, LogLevel.Information, "Serving {Url} and --cluster {Gateway} (threads: {Threads}); jobs are kept in {Store}")]
    private static partial void Serving(this ILogger log, string url, IPEndPoint gateway, int threads, string store);

    [LoggerMessage(21, LogLevel.Warning, "Redis runs without 'appendonly yes', so it loses jobs when it restarts")]
    private static partial void RedisForgets(this ILogger log);

    [LoggerMessage(22, LogLevel.Warning, "With --insecure, the ports on {Address} may be open to anybody who can reach them")]
    private static partial void Insecure(this ILogger log, IPAddress address);

    [LoggerMessage(23, LogLevel.Error, "The node ends. {Reason}")]
    private static partial void Ends(this ILogger log, string reason);
}

using Gainsmith.Grains;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Statistics;

namespace Gainsmith.Silo;

/// <summary>A silo inside the command. It opens no socket and stores nothing.</summary>
internal sealed class EmbeddedSilo : IAsyncDisposable
{
    private readonly IHost _host;
    private readonly MemoryJobStore _store;

    private EmbeddedSilo(IHost host, MemoryJobStore store) => (_host, _store) = (host, store);

    /// <summary>Runs one job on a silo of its own. On <paramref name="stop"/> the job ends early, with its best so far.</summary>
    public static async Task RunAsync(Job job, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken stop)
    {
        job.Study().Validate();
        var silo = await StartAsync(job.Options.Threads ?? Environment.ProcessorCount);
        try
        {
            await silo.RunJobAsync(job, onRow, onProgress, stop);
        }
        finally
        {
            // There is nothing to save and nobody to tell, so the command need not wait.
            _ = Task.Run(() => silo.DisposeAsync().AsTask(), CancellationToken.None);
        }
    }

    public static async Task<EmbeddedSilo> StartAsync(int threads)
    {
        var store = new MemoryJobStore();
        var builder = QuietHost.CreateBuilder();
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering(gatewayPort: 0)
            .Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false)
            .AddSearch(threads));
        builder.Services.AddSingleton<IJobStore>(store).AddSingleton<IEnvironmentStatisticsProvider, NoStatistics>().RemoveSockets();
        var host = builder.Build();
        await host.StartAsync();
        return new(host, store);
    }

    public async Task RunJobAsync(Job job, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken stop)
    {
        using var journal = _store.Add(job);
        var coordinator = _host.Services.GetRequiredService<IGrainFactory>().GetGrain<ICoordinatorGrain>(journal.Summary.Id);
        _ = DriveAsync(coordinator, journal);
        using var cancel = stop.Register(() => coordinator.Cancel().Ignore());
        await foreach (var update in journal.Updates.ReadAllAsync(CancellationToken.None))
        {
            foreach (var row in update.Rows)
                onRow(row);
            onProgress(update.Summary.Progress);
            if (update.Summary.Error is { } error)
                throw new InvalidOperationException(error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _host.Services.GetRequiredService<Grains.Compute.LocalNode>().Close();
        await _host.StopAsync();
        _host.Dispose();
    }

    private static async Task DriveAsync(ICoordinatorGrain coordinator, MemoryJobStore.Journal journal)
    {
        try
        {
            while (journal.IsOpen)
            {
                try
                {
                    await coordinator.Run();
                }
                catch (TimeoutException)
                {
                    // The process was suspended for a while; the job is none the worse.
                }
            }
        }
        catch (Exception exception)
        {
            journal.Close(exception);
        }
    }

    /// <summary>Orleans would start the runtime's event counters to learn the load, which a lone silo has no use for.</summary>
    private sealed class NoStatistics : IEnvironmentStatisticsProvider
    {
        public EnvironmentStatistics GetEnvironmentStatistics() => default;
    }
}

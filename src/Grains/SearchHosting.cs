using Gainsmith.Grains.Catalog;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Placement;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Runtime.GrainDirectory;

namespace Gainsmith.Grains;

internal static class SearchHosting
{
    /// <summary>Adds what the start and coordinator grains need, except for their store.</summary>
    public static ISiloBuilder AddSearch(this ISiloBuilder silo, int threads)
    {
        silo.Services
            .AddSingleton(_ => new ComputePool(threads))
            .AddSingleton<LocalNode>()
            .AddSingleton<NodeRoster>()
            .AddSingleton<IGrainDirectoryCache, PinnedDirectoryCache>();

        return silo
            .AddPlacementDirector<PinnedPlacement, PinnedDirector>()
            .Configure<GrainDirectoryOptions>(options => options.CachingStrategy = GrainDirectoryOptions.CachingStrategyType.Custom);
    }

    /// <summary>
    /// Adds the catalog, the durable store and the metrics. They need reminders and an <see cref="IRecordStorage"/>.
    /// </summary>
    public static ISiloBuilder AddDurableJobs(this ISiloBuilder silo, JobLimits limits)
    {
        silo.Services
            .AddSingleton(limits)
            .AddSingleton<StoreHealth>()
            .AddSingleton<RecordStore>()
            .AddSingleton<DurableJobStore>()
            .AddSingleton<IJobStore>(services => services.GetRequiredService<DurableJobStore>())
            .AddSingleton<SearchMetrics>()
            .AddSingleton<JobMetrics>()
            .AddSingleton<NodeLifecycle>()
            .AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(services => services.GetRequiredService<NodeLifecycle>());
        return silo.Configure<ReminderOptions>(options =>
        {
            options.MinimumReminderPeriod = CatalogGrain.ReminderPeriod;
            options.RefreshReminderListPeriod = TimeSpan.FromSeconds(10);
        });
    }
}

using System.Diagnostics.Metrics;
using Gainsmith.Grains.Catalog;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo.Remote;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.TestingHost;

namespace Gainsmith.Grains.Tests.Support;

/// <summary>Two silos of one thread each, on one store.</summary>
internal sealed class TwoSilos : IAsyncDisposable
{
    private TwoSilos(InProcessTestCluster cluster, FlakyStorage storage) => (Cluster, Storage) = (cluster, storage);

    public InProcessTestCluster Cluster { get; }

    public FlakyStorage Storage { get; }

    public JobClient Jobs => new(new DirectRoute(Cluster.Client!), TimeSpan.FromSeconds(60));

    public static async Task<TwoSilos> StartAsync(JobLimits? limits = null, FlakyStorage? storage = null)
    {
        storage ??= new FlakyStorage();
        var builder = new InProcessTestClusterBuilder(2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) => silo
            .AddSearch(threads: 1)
            .AddDurableJobs(limits ?? new())
            .UseInMemoryReminderService()
            .Services.AddSingleton<IRecordStorage>(storage));
        var silos = new TwoSilos(builder.Build(), storage);
        await silos.Cluster.DeployAsync();
        await TestJobs.UntilAsync(() => silos.OnEach<NodeRoster>().All(roster => roster.Current().Count() == 2));
        return silos;
    }

    public T[] OnEach<T>() where T : notnull => [.. Cluster.Silos.Select(silo => silo.ServiceProvider.GetRequiredService<T>())];

    /// <summary>Adds up a counter for each silo, until the listener is disposed.</summary>
    public MeterListener Count(string counter, long[] bySilo)
    {
        var scopes = OnEach<IMeterFactory>();
        var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == counter && Array.IndexOf(scopes, instrument.Meter.Scope) is >= 0 and int silo)
                listener.EnableMeasurementEvents(instrument, silo);
        };
        listener.SetMeasurementEventCallback<long>((_, value, _, silo) => Interlocked.Add(ref bySilo[(int)silo!], value));
        listener.SetMeasurementEventCallback<int>((_, value, _, silo) => Interlocked.Add(ref bySilo[(int)silo!], value));
        listener.Start();
        return listener;
    }

    public async Task<(JobSummary Job, string[] Rows)> FinishAsync(string id)
    {
        var rows = new List<JobRow>();
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        return (await Jobs.FollowAsync(id, rows.Add, _ => { }, deadline.Token), TestJobs.Bits(rows));
    }

    public async ValueTask DisposeAsync()
    {
        await Cluster.DisposeAsync();
        Storage.Dispose();
    }
}

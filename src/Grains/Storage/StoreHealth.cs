using System.Diagnostics.Metrics;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Telemetry;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Gainsmith.Grains.Storage;

/// <summary>How the store stands, as this node last found it. Every failure is counted, and each change is logged once.</summary>
internal sealed class StoreHealth
{
    private readonly IRecordStorage _storage;
    private readonly TimeSpan _probeTime;
    private readonly ILogger _log;
    private readonly long[] _failures = new long[Enum.GetValues<StoreFault>().Length];
    private readonly Lock _gate = new();
    private Task<StoreException?>? _check;
    private StoreException? _failure;

    public StoreHealth(
        IRecordStorage storage, IOptions<ClusterMembershipOptions> membership, IMeterFactory meters, ILogger<StoreHealth> log)
    {
        (_storage, _probeTime, _log) = (storage, membership.Value.ProbeTimeout, log);
        var meter = meters.Create(JobMetrics.MeterName);
        meter.CreateObservableGauge(
            "gainsmith.store.healthy", () => Failure is null ? 1 : 0, description: "Whether the store takes and keeps writes.");
        // Observed, since this is made before the exporter listens, and an alert needs the zero before the first failure.
        meter.CreateObservableCounter(
            "gainsmith.store.failures", CountByCause, description: "Reads, writes and probes that the store failed.");
    }

    /// <summary>Null while the store is well.</summary>
    public StoreException? Failure => Volatile.Read(ref _failure);

    public bool IsAway => Failure?.Fault == StoreFault.Away;

    public void Report(StoreException failure)
    {
        Interlocked.Increment(ref _failures[(int)failure.Fault]);
        if (Interlocked.Exchange(ref _failure, failure)?.Fault != failure.Fault)
            _log.StoreFailed(failure.Message);
    }

    /// <summary>Probes the store, and returns the new <see cref="Failure"/>. Callers at the same time share one probe.</summary>
    public Task<StoreException?> CheckAsync()
    {
        lock (_gate)
            return _check = _check is { IsCompleted: false } ? _check : Task.Run(ProbeAsync);
    }

    /// <summary>Throws where the store is known to be unwell, and still is.</summary>
    public async Task RequireAsync()
    {
        if (Failure is not null && await CheckAsync() is { } failure)
            throw failure.ForCaller();
    }

    private async Task<StoreException?> ProbeAsync()
    {
        try
        {
            await _storage.CheckAsync().WaitAsync(_probeTime);
        }
        catch (Exception exception)
        {
            var failure = exception as StoreException ?? new(StoreFault.Away, "The store does not answer.", exception);
            Report(failure);
            return failure;
        }
        if (Interlocked.Exchange(ref _failure, null) is not null)
            _log.StoreRecovered();
        return null;
    }

    private IEnumerable<Measurement<long>> CountByCause() => Enum.GetValues<StoreFault>().Select(fault =>
        new Measurement<long>(
            Volatile.Read(ref _failures[(int)fault]), new KeyValuePair<string, object?>("cause", Label.Of(fault))));
}

using System.Diagnostics.Metrics;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Grains.Telemetry;

/// <summary>The jobs that a node coordinates and, on the node that holds the catalog, the count of all jobs.</summary>
internal sealed class JobMetrics
{
    public const string MeterName = "Gainsmith";

    /// <summary>A running job is labelled with the lowest free slot. Its id would leave a new series behind for every job.</summary>
    private const int Slots = 1000;

    private readonly Func<JobSummary>?[] _slots = new Func<JobSummary>?[Slots];
    private readonly Counter<long> _saveFailures, _failedJobs;
    private volatile CatalogCounts? _counts;

    public JobMetrics(IMeterFactory meters, IClusterMembershipService membership)
    {
        var meter = meters.Create(JobMetrics.MeterName);
        meter.CreateObservableGauge("gainsmith.jobs", CountByState, description: "Jobs of the cluster by state, reported by one node.");
        meter.CreateObservableGauge("gainsmith.job.best_cost", () => BySlot(job => job.BestJ), description: "The least J so far of each running job.");
        meter.CreateObservableGauge("gainsmith.job.progress", () => BySlot(job => job.Fraction), description: "The finished share of each running job.");
        meter.CreateObservableGauge("gainsmith.job.number", () => BySlot(job => JobId.Number(job.Id)), description: "The number that begins the id of the job in each slot.");
        meter.CreateObservableGauge(
            "gainsmith.nodes",
            () => membership.CurrentSnapshot.Members.Values.Count(member => member.Status == SiloStatus.Active),
            description: "Members of the cluster, as this node sees it.");
        _saveFailures = meter.CreateCounter<long>("gainsmith.save_failures", description: "Checkpoints that the store did not take.");
        _saveFailures.Add(0);
        _failedJobs = meter.CreateCounter<long>(
            "gainsmith.jobs_failed", description: "Jobs that failed or were found lost, counted by the node with the catalog.");
        _failedJobs.Add(0);
        meter.CreateObservableGauge<int>(
            "gainsmith.uploads", () => _counts is { } counts ? [new(counts.Uploads())] : [],
                description: "Places in the queue that unfinished submissions hold.");
    }

    public void JobFailed() => _failedJobs.Add(1);

    public void SaveFailed() => _saveFailures.Add(1);

    /// <summary>Reports a running job until the result is disposed.</summary>
    public IDisposable? Track(Func<JobSummary> job)
    {
        for (int slot = 0; slot < Slots; slot++)
        {
            if (Interlocked.CompareExchange(ref _slots[slot], job, null) is null)
                return new Tracking(_slots, slot);
        }
        return null;
    }

    /// <summary>Reports the counts of the catalog, or with null no longer.</summary>
    public void ReportCatalog(CatalogCounts? catalog) => _counts = catalog;

    private IEnumerable<Measurement<int>> CountByState() => _counts is { } counts
        ? Enum.GetValues<JobState>()
            .Select(state => new Measurement<int>(counts.Jobs(state), new KeyValuePair<string, object?>("state", Label.Of(state))))
        : [];

    private IEnumerable<Measurement<double>> BySlot(Func<JobSummary, double?> measure)
    {
        for (int slot = 0; slot < Slots; slot++)
        {
            if (_slots[slot] is { } job && measure(job()) is { } value)
                yield return new(value, new KeyValuePair<string, object?>("slot", slot));
        }
    }

    public sealed record CatalogCounts(Func<JobState, int> Jobs, Func<int> Uploads);

    private sealed class Tracking(Func<JobSummary>?[] slots, int slot) : IDisposable
    {
        public void Dispose() => Volatile.Write(ref slots[slot], null);
    }
}

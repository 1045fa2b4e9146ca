using System.Diagnostics;
using System.Diagnostics.Metrics;
using Gainsmith.Grains;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Silo.Settings;
using Gainsmith.Silo.Stores;
using Microsoft.Extensions.Logging;
using Orleans.Clustering.Redis;

namespace Gainsmith.Silo.Health;

/// <summary>Tests all that a node needs in order to work. Readiness, its metric and the log give the same answer.</summary>
internal sealed partial class NodeHealth(
    NodeOptions node, NodeFate fate, LocalNode local, NodeLifecycle lifecycle, NodeRoster roster, StoreHealth store,
    ISiloStatusOracle self, IMembershipTable members, ILogger<NodeHealth> log)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RenewalTime = TimeSpan.FromDays(30);

    private readonly Stopwatch _cutOff = new();
    private DateTimeOffset _nextRenewalWarning;
    private string? _logged;

    /// <summary>Why the node is not ready; null where it is.</summary>
    private string? Fault =>
        fate.Sealed.IsCompleted ? fate.Sealed.Result
        : local.Closing.IsCancellationRequested || self.CurrentStatus != SiloStatus.Active ? "The node is not a member of the cluster."
        : store.Failure?.Message ?? LastingFault ?? (lifecycle.CatalogSilence is null ? "The catalog has not answered yet." : null);

    /// <summary>
    /// The store logs its own faults. The catalog may be silent while a death is declared, which requests outlast.
    /// </summary>
    private string? LastingFault =>
        node.Tls?.ExpiryFault is { } expired ? $"{expired} Renew it, and restart the node."
        : lifecycle.CatalogDamage is { } damage ? $"The catalog of jobs cannot be read. {damage}"
        : lifecycle.CatalogSilence > 8 * node.ProbeTimeout + Period ? "The catalog of jobs does not answer."
        : null;

    public void Measure(IMeterFactory meters)
    {
        var meter = meters.Create(JobMetrics.MeterName);
        meter.CreateObservableGauge(
            "gainsmith.ready", () => Fault is null ? 1 : 0, description: "Whether the node can take and finish jobs.");
        if (node.Tls is { } tls)
            meter.CreateObservableGauge("gainsmith.certificate_expiry_timestamp", tls.Expiry.ToUnixTimeSeconds, "s", "When the node's certificate runs out.");
    }

    /// <summary>Why the node is not ready, after a new probe of its store; null where it is.</summary>
    public async Task<string?> CheckAsync()
    {
        if (await store.CheckAsync() is { Fault: StoreFault.Reset } reset)
            fate.End(reset.Message);
        return Fault;
    }

    public async Task WatchAsync()
    {
        for (; !local.Closing.IsCancellationRequested; await Task.Delay(Period))
        {
            await CheckAsync();
            if (node.Redis is not null && store.Failure is null && await LossOfMembershipAsync() is { } loss)
                fate.End(loss);
            LeaveIfCutOff();
            LogChanges();
        }
    }

    /// <summary>Without its row a node cannot be voted on, and new nodes would form a cluster beside it.</summary>
    /// <remarks>After an outage Orleans itself may take a minute to read the table again, and to learn of its death.</remarks>
    private async Task<string?> LossOfMembershipAsync()
    {
        try
        {
            var rows = (await members.ReadRowAsync(self.SiloAddress, local.Closing)).Members;
            return rows.Count == 0 ? RedisStorage.DataLost().Message
                : rows[0].Item1.Status == SiloStatus.Dead && !local.Closing.IsCancellationRequested ? NodeFate.DeclaredDead
                : null;
        }
        catch (Exception exception)
        {
            // The table itself complains only where its version is missing.
            return exception is RedisClusteringException ? RedisStorage.DataLost().Message : null;
        }
    }

    /// <summary>
    /// The jobs that a node coordinates stand still while it cannot store them, so it leaves them to one that can.
    /// </summary>
    private void LeaveIfCutOff()
    {
        if (store.IsAway && roster.OthersReachStore)
            _cutOff.Start();
        else
            _cutOff.Reset();
        if (_cutOff.Elapsed > 3 * node.ProbeTimeout)
            fate.End("This node is cut off from Redis, which the other nodes reach.");
    }

    private void LogChanges()
    {
        if (LastingFault is { } fault && fault != _logged && store.Failure is null)
            NotReady(_logged = fault);
        else if (LastingFault is null)
            _logged = null;

        var now = DateTimeOffset.UtcNow;
        if (node.Tls is { ExpiryFault: null } tls && tls.Expiry - now < RenewalTime && now > _nextRenewalWarning)
        {
            RenewSoon(tls.Expiry);
            _nextRenewalWarning = now.AddDays(1);
        }
    }

    [LoggerMessage(40, LogLevel.Error, "The node is not ready. {Reason}")]
    private partial void NotReady(string reason);

    [LoggerMessage(41, LogLevel.Warning, "The certificate of this node expires at {Expiry:u}. Renew it, and then restart the node")]
    private partial void RenewSoon(DateTimeOffset expiry);
}

using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>What the cluster has acknowledged, and where it has not kept its word.</summary>
internal sealed partial class Ledger(Action<string> log)
{
    private readonly ConcurrentDictionary<string, SoakJob> _acknowledged = new();
    private int _faults, _repeated;

    public int Faults => _faults;

    public IEnumerable<string> Kinds => _acknowledged.Values.Select(job => (string)job.Request["kind"]!);

    /// <summary>Requests and commands that met an outage, which is no fault.</summary>
    public int Repeated => _repeated;

    public void Acknowledge(string id, SoakJob job)
    {
        if (!_acknowledged.TryAdd(id, job))
            Fault($"Two submissions got the id {id}.");
    }

    public void Repeat(string what)
    {
        Interlocked.Increment(ref _repeated);
        log($"repeating {what}");
    }

    public void Fault(string what)
    {
        Interlocked.Increment(ref _faults);
        log($"FAULT: {what}");
    }

    /// <summary>Checks that the cluster holds just the acknowledged jobs, each done once and with the right results.</summary>
    public async Task AuditAsync(SoakCluster cluster)
    {
        if (_acknowledged.IsEmpty)
            Fault("No job was acknowledged.");

        var listed = await ListAsync(cluster.Nodes[0]);
        foreach (string id in listed.Except(_acknowledged.Keys))
            Fault($"Job {id} was never acknowledged, so a repeated submission has made two.");

        // A node may be killed between the last save and its line of log, so a job can also have no such line.
        var ends = cluster.Supervisors.SelectMany(node => EndOfJob().Matches(node.Log)).ToLookup(end => end.Groups[1].Value);
        foreach (var (id, job) in _acknowledged)
        {
            if (ends[id].Count() > 1)
                Fault($"Job {id} ended {ends[id].Count()} times.");
            if (listed.Count(other => other == id) is not 1 and int times)
            {
                Fault($"Job {id} is listed {times} times.");
                continue;
            }
            var stored = await cluster.Nodes[0].GetAsync($"/v1/jobs/{id}");
            if ((string?)stored["state"] != "done")
                Fault($"Job {id} is {stored["state"]}. {stored["error"]}");
            else if (!job.HasResults(stored["results"]!.AsArray()))
                Fault($"The stored results of job {id} differ from those of one process.");
        }
    }

    [GeneratedRegex(@"""Job (\S+) is \w+ after \d+ starts")]
    private static partial Regex EndOfJob();

    private static async Task<List<string>> ListAsync(Node node)
    {
        var ids = new List<string>();
        for (string? next = "/v1/jobs"; next is not null;)
        {
            var page = await node.GetAsync(next);
            ids.AddRange(page["jobs"]!.AsArray().Select(job => (string)job!["id"]!));
            next = (string?)page["next"];
        }
        return ids;
    }
}

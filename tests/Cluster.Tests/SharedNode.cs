using Gainsmith.Cluster.Tests.Harness;

[assembly: AssemblyFixture(typeof(Gainsmith.Cluster.Tests.SharedNode))]

namespace Gainsmith.Cluster.Tests;

/// <summary>One node on SQLite, with small limits, for the tests that leave it as they found it.</summary>
public sealed class SharedNode : IDisposable
{
    public const int MaxJobs = 3;

    private readonly Lazy<Task<Node>> _node;

    public SharedNode() => _node = new(() => Bed.SingleNodeAsync("--max-jobs", $"{MaxJobs}", "--max-job-size", "1"));

    internal Testbed Bed { get; } = new();

    public void Dispose() => Bed.Dispose();

    internal Task<Node> GetAsync() => _node.Value;
}

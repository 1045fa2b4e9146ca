namespace Gainsmith.Grains.Catalog;

/// <summary>What the operator allows. Every node of a cluster should be given the same.</summary>
internal sealed record JobLimits
{
    /// <summary>The most jobs that may be unfinished at once.</summary>
    public int MaxJobs { get; init; } = 1000;

    /// <summary>The largest request body, and the largest serialized job.</summary>
    public long MaxJobBytes { get; init; } = 256L << 20;

    /// <summary>How long a finished job stays; null for ever.</summary>
    public TimeSpan? Retention { get; init; }
}

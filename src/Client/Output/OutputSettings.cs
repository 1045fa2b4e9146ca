namespace Gainsmith.Client.Output;

/// <summary>Where the results of a job go.</summary>
internal sealed record OutputSettings
{
    public bool Json { get; init; }

    /// <summary>Whether the JSON of a solve also has the S of <c>lqr</c>.</summary>
    public bool WithCostMatrix { get; init; }

    public string? Out { get; init; }

    /// <summary>The step at which a header runs a controller that was designed in continuous time.</summary>
    public double? SampleTime { get; init; }

    public string? Report { get; init; }

    public string? Trace { get; init; }

    /// <summary>What was understood of the problems: lines for standard error, once nothing refuses the job.</summary>
    public IReadOnlyList<string> Understood { get; init; } = [];

    /// <summary>The files that the job was read from, which no output may replace.</summary>
    public IReadOnlyList<string?> Inputs { get; init; } = [];

    /// <summary>The earlier results of a fleet, which only a run with a gain for every unit may replace.</summary>
    public string? Previous { get; init; }
}

using System.Text.Json.Serialization;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Numerics.Studies;

/// <summary>How far a job has come.</summary>
internal sealed record JobProgress(int RowsDone, int Rows, long StartsDone, double Fraction, double? BestJ)
{
    /// <summary>How the starts of the first unfinished problem have fared.</summary>
    public StartCounts? Current { get; init; }
}

/// <summary>All that a job needs to go on. With <see cref="RowsTaken"/> alone, the other rows are computed again.</summary>
internal sealed record JobCheckpoint(int RowsTaken)
{
    public long StartsDone { get; init; }

    public bool Stopped { get; init; }

    /// <summary>When the first work was handed out.</summary>
    public DateTimeOffset? Began { get; init; }

    /// <summary>The rows that wait for their turn.</summary>
    public IReadOnlyList<JobRow>? Finished { get; init; }

    public IReadOnlyList<ItemCheckpoint>? Open { get; init; }

    public IReadOnlyList<PilotResult>? Pilots { get; init; }

    /// <summary>In a prune, every trial so far, by its number.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<int, TrialOutcome>? Trials { get; init; }
}

/// <summary>A problem whose search is under way.</summary>
internal sealed record ItemCheckpoint(int Item, DateTimeOffset Began, SearchState Search, double Seconds = 0);

/// <summary>What a finished problem passes on to those that wait for it: hints, or the result of a shared gain.</summary>
internal sealed record PilotResult(int Item, Hints Hints, Result? Shared);

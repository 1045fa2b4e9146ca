using System.Text.Json.Serialization;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Interfaces;

internal enum JobState
{
    [JsonStringEnumMemberName("queued")]
    Queued,
    [JsonStringEnumMemberName("running")]
    Running,
    [JsonStringEnumMemberName("done")]
    Done,
    [JsonStringEnumMemberName("cancelled")]
    Cancelled,
    [JsonStringEnumMemberName("failed")]
    Failed,
}

/// <summary>How a job stands, without its problem and its results.</summary>
[GenerateSerializer, Immutable, Alias("job-summary")]
internal sealed record JobSummary(string Id, JobKind Kind, string Name, DateTimeOffset Submitted, int Rows)
{
    private const int NameLength = 200;

    [Id(0)]
    public JobState State { get; init; }

    /// <summary>The rows that are stored.</summary>
    [Id(1)]
    public int RowsDone { get; init; }

    [Id(2)]
    public long StartsDone { get; init; }

    [Id(3)]
    public double Fraction { get; init; }

    [Id(4)]
    public double? BestJ { get; init; }

    [Id(5)]
    public DateTimeOffset? Finished { get; init; }

    /// <summary>Why the job failed.</summary>
    [Id(6)]
    public string? Error { get; init; }

    /// <summary>What keeps an unfinished job from storing its progress, as the node that answers sees it.</summary>
    [Id(7)]
    public string? Obstacle { get; init; }

    public string KindLabel => Label.Of(Kind);

    /// <summary>Whether its stored rows still have to pass the marker of its study.</summary>
    public bool MarksRows => Job.MarksRows(Kind);

    public bool IsFinished => State is not (JobState.Queued or JobState.Running);

    public JobProgress Progress => new(RowsDone, Rows, StartsDone, Fraction, BestJ);

    public static JobSummary Queued(string id, Job job)
    {
        string name = job.Entries.Count > 0 ? job.Entries[0].Name : "";
        if (name.Length > NameLength)
            name = name[..(char.IsHighSurrogate(name[NameLength - 1]) ? NameLength - 1 : NameLength)] + "…";
        if (job.Entries.Count > 1)
            name += $" and {job.Entries.Count - 1} more";
        return new(id, job.Kind, name, DateTimeOffset.UtcNow, job.RowCount());
    }
}

using System.Text.Encodings.Web;
using System.Text.Json;
using Gainsmith.Formats.Schemas;
using Gainsmith.Grains.Interfaces;
using static Gainsmith.Formats.Schemas.Shape;

namespace Gainsmith.Silo.Http;

/// <summary>A job as the HTTP routes and <c>gainsmith jobs --json</c> show it.</summary>
internal static class JobJson
{
    /// <summary>Leaves quotes, × and &amp; readable. Responses carry nosniff, so no browser takes them for HTML.</summary>
    public static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly Shape<DateTimeOffset?> Time = new(() => Schema.Of("string", "date-time"), WriteTime);

    private static readonly FieldTable<JobSummary> Progress = new()
    {
        {
            "fraction", "The share of the work that is done.", Number,
            job => double.IsFinite(job.Fraction) ? job.Fraction : 0
        },
        { "rowsDone", "The results that are stored.", Count, job => job.RowsDone },
        { "rows", "The results that the whole job yields.", Count, job => job.Rows },
        { "startsDone", "The starts that have ended.", Whole, job => job.StartsDone },
        {
            "bestJ", "Of the problem being searched.", NumberOrNull,
            job => job.Rows == 1 || !job.IsFinished ? job.BestJ : null
        },
    };

    public static FieldTable<JobSummary> Fields { get; } = new()
    {
        { "id", "What the routes know it by.", Text, job => job.Id },
        { "kind", "The kind of job.", Text with { Describe = () => Schema.Named("Kind") }, job => job.KindLabel },
        { "name", "The name of its first problem.", Text, job => job.Name },
        { "state", "A job that is done can hold problems without a gain.", Word<JobState>(Label.Of), job => job.State },
        { "submitted", "When it was stored.", Time, job => job.Submitted },
        { "finished", "When it ended.", Time with { Describe = () => Time.Describe().OrNull() }, job => job.Finished },
        { "error", "Why it failed.", TextOrNull, job => job.Error },
        { "obstacle", "What keeps an unfinished job from storing its progress.", TextOrNull, job => job.Obstacle },
        { "progress", "How far it has come.", Object(Progress), job => job },
    };

    /// <summary>Writes the fields alone, so that the caller can add more to the object.</summary>
    public static void WriteFields(Utf8JsonWriter json, JobSummary job) => Fields.Write(json, job);

    private static void WriteTime(Utf8JsonWriter json, DateTimeOffset? time)
    {
        if (time is { } value)
            json.WriteStringValue(value.UtcDateTime);
        else
            json.WriteNullValue();
    }
}

using System.Text.Json;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Http;

/// <summary>A job as the HTTP routes and <c>gainsmith jobs --json</c> show it.</summary>
internal static class JobJson
{
    /// <summary>Writes the fields alone, so that the caller can add more to the object.</summary>
    public static void WriteFields(Utf8JsonWriter json, JobSummary job)
    {
        json.WriteString("id", job.Id);
        json.WriteString("kind", Label.Of(job.Kind));
        json.WriteString("name", job.Name);
        json.WriteString("state", Label.Of(job.State));
        json.WriteString("submitted", job.Submitted.UtcDateTime);
        if (job.Finished is { } finished)
            json.WriteString("finished", finished.UtcDateTime);
        else
            json.WriteNull("finished");
        json.WriteString("error", job.Error);

        json.WriteStartObject("progress");
        json.WriteNumber("fraction", double.IsFinite(job.Fraction) ? job.Fraction : 0);
        json.WriteNumber("rowsDone", job.RowsDone);
        json.WriteNumber("rows", job.Rows);
        json.WriteNumber("startsDone", job.StartsDone);
        if (job.BestJ is { } best && double.IsFinite(best))
            json.WriteNumber("bestJ", best);
        else
            json.WriteNull("bestJ");
        json.WriteEndObject();
    }
}

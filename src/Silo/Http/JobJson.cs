using System.Text.Encodings.Web;
using System.Text.Json;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Http;

/// <summary>A job as the HTTP routes and <c>gainsmith jobs --json</c> show it.</summary>
internal static class JobJson
{
    /// <summary>Leaves quotes, × and &amp; readable. Responses carry nosniff, so no browser takes them for HTML.</summary>
    public static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Writes the fields alone, so that the caller can add more to the object.</summary>
    public static void WriteFields(Utf8JsonWriter json, JobSummary job)
    {
        json.WriteString("id", job.Id);
        json.WriteString("kind", job.KindLabel);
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
        if (job.BestJ is { } best && double.IsFinite(best) && (job.Rows == 1 || !job.IsFinished))
            json.WriteNumber("bestJ", best);
        else
            json.WriteNull("bestJ");
        json.WriteEndObject();
    }
}

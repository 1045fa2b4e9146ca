using System.Globalization;
using Gainsmith.Formats.Results;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Http;

/// <summary>Jobs as people see them, on the page of a node and in a terminal.</summary>
internal static class JobsTable
{
    public static TextTable Of(IEnumerable<JobSummary> jobs) => new(
        [
            new("id"), new("kind"), new("name"), new("state", Toned: true), new("done", Numeric: true), new("results", Numeric: true),
            new("starts", Numeric: true), new("best J", Numeric: true), new("submitted (UTC)"),
        ],
        [.. jobs.Select(Row)]);

    private static TextRow Row(JobSummary job) => new(
        [
            job.Id, job.KindLabel, job.Name, Label.Of(job.State), $"{Math.Floor(100 * job.Fraction)} %",
            $"{Display.Count(job.RowsDone)} of {Display.Count(job.Rows)}", Display.Count(job.StartsDone), Display.Number(job.Rows == 1 ? job.BestJ : null),
            job.Submitted.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        ],
        job.State switch
        {
            JobState.Done => Tone.Good,
            JobState.Cancelled => Tone.Warning,
            JobState.Failed => Tone.Bad,
            _ => Tone.Plain,
        });
}

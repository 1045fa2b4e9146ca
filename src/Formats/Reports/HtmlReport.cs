using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Reports;

/// <summary>The results of a job as one page that works offline.</summary>
internal static class HtmlReport
{
    /// <summary>The most rows of a table. More would make the page slow to open.</summary>
    public const int MostRows = 1000;

    /// <param name="writer">Where the page goes.</param>
    /// <param name="job">The job.</param>
    /// <param name="rows">Its rows, in order: all of them, or those that it finished.</param>
    public static void Write(TextWriter writer, Job job, IReadOnlyList<JobRow> rows)
    {
        var page = new HtmlPage(writer);
        string title = job.Entries is [var only] ? only.Name : Display.Count(job.Entries.Count, StudyTables.RowNoun(job));
        string subtitle = job.Kind switch
        {
            JobKind.Sweep => $"Gainsmith sweep over {string.Join(" and ", job.Axes.Select(axis => axis.Label))}",
            JobKind.Fleet => job.Shared ? "Gainsmith fleet with one shared gain" : "Gainsmith fleet",
            _ => "Gainsmith static output-feedback design",
        };
        page.Document(title, subtitle, () =>
        {
            if (rows.Count < job.RowCount())
                page.Callout($"This page has the results of {Display.Count(rows.Count)} of {Display.Count(job.RowCount(), StudyTables.RowNoun(job))}. The others were not finished.", Tone.Warning);
            if (rows.Count == 0)
                return;
            if (job.Kind == JobKind.Sweep)
                new SweepReport(page, job, rows).Write();
            else if (job.Kind == JobKind.Fleet)
                new FleetReport(page, job, rows).Write();
            else
                SolveReport.WriteAll(page, job, rows);
        });
    }

    /// <summary>The remark under a table that has been cut to <see cref="MostRows"/>.</summary>
    public static string CutRemark(int rows) =>
        rows > MostRows ? $"The table shows {Display.Count(MostRows)} of {Display.Count(rows)} rows; --out writes them all. " : "";

    /// <summary>The messages of the rows of a study, if any has one.</summary>
    public static void WriteMessages(HtmlPage page, Job job, IReadOnlyList<JobRow> rows)
    {
        List<TextRow> messages = [.. StudyTables.Messages(job, rows).Select(message => new TextRow([message.Where, message.Text]))];
        if (messages.Count > 0)
            page.Table("Messages", new([new("Where"), new("Message")], [.. messages.Take(MostRows)]), CutRemark(messages.Count), wide: true);
    }
}

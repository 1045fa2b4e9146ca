using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Studies;

internal sealed class SolveView(Job job) : StudyView(job)
{
    public override bool ShowsEachRow => true;

    protected override string Subtitle => Job.Entries.Any(entry => entry.Problem?.Controller is { IsPid: true } or { Order: > 0 })
        ? "Gainsmith controller design"
        : "Gainsmith static output-feedback design";

    public override void WriteSummary(ITextOutput output, IReadOnlyList<JobRow> rows)
    {
        if (rows.Count < 2)
            return;
        var tally = rows.CountBy(row => Spelling.Of(row.Result.Status)).Select(status => $"{Count(status.Value)} {status.Key}");
        output.Line();
        output.Line($"{Count(rows.Count, "problem")}: {string.Join(", ", tally)}.");
    }

    protected override void WriteBody(HtmlPage page, IReadOnlyList<JobRow> rows) => SolveReport.WriteAll(page, Job, rows);
}

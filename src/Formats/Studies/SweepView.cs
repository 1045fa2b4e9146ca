using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Studies;

internal sealed class SweepView(Job job) : StudyView(job)
{
    protected override string Subtitle => $"Gainsmith sweep over {string.Join(" and ", Job.Axes.Select(axis => axis.Label))}";

    protected override IEnumerable<CsvColumn> Columns =>
    [
        .. Job.Axes.Select((axis, i) => CsvColumn.Number(axis.Label, row => row.Point?[i].Value)),
        new("pareto", row => row.Pareto == true ? "true" : "false"),
    ];

    public override void WriteSummary(ITextOutput output, IReadOnlyList<JobRow> rows)
    {
        string front = $"{Count(rows.Count(row => row.Pareto == true))} on the Pareto front";
        output.Table(StudyTables.Sweep(Job, rows, BasinJump.Find(Job, rows)));
        output.Line();
        output.Line($"{Count(rows.Count, "point")}, {front}. {StudyTables.Law(rows)}".TrimEnd());
        output.Line("State and control cost are under the base weights; J is under those of the point.");
    }

    protected override void WriteBody(HtmlPage page, IReadOnlyList<JobRow> rows) => new SweepReport(page, Job, rows).Write();
}

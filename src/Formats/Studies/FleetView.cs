using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Studies;

internal sealed class FleetView(Job job) : StudyView(job)
{
    protected override string Subtitle => Job.Shared ? "Gainsmith fleet with one shared gain" : "Gainsmith fleet";

    protected override IEnumerable<CsvColumn> Columns =>
    [
        new("action", row => Spelling.Of(StudyTables.ActionOf(row))),
        CsvColumn.Number("currentJ", row => row.Advice?.CurrentJ),
        CsvColumn.Number("bestJ", row => row.Advice?.BestJ),
        CsvColumn.Number("improvement", row => row.Advice?.Improvement),
        .. Job.Shared ? [CsvColumn.Number("loss", row => row.Advice?.Loss)] : Array.Empty<CsvColumn>(),
    ];

    public override void WriteSummary(ITextOutput output, IReadOnlyList<JobRow> rows)
    {
        if (Job.Shared && rows.FirstOrDefault(row => row.Result.K is not null) is { } shared)
        {
            output.Line("The shared gain K:");
            output.Table(ResultTables.Gain(shared.Result));
            output.Line();
        }
        string Tally(UnitAction action) => $"{Count(rows.Count(row => StudyTables.ActionOf(row) == action))} {Spelling.Of(action)}";
        output.Table(StudyTables.Fleet(Job, StudyTables.UrgentFirst(rows)));
        output.Line();
        output.Line($"{Count(rows.Count, "unit")}: {string.Join(", ", StudyTables.ByUrgency.Select(Tally))}. {StudyTables.Law(rows)}".TrimEnd());
    }

    protected override void WriteBody(HtmlPage page, IReadOnlyList<JobRow> rows) => new FleetReport(page, Job, rows).Write();
}

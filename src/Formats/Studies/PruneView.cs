using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Studies;

internal sealed class PruneView(Job job) : StudyView(job)
{
    protected override string Subtitle => $"Gainsmith choice of {(Job.Pruning ?? new()).Plural}";

    protected override IEnumerable<CsvColumn> Columns =>
    [
        CsvColumn.Number("count", row => row.Front?.Count),
        CsvColumn.Number("loss", row => row.Front?.Loss),
        new("structure", row => row.Front?.Structure is { } mask ? FrontTable.Written(mask) : ""),
    ];

    public override void WriteSummary(ITextOutput output, IReadOnlyList<JobRow> rows)
    {
        var front = new FrontTable(Job, rows);
        output.Table(front.Table(withStructure: false));
        output.Line();
        output.Line($"Each row differs from the one above by what it drops and takes back. {front.Method}");
        if (rows.LastOrDefault(row =>
            row is { Result.K: not null, Front.Count: > 0 }) is not { Front.Structure: { } mask } sparsest
                || mask.RowCount * mask.ColumnCount > 100)
            return;
        output.Line();
        output.Line($"The sparsest gain, for \"structure\": {FrontTable.Written(mask)}. {StudyTables.Law(rows)}");
        output.Table(GainTable.Of(sparsest.Result, new() { Structure = mask }));
    }

    protected override void WriteBody(HtmlPage page, IReadOnlyList<JobRow> rows) => PruneReport.Write(page, new(Job, rows), rows);
}

using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Studies;

/// <summary>Where a view writes for people: lines and tables.</summary>
internal interface ITextOutput
{
    void Line(string text = "");

    void Table(TextTable table);
}

/// <summary>How the rows of a kind of job are shown: in a terminal, a table and a report.</summary>
internal abstract class StudyView(Job job)
{
    /// <summary>Whether each row is shown in full as it comes. Otherwise the rows make one table, and their descents are dropped.</summary>
    public virtual bool ShowsEachRow => false;

    protected Job Job => job;

    protected abstract string Subtitle { get; }

    /// <summary>The columns that its rows have beside those of every result.</summary>
    protected virtual IEnumerable<CsvColumn> Columns => [];

    public static StudyView Of(Job job) => job.Kind switch
    {
        JobKind.Sweep => new SweepView(job),
        JobKind.Fleet => new FleetView(job),
        JobKind.Prune => new PruneView(job),
        _ => new SolveView(job),
    };

    /// <summary>What has to be kept of a row until all are in. The descent is the bulk of it.</summary>
    public JobRow Kept(JobRow row) =>
        ShowsEachRow || row.Result.History.Count == 0 ? row : row with { Result = row.Result with { History = [] } };

    public ResultCsv OpenCsv(Stream stream) => new(stream, job, Columns);

    /// <summary>What follows the last row in a terminal.</summary>
    public abstract void WriteSummary(ITextOutput output, IReadOnlyList<JobRow> rows);

    /// <summary>One page that works offline, for all rows or for those that the job finished.</summary>
    public void WriteReport(TextWriter writer, IReadOnlyList<JobRow> rows)
    {
        var (page, study) = (new HtmlPage(writer), job.Study());
        page.Document(job.Entries is [var only] ? only.Name : Count(job.Entries.Count, study.RowNoun), Subtitle, () =>
        {
            if (rows.Count < study.RowCount && !study.ChoosesRows)
            {
                string share = $"{Count(rows.Count)} of {Count(study.RowCount, study.RowNoun)}";
                page.Callout($"This page has the results of {share}. The others were not finished.", Tone.Warning);
            }
            if (rows.Count > 0)
                WriteBody(page, rows);
        });
    }

    protected abstract void WriteBody(HtmlPage page, IReadOnlyList<JobRow> rows);
}

using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Reports;

/// <summary>What the reports of all studies share.</summary>
internal static class HtmlReport
{
    /// <summary>The most rows of a table. More would make the page slow to open.</summary>
    public const int MostRows = 1000;

    /// <summary>The remark under a table that has been cut to <see cref="MostRows"/>.</summary>
    public static string CutRemark(int rows) =>
        rows > MostRows ? $"The table shows {Display.Count(MostRows)} of {Display.Count(rows)} rows; --out writes them all. " : "";

    /// <summary>The messages of the rows of a study, if any has one.</summary>
    public static void WriteMessages(HtmlPage page, IReadOnlyList<JobRow> rows)
    {
        List<TextRow> messages = [.. StudyTables.Messages(rows).Select(message => new TextRow([message.Where, message.Text]))];
        if (messages.Count > 0)
            page.Table("Messages", new([new("Where"), new("Message")], [.. messages.Take(MostRows)]), CutRemark(messages.Count), wide: true);
    }
}

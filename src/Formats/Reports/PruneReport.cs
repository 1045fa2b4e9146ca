using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using OxyPlot;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Reports;

/// <summary>The report of a prune.</summary>
internal static class PruneReport
{
    /// <summary>A table shows so many parts by name. More get a chart, for some of the rows.</summary>
    private const int MostParts = 24, Patterns = 4;

    public static void Write(HtmlPage page, FrontTable front, IReadOnlyList<JobRow> rows)
    {
        List<JobRow> solved = [.. rows.Where(row => row.Front?.Structure is not null)];
        string Fewest(double loss) => solved.LastOrDefault(row => row.Front!.Loss <= loss) is { } row
            ? Count(row.Front!.Count) : Absent;
        page.Tiles(
            ("Unpruned J", Number(rows[0].Result.J, 7), Tone.Plain),
            (front.Counted, Count(rows[0].Front?.Count ?? 0), Tone.Plain),
            ("Fewest within 1 %", Fewest(0.01), Tone.Plain),
            ("Fewest within 10 %", Fewest(0.1), Tone.Plain),
            ("Fewest with a gain", Fewest(double.PositiveInfinity), Tone.Plain));
        page.Cards(() =>
        {
            if (solved.Count > 1)
            {
                page.Figure("Loss against count", Losses(front, solved), $"J over the unpruned J, less 1. {front.Method}");
                WritePatterns(page, front, solved);
            }
            page.Table("Structures", front.Table(withStructure: true),
                "Each row differs from the one above by what it drops and takes back.", wide: true);
            HtmlReport.WriteMessages(page, rows);
        });
    }

    private static PlotModel Losses(FrontTable front, List<JobRow> solved)
    {
        List<DataPoint> points = solved.ConvertAll(row => new DataPoint(row.Front!.Count, 100 * row.Front.Loss!.Value));

        // A logarithmic axis has no place for the unpruned row, nor for a loss that is all rounding.
        bool isSteep = Chart.SpansDecades(points.Select(point => point.Y).Where(loss => loss > 1e-3));
        points.RemoveAll(point => isSteep && !(point.Y > 1e-3));
        var counts = Chart.Fitting($"{front.Counted} kept", points.Select(point => point.X));
        counts.MinimumMajorStep = 1;
        var chart = Chart.Create(counts, isSteep ? Chart.Logarithmic("Loss in %") : Chart.Linear("Loss in %"));
        chart.Series.Add(Chart.Curve(0, null, points));
        chart.Series.Add(Chart.Dots(null, Chart.Colour(0), MarkerType.Circle, points, points.Count > 60 ? 2 : 3.5));
        return chart;
    }

    private static void WritePatterns(HtmlPage page, FrontTable front, List<JobRow> solved)
    {
        if (front.Space.Parts.Length <= MostParts)
        {
            List<HashSet<int>> kept = solved.ConvertAll(row => front.Kept(row).ToHashSet());
            TextColumn[] columns = [new(front.Counted),
                .. solved.Select(row => new TextColumn(Count(row.Front!.Count), Numeric: true))];
            var lines = Enumerable.Range(0, front.Space.Parts.Length)
                .Select(part => new TextRow([front.NameOf(part), .. kept.Select(parts => parts.Contains(part) ? "■" : "·")]));
            page.Table("Pattern of K along the front", new(columns, [.. lines]),
                "A column for each count; a square is kept.", wide: solved.Count > 8);
            return;
        }
        foreach (JobRow row in Enumerable.Range(1, Patterns).Select(i => solved[(solved.Count - 1) * i / (Patterns + 1)]).Distinct())
        {
            var mask = row.Front!.Structure!;
            var (across, down) = (Chart.Linear("Column of K"), Chart.Linear("Row of K"));
            (across.Minimum, across.Maximum, across.MinimumMajorStep) = (0.5, mask.ColumnCount + 0.5, 1);
            (down.Minimum, down.Maximum, down.MinimumMajorStep, down.StartPosition, down.EndPosition) =
                (0.5, mask.RowCount + 0.5, 1, 1, 0);
            var chart = Chart.Create(across, down);
            var entries = mask.EnumerateIndexed().Where(entry => entry.Item3 != 0)
                .Select(entry => new DataPoint(entry.Item2 + 1, entry.Item1 + 1));
            chart.Series.Add(Chart.Dots(null, Chart.Colour(0), MarkerType.Square, entries,
                Math.Clamp(120.0 / Math.Max(mask.RowCount, mask.ColumnCount), 1, 8)));
            page.Figure($"Pattern of K with {Count(row.Front.Count)} kept", chart, $"Its loss is {Percent(row.Front.Loss)}.");
        }
    }
}

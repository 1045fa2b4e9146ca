using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Reports;

/// <summary>The report of a sweep.</summary>
internal sealed class SweepReport(HtmlPage page, Job job, IReadOnlyList<JobRow> rows)
{
    private const int JumpsNamed = 3;

    private readonly SweepGrid _grid = new(job.Axes);
    private readonly IReadOnlyList<BasinJump> _jumps = BasinJump.Find(job, rows);
    private readonly List<JobRow> _solved = [.. rows.Where(row => row.Result.K is not null)];

    public void Write()
    {
        page.Tiles(
            ("Points", Count(rows.Count), Tone.Plain),
            ("On the Pareto front", Count(rows.Count(row => row.Pareto == true)), Tone.Plain),
            ("Jumps to another minimum", Count(_jumps.Count), _jumps.Count > 0 ? Tone.Warning : Tone.Plain),
            ("Without a gain", Count(rows.Count - _solved.Count), _solved.Count < rows.Count ? Tone.Bad : Tone.Plain));
        if (_jumps.Count > 0)
        {
            string places = string.Join("; ", _jumps.Take(JumpsNamed).Select(jump => $"between {Point(jump.From)} and {Point(jump.To)}"));
            page.Callout($"The best gain jumps to another basin {places}{(_jumps.Count > JumpsNamed ? "; and elsewhere" : "")}. Do not interpolate K across a jump.", Tone.Warning);
        }
        page.Cards(() =>
        {
            if (_solved.Count > 0)
                WriteCharts();
            var table = StudyTables.Sweep(job, Sample(), _jumps);
            page.Table("Points", table, $"{HtmlReport.CutRemark(rows.Count)}J is under the weights of the point. {StudyTables.Law(rows)}", wide: true);
            HtmlReport.WriteMessages(page, rows);
        });
    }

    private void WriteCharts()
    {
        if (_solved.Exists(row => row.Result.StateCost is not null))
            page.Figure("Trade-off", StudyCharts.TradeOff(_solved, _jumps),
                "Both costs are under the base weights, so that points compare. Lower left is better.");
        int[] varied = [.. Enumerable.Range(0, job.Axes.Count).Where(axis => job.Axes[axis].Values.Count > 1).DefaultIfEmpty(0)];
        // Each chart shows one or two axes, and holds the others at a point in the middle.
        var centre = _solved.MinBy(row => varied.Sum(axis => Math.Abs(((_grid.Coordinate(row.Index, axis) + 0.5) / job.Axes[axis].Values.Count) - 0.5)))!;
        if (varied is [int across, int up, ..])
            WriteHeatMap(centre, across, up);
        foreach (int axis in varied)
            WriteAlong(centre, axis, withCost: varied.Length == 1);
    }

    private void WriteAlong(JobRow centre, int position, bool withCost)
    {
        var axis = job.Axes[position];
        List<JobRow> line = [.. rows.Where(row => Shares(row, centre, position))];
        List<Result> results = [.. line.Select(row => row.Result).Where(result => result.K is not null)];
        var k = centre.Result.K!;
        var entries = from i in Enumerable.Range(0, k.RowCount)
                      from j in Enumerable.Range(0, k.ColumnCount)
                      let size = results.Max(result => Math.Abs(result.K![i, j]))
                      where size > 0
                      orderby size descending
                      select new Cell("K", i, j);
        List<Cell> cells = [.. entries];
        var gains = cells.Take(Chart.MostCurves).OrderBy(cell => (cell.Row, cell.Column))
            .Select(cell => ((string?)GainTable.NameOf(centre.Result, cell.Row, cell.Column),
                (Func<JobRow, double?>)(row => row.Result.K?[cell.Row, cell.Column])));
        string held = Held(centre, position);
        void Figure(string title, OxyPlot.Axes.Axis vertical, IEnumerable<(string?, Func<JobRow, double?>)> figures, string caption) =>
            page.Figure($"{title} against {axis.Label}", StudyCharts.Along(axis, position, line, _jumps, vertical, figures), caption + held);

        Figure("Gains", Chart.Linear("Gain"), gains,
            $"For {GainTable.Law(centre.Result)}." + (cells.Count > Chart.MostCurves
                ? $" The {Chart.MostCurves} largest of {Count(cells.Count)} entries are shown."
                : ""));
        if (withCost)
            Figure("Cost", Chart.Fitting("J", results.Select(result => result.J ?? 0)), [(null, row => row.Result.J)], "Under the weights of each point.");
        bool sampled = centre.Result.SpectralRadius is not null;
        Figure("Slowest pole", Chart.Linear(sampled ? "Modulus" : "Real part"), [(null, row => row.Result.SpectralRadius ?? row.Result.SpectralAbscissa)], "Lower is faster.");
    }

    private void WriteHeatMap(JobRow centre, int across, int up)
    {
        (int, int) Place(JobRow row) => (_grid.Coordinate(row.Index, across), _grid.Coordinate(row.Index, up));

        var costs = rows.Where(row => Shares(row, centre, across, up)).ToDictionary(Place, row => row.Result.J);
        var borders = from jump in _jumps
                      where Shares(jump.From, centre, across, up) && Shares(jump.To, centre, across, up)
                      let ends = (From: Place(jump.From), To: Place(jump.To))
                      select ((ends.From.Item1 + ends.To.Item1) / 2.0, (ends.From.Item2 + ends.To.Item2) / 2.0);
        page.Figure("Heat map of J", StudyCharts.HeatMap(job.Axes[across], job.Axes[up], "J", (i, j) => costs.GetValueOrDefault((i, j)), borders),
            "Under the weights of each point. A white cell has no gain." + Held(centre, across, up));
    }

    private bool Shares(JobRow row, JobRow centre, params int[] free) =>
        Enumerable.Range(0, job.Axes.Count).All(axis => free.Contains(axis) || _grid.Coordinate(row.Index, axis) == _grid.Coordinate(centre.Index, axis));

    private static string Held(JobRow centre, params int[] free) =>
        centre.Point!.Where((_, axis) => !free.Contains(axis)).ToList() is [_, ..] held ? $" At {Point(centre with { Point = held })}." : "";

    // Of a long sweep, the table takes the points that need a look and then points evenly spread.
    private IEnumerable<JobRow> Sample()
    {
        if (rows.Count <= HtmlReport.MostRows)
            return rows;
        List<JobRow> notable = [.. _jumps.Select(jump => jump.To).Concat(rows.Where(row => row.Result.Status != Status.Converged)).DistinctBy(row => row.Index).Take(HtmlReport.MostRows / 2)];
        List<JobRow> others = [.. rows.ExceptBy(notable.Select(row => row.Index), row => row.Index)];
        int room = HtmlReport.MostRows - notable.Count;
        return notable.Concat(Enumerable.Range(0, room).Select(i => others[(int)(i * (others.Count - 1L) / (room - 1))])).OrderBy(row => row.Index);
    }
}

using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;
using Axis = Gainsmith.Numerics.Studies.Axis;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>The charts of a sweep or a fleet.</summary>
internal static class StudyCharts
{
    private const int FewPoints = 60;
    private const int MostCells = 250;
    private const string JumpTitle = "Jump to another minimum";

    public static string TitleOf(Axis axis) => axis.Cell is null ? $"Factor on {axis.Label}" : axis.Label;

    public static PlotModel TradeOff(IReadOnlyList<JobRow> solved, IReadOnlyList<BasinJump> jumps)
    {
        static DataPoint Point(JobRow row) => new(row.Result.ControlCost ?? double.NaN, row.Result.StateCost ?? double.NaN);

        var chart = Chart.Create(Chart.Fitting("Control cost", solved.Select(row => Point(row).X)), Chart.Fitting("State cost", solved.Select(row => Point(row).Y)));
        List<JobRow> front = [.. solved.Where(row => row.Pareto == true).OrderBy(row => Point(row).X)];
        var crossesJump = JumpTest(jumps);
        double size = solved.Count <= FewPoints ? 3.5 : 2;
        chart.Series.Add(Chart.Dots("Dominated", Chart.Grey, MarkerType.Circle, solved.Where(row => row.Pareto != true).Select(Point), size));
        var line = Chart.Curve(0, null, front.SelectMany((row, i) => i > 0 && crossesJump(front[i - 1], row) ? [DataPoint.Undefined, Point(row)] : new[] { Point(row) }));
        line.StrokeThickness = 1;
        chart.Series.Add(line);
        chart.Series.Add(Chart.Dots("Pareto front", Chart.Colour(0), MarkerType.Circle, front.Select(Point), size));
        chart.Series.Add(Chart.Dots(JumpTitle, Chart.Alarm, MarkerType.Diamond, jumps.SelectMany(jump => (DataPoint[])[Point(jump.From), Point(jump.To)]), size + 1));
        return chart;
    }

    /// <summary>Figures along one axis of a sweep. A curve breaks where the best minimum changes.</summary>
    public static PlotModel Along(Axis axis, int position, IReadOnlyList<JobRow> line, IReadOnlyList<BasinJump> jumps, OxyPlot.Axes.Axis vertical,
        IEnumerable<(string? Title, Func<JobRow, double?> Value)> figures)
    {
        double X(JobRow row) => row.Point![position].Value;

        var chart = Chart.Create(Chart.Fitting(TitleOf(axis), axis.Values), vertical);
        var onLine = line.Select(row => row.Index).ToHashSet();
        List<BasinJump> crossed = [.. jumps.Where(jump => jump.Axis == position && onLine.Contains(jump.To.Index))];
        var breaks = crossed.Select(jump => Math.Max(X(jump.From), X(jump.To))).ToHashSet();
        foreach (var (title, value) in figures)
        {
            var points = line.OrderBy(X).Select(row => new DataPoint(X(row), value(row) ?? double.NaN));
            var curve = Chart.Curve(chart.Series.Count, title, points.SelectMany(point => breaks.Contains(point.X) ? [DataPoint.Undefined, point] : new[] { point }));
            curve.MarkerType = line.Count <= FewPoints ? MarkerType.Circle : MarkerType.None;
            chart.Series.Add(curve);
        }
        foreach (var jump in crossed.Take(FewPoints))
            chart.Annotations.Add(Chart.Rule(LineAnnotationType.Vertical, (X(jump.From) + X(jump.To)) / 2, Chart.Alarm));
        if (crossed.Count > 0)
            chart.Series.Add(new LineSeries { Title = JumpTitle, Color = Chart.Alarm, LineStyle = LineStyle.Dash, StrokeThickness = 1 });
        return chart;
    }

    /// <summary>A figure over two axes, a cell per point. The cell of a point without a gain stays white.</summary>
    public static PlotModel HeatMap(Axis across, Axis up, string title, Func<int, int, double?> figure, IEnumerable<(double Across, double Up)> jumps)
    {
        // A finer grid than the picture has room for is sampled.
        double[,] cells = new double[Math.Min(across.Values.Count, MostCells), Math.Min(up.Values.Count, MostCells)];
        for (int i = 0; i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
                cells[i, j] = figure((int)((long)i * across.Values.Count / cells.GetLength(0)), (int)((long)j * up.Values.Count / cells.GetLength(1))) ?? double.NaN;
        }
        bool log = Chart.SpansDecades(cells.Cast<double>().Where(double.IsFinite));
        for (int i = 0; log && i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
                cells[i, j] = Math.Log10(cells[i, j]);
        }

        var chart = Chart.Create(Positions(across), Positions(up));
        var scale = Chart.Style(new LinearColorAxis { Position = AxisPosition.Right, Palette = OxyPalettes.Viridis(64), InvalidNumberColor = OxyColors.White }, title);
        (scale.MajorGridlineStyle, scale.MinimumPadding, scale.MaximumPadding, scale.IntervalLength) = (LineStyle.None, 0, 0, 40);
        scale.LabelFormatter = value => log ? Chart.Label(Math.Pow(10, value), 2) : Chart.Label(value, 6);
        chart.Axes.Add(scale);
        chart.Series.Add(new HeatMapSeries
        {
            X0 = -0.5,
            X1 = across.Values.Count - 0.5,
            Y0 = -0.5,
            Y1 = up.Values.Count - 0.5,
            CoordinateDefinition = HeatMapCoordinateDefinition.Edge,
            Interpolate = false,
            RenderMethod = cells.Length <= 900 ? HeatMapRenderMethod.Rectangles : HeatMapRenderMethod.Bitmap,
            EdgeRenderingMode = EdgeRenderingMode.PreferSpeed,
            Data = cells,
        });
        chart.Series.Add(Chart.Dots(JumpTitle, Chart.Alarm, MarkerType.Diamond, jumps.Select(jump => new DataPoint(jump.Across, jump.Up)), 3));
        return chart;
    }

    /// <summary>How many units have each value of a fraction, in per cent.</summary>
    public static PlotModel Spread(string title, IReadOnlyList<double> fractions, double? threshold)
    {
        double low = Math.Min(0, 100 * fractions.Min()), high = 100 * Math.Max(fractions.Max(), Math.Max(1.5 * threshold ?? 0, 1e-3));
        double width = (high - low) / Math.Clamp(2 * (int)Math.Sqrt(fractions.Count), 12, 50);

        // Bins are counted from the threshold, so that none holds units from both of its sides.
        double edge = 100 * threshold ?? low;
        if (edge - low >= width)
            width = (edge - low) / Math.Round((edge - low) / width);
        int first = Math.Min(edge > low ? -1 : 0, (int)Math.Floor(((low - edge) / width) + 1e-9)), last = (int)Math.Ceiling(((high - edge) / width) - 1e-9) - 1;
        var units = Chart.Linear("Units");
        (units.Minimum, units.MinimumMajorStep) = (0, 1);
        var chart = Chart.Create(Chart.Linear($"{title} (%)"), units);
        var bars = new HistogramSeries { FillColor = Chart.Colour(0), StrokeColor = OxyColors.White, StrokeThickness = 1 };
        var counts = fractions.CountBy(fraction => Math.Clamp((int)Math.Floor(((100 * fraction) - edge) / width), first, last)).ToDictionary();
        for (int bin = first; bin <= last; bin++)
        {
            double from = Math.Max(low, edge + (bin * width)), to = edge + ((bin + 1) * width);
            bars.Items.Add(new HistogramItem(from, to, counts.GetValueOrDefault(bin) * (to - from), counts.GetValueOrDefault(bin)));
        }
        chart.Series.Add(bars);
        if (threshold is { } limit)
        {
            var rule = Chart.Rule(LineAnnotationType.Vertical, 100 * limit, Chart.Alarm);
            rule.Layer = AnnotationLayer.AboveSeries;
            chart.Annotations.Add(rule);
        }
        return chart;
    }

    public static PlotModel CurrentAgainstBest(IReadOnlyList<UnitAdvice> units)
    {
        var chart = Chart.Create(Chart.Fitting("Best J", units.Select(unit => unit.BestJ ?? 0)), Chart.Fitting("Current J", units.Select(unit => unit.CurrentJ ?? 0)));
        chart.Annotations.Add(new FunctionAnnotation { Equation = best => best, Color = Chart.Grey, LineStyle = LineStyle.Dash, Layer = AnnotationLayer.BelowSeries });
        foreach (var (action, colour) in ((UnitAction, int)[])[(UnitAction.Keep, 2), (UnitAction.Retune, 1)])
        {
            var points = units.Where(unit => unit.Action == action).Select(unit => new DataPoint(unit.BestJ ?? double.NaN, unit.CurrentJ ?? double.NaN));
            chart.Series.Add(Chart.Dots(Spelling.Of(action), Chart.Colour(colour), MarkerType.Circle, points, units.Count <= FewPoints ? 4 : 2));
        }
        return chart;
    }

    /// <summary>Whether a jump lies between two points. Along a single axis they need not be neighbours.</summary>
    private static Func<JobRow, JobRow, bool> JumpTest(IReadOnlyList<BasinJump> jumps)
    {
        var pairs = jumps.Select(jump => (jump.From.Index, jump.To.Index)).ToHashSet();
        List<int> landings = [.. jumps.Where(jump => jump.To.Point is [_]).Select(jump => jump.To.Index).Order()];
        int Basin(JobRow row) => landings.BinarySearch(row.Index) is var at && at >= 0 ? at + 1 : ~at;
        return (a, b) => Basin(a) != Basin(b) || pairs.Contains((a.Index, b.Index)) || pairs.Contains((b.Index, a.Index));
    }

    // The values of an axis may be any list, so cells are evenly spaced and labelled by their values.
    private static LinearAxis Positions(Axis axis)
    {
        var positions = Chart.Style(new LinearAxis { Minimum = -0.5, Maximum = axis.Values.Count - 0.5, MinimumMajorStep = 1 }, TitleOf(axis));
        positions.MajorGridlineStyle = LineStyle.None;
        positions.LabelFormatter = at => Math.Round(at) is var i && i >= 0 && i < axis.Values.Count ? Chart.Label(axis.Values[(int)i], 3) : "";
        return positions;
    }
}

using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using OxyPlot;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>The signals of a step response, with those of another controller dashed in the same colours.</summary>
internal static class StepChart
{
    public const int MostSignals = Chart.MostCurves / 2;

    private const int MostHeld = 200, Slices = 350;

    public static PlotModel Of(
        char symbol, IReadOnlyList<string>? names, Trace[][] tuned, Trace[][]? other, string? otherName, bool diverges,
        double duration)
    {
        var (time, vertical) = (Chart.Linear("Time (s)"), Chart.Linear($"{symbol}"));
        (time.Minimum, time.Maximum) = (0, duration);
        var chart = Chart.Create(time, vertical);
        var shown = tuned.Select(signal => Points(signal, duration)).Index()
            .OrderByDescending(signal => signal.Item.Max(point => Math.Abs(point.Y))).Take(MostSignals)
                .OrderBy(signal => signal.Index).ToList();

        // A response that grows without end is drawn until it is well outside the tuned ones.
        double reach = diverges ? 2.5 * shown.Max(signal => signal.Item.Max(point => Math.Abs(point.Y))) : double.PositiveInfinity;
        foreach (var (colour, (i, points)) in shown.Index())
        {
            string name = SignalNames.Of(names, symbol, i);
            chart.Series.Add(Chart.Curve(colour, name, points));
            if (other is null)
                continue;
            var before = Chart.Curve(colour, shown.Count == 1 ? otherName : null, Within(Points(other[i], duration), reach));
            (before.LineStyle, before.StrokeThickness) = (LineStyle.Dash, 1.2);
            chart.Series.Add(before);
        }
        return chart;
    }

    /// <summary>From rest to the first point past the duration, as stairs where few samples are held.</summary>
    private static List<DataPoint> Points(Trace[] signal, double duration)
    {
        bool held = duration <= MostHeld * signal[0].SampleTime;
        List<DataPoint> points = [new(0, 0)];
        foreach (var (time, value) in signal.SelectMany(trace => trace.Times.Zip(trace.Values)).TakeWhile(_ => points[^1].X <= duration))
        {
            if (held)
                points.Add(new(time, points[^1].Y));
            points.Add(new(time, value));
        }

        // The times crowd at the start, so thinning goes by time. The lowest and the highest point of a slice keep every peak.
        var slices = points[2..].GroupBy(point => Math.Floor(Slices * point.X / duration));
        return held
            ? points
            : [.. points[..2], .. slices.SelectMany(slice => slice.Intersect([slice.MinBy(Height), slice.MaxBy(Height)]))];
    }

    private static double Height(DataPoint point) => point.Y;

    private static List<DataPoint> Within(List<DataPoint> points, double reach) =>
        points.FindIndex(point => Math.Abs(point.Y) > reach) is >= 0 and var last
            ? [.. points[..last], new(points[last].X, Math.CopySign(reach, points[last].Y))]
            : points;
}

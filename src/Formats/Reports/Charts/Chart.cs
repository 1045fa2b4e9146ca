using System.Globalization;
using Gainsmith.Formats.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>The look that all charts share. No text of a user's goes into a chart: the plotting library would take it for markup.</summary>
internal static class Chart
{
    /// <summary>The most curves in a chart. More could not be told apart.</summary>
    public const int MostCurves = 12;

    private const int LongestLegend = 40;
    private const int MostPoints = 800;

    public static readonly OxyColor Grey = OxyColor.Parse("#8a94a0"), Alarm = OxyColor.Parse("#d55e00");
    private static readonly OxyColor Ink = OxyColor.Parse("#39424e"), Grid = OxyColor.Parse("#e8ebef");

    // After Okabe and Ito, so that colour-blind readers can tell them apart.
    private static readonly OxyColor[] Colours = [.. "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #39424e".Split(' ').Select(OxyColor.Parse)];

    public static OxyColor Colour(int index) => Colours[index % Colours.Length];

    public static PlotModel Create(Axis x, Axis y)
    {
        var model = new PlotModel
        {
            DefaultFont = "Helvetica", // The exporter knows the widths of its letters, which Arial shares.
            DefaultFontSize = 12,
            TextColor = Ink,
            PlotAreaBorderColor = Grey,
            Padding = new OxyThickness(8, 8, 16, 8),
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendMargin = 2,
            LegendPadding = 2,
            LegendItemSpacing = 8,
            LegendSymbolLength = 18,
        });
        (x.Position, y.Position) = (AxisPosition.Bottom, AxisPosition.Left);
        y.IntervalLength = 40;
        model.Axes.Add(x);
        model.Axes.Add(y);
        return model;
    }

    public static Axis Linear(string title) => Style(new LinearAxis(), title);

    public static Axis Logarithmic(string title) => Style(new LogarithmicAxis(), title);

    /// <summary>A logarithmic axis where the values are positive and span decades, and a linear one elsewhere.</summary>
    public static Axis Fitting(string title, IEnumerable<double> values) => SpansDecades(values) ? Logarithmic(title) : Linear(title);

    public static bool SpansDecades(IEnumerable<double> values) => values.ToList() is [_, ..] all && all.Min() > 0 && all.Max() > 30 * all.Min();

    public static T Style<T>(T axis, string title) where T : Axis
    {
        axis.Title = title;
        axis.AxisTitleDistance = 8;
        axis.TicklineColor = Grey;
        axis.MinorTickSize = 0;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = Grid;
        axis.MinimumPadding = axis.MaximumPadding = 0.04;
        axis.LabelFormatter = value => Label(value, 6);
        return axis;
    }

    /// <summary>A number at a tick: 1000 and 1e-7 rather than 1e+03 and 1e-07.</summary>
    public static string Label(double value, int digits) =>
        Display.Number(double.Parse(value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
            .Replace("e+0", "e", StringComparison.Ordinal).Replace("e+", "e", StringComparison.Ordinal).Replace("e-0", "e-", StringComparison.Ordinal);

    /// <summary>The curve with this index. A point that is not finite breaks it.</summary>
    public static LineSeries Curve(int index, string? title, IEnumerable<DataPoint> points)
    {
        var curve = new LineSeries
        {
            Title = title is null ? null : Legend(title),
            Color = Colour(index),
            MarkerFill = Colour(index),
            MarkerSize = 2.5,
            StrokeThickness = 1.8,
            LineStyle = index < Colours.Length ? LineStyle.Solid : LineStyle.Dot,
            MinimumSegmentLength = 1,
        };
        curve.Points.AddRange(Envelope([.. points.Select(point => double.IsFinite(point.X + point.Y) ? point : DataPoint.Undefined)]));
        return curve;
    }

    /// <summary>Adds the curves of the same chart for another gain, dashed, in the colours of their namesakes.</summary>
    public static PlotModel Beside(this PlotModel chart, PlotModel? other)
    {
        static IEnumerable<LineSeries> Curves(PlotModel? model) =>
            model?.Series.OfType<LineSeries>().Where(curve => Colours.Contains(curve.Color)) ?? [];
        var namesakes = Curves(other).ToLookup(curve => curve.Title);
        foreach (var (curve, namesake) in Curves(chart).GroupBy(curve => curve.Title).SelectMany(same => same.Zip(namesakes[same.Key])).ToList())
        {
            var dashed = new LineSeries { Color = curve.Color, LineStyle = LineStyle.Dash, StrokeThickness = 1.2, MinimumSegmentLength = 1 };
            dashed.Points.AddRange(namesake.Points);
            chart.Series.Add(dashed);
        }
        return chart;
    }

    public static ScatterSeries Dots(string? title, OxyColor colour, MarkerType marker, IEnumerable<DataPoint> points, double size = 3.5)
    {
        bool stroked = marker is MarkerType.Cross or MarkerType.Plus;
        var dots = new ScatterSeries
        {
            Title = title,
            MarkerType = marker,
            MarkerSize = size,
            MarkerFill = colour,
            MarkerStroke = colour,
            MarkerStrokeThickness = stroked ? 1.5 : 0,
            BinSize = 2, // Of the dots on one spot only one is drawn, which keeps a page of 10,000 small.
        };
        dots.Points.AddRange(points.Where(point => double.IsFinite(point.X + point.Y)).Select(point => new ScatterPoint(point.X, point.Y)));
        dots.RenderInLegend = dots.Points.Count > 0;
        return dots;
    }

    /// <summary>A dashed line for a limit or a reference. It does not widen the axes.</summary>
    public static LineAnnotation Rule(LineAnnotationType type, double at, OxyColor colour) =>
        new() { Type = type, X = at, Y = at, Color = colour, LineStyle = LineStyle.Dash, Layer = AnnotationLayer.BelowSeries };

    // Keeps the lowest and the highest point of each stretch, so that thinning loses no peak.
    private static IEnumerable<DataPoint> Envelope(DataPoint[] points) => points.Length <= MostPoints
        ? points
        : points.Chunk((2 * points.Length / MostPoints) + 1)
            .SelectMany(stretch => stretch.Intersect([stretch.MinBy(point => point.Y), stretch.MaxBy(point => point.Y)]))
            .Prepend(points[0]).Append(points[^1]);

    /// <summary>A user's name as plain text: short, valid in XML, and without the _{ and ^{ that the library sets as scripts.</summary>
    private static string Legend(string title)
    {
        var runes = Display.Harmless(title).EnumerateRunes().Where(rune => rune.Value is not (0xFFFE or 0xFFFF)).ToList();
        string text = string.Concat(runes.Take(LongestLegend)) + (runes.Count > LongestLegend ? "…" : "");
        return text.Replace("{", "\u2060{", StringComparison.Ordinal);
    }
}

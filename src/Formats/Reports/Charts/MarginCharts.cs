using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>The charts of a loop's poles and robustness, each with the limits of the problem in red.</summary>
internal static class MarginCharts
{
    private const int EdgePoints = 120;

    /// <summary>The half width of a Nyquist chart. A curve is cut where it is far outside.</summary>
    private const double View = 2;

    public static PlotModel Poles(
        Problem problem, IEnumerable<Complex> open, IEnumerable<Complex> closed, IEnumerable<Complex> pinned)
    {
        var chart = Chart.Create(Chart.Linear("Real part"), Chart.Linear("Imaginary part"));
        double step = problem.SampleTime;
        if (step > 0)
        {
            chart.PlotType = PlotType.Cartesian;
            chart.Series.Add(Edge("Edge of stability", Chart.Grey, Circle(0, 1)));
        }
        else
        {
            chart.Annotations.Add(Chart.Rule(LineAnnotationType.Vertical, 0, Chart.Grey));

            // An unseen dot keeps that line in view.
            chart.Series.Add(Chart.Dots(null, OxyColors.Transparent, MarkerType.None, [new(0, 0)]));
        }
        double height = step > 0 ? Math.PI / step
            : 1.1 * open.Concat(closed).Concat(pinned).Select(pole => Math.Abs(pole.Imaginary)).Append(0).Max();
        double width = 1.1 * closed.Concat(pinned).Select(pole => -pole.Real).Append(problem.MinDecayRate).Max();
        var edges = RegionEdges(problem, step > 0 ? height : Math.Max(height, width / 2), step > 0 ? double.PositiveInfinity : width);
        foreach (var ((name, edge), style) in edges.Zip([LineStyle.Dash, LineStyle.Dot, LineStyle.Solid]))
            chart.Series.Add(Edge(name, Chart.Alarm, edge.Select(s => step > 0 ? Complex.Exp(s * step) : s), style));
        chart.Series.Add(Chart.Dots("Open loop", Chart.Colour(1), MarkerType.Cross, open.Select(Point), 4));
        var rings = Chart.Dots("Pinned", Chart.Grey, MarkerType.Circle, pinned.Select(Point), 5);
        (rings.MarkerFill, rings.MarkerStrokeThickness) = (OxyColors.Transparent, 1.5);
        chart.Series.Add(rings);
        chart.Series.Add(Chart.Dots("Closed loop", Chart.Colour(0), MarkerType.Circle, closed.Select(Point)));
        return chart;
    }

    public static PlotModel Sensitivity(Problem problem, IEnumerable<ModelMargins> models)
    {
        var (frequency, gain) = (Chart.Logarithmic("Frequency (rad/s)"), Chart.Linear("Sensitivity"));
        (frequency.MinimumPadding, frequency.MaximumPadding, gain.Minimum) = (0, 0, 0);
        var chart = Chart.Create(frequency, gain);
        foreach (ModelMargins model in models)
        {
            IEnumerable<DataPoint> points = model.Sensitivity.Select(point => new DataPoint(point.Frequency, point.Gain));
            chart.Series.Add(Chart.Curve(chart.Series.Count, model.Name.Length > 0 ? model.Name : null, points));
        }
        double[] frequencies = [.. models.SelectMany(model => model.Sensitivity).Select(point => point.Frequency)];
        if (problem.MaxSensitivity is { } limit && frequencies.Length > 0)
            chart.Series.Add(Edge("maxSensitivity", Chart.Alarm, [new(frequencies.Min(), limit), new(frequencies.Max(), limit)]));
        return chart;
    }

    /// <summary>A loop gain has to keep out of the disk of its margins and, in one loop, of that of its sensitivity.</summary>
    public static PlotModel Nyquist(Problem problem, ModelMargins model, IReadOnlyList<string>? names, bool isOneLoop)
    {
        var (real, imaginary) = (Chart.Linear("Real part"), Chart.Linear("Imaginary part"));
        (real.Minimum, real.Maximum, imaginary.Minimum, imaginary.Maximum) = (-1 - View, View - 1, -View, View / 2);
        var chart = Chart.Create(real, imaginary);
        chart.PlotType = PlotType.Cartesian;
        foreach (var (i, input) in model.Inputs.Take(Chart.MostCurves).Index())
        {
            var points = input.Classical.LoopGain.Select(point => point.Value.Magnitude < 20 * View ? Point(point.Value)
                : DataPoint.Undefined);
            chart.Series.Add(Chart.Curve(i, SignalNames.Of(names, 'u', i), points));
        }
        if (isOneLoop && problem.MaxSensitivity is { } peak)
            chart.Series.Add(Edge("maxSensitivity", Chart.Alarm, Circle(-1, 1 / peak)));
        if (Robustness.Disk(problem) is > 0 and var disk)
        {
            // 1 + fL = 0 for a factor f = (1 + δ)/(1 − δ) with |δ| = α/2.
            var edge = Circle(0, disk / 2).Select(delta => (delta - 1) / (delta + 1));
            chart.Series.Add(Edge("Least disk margin", Chart.Alarm, edge, LineStyle.Dot));
        }
        chart.Series.Add(Chart.Dots(null, Chart.Alarm, MarkerType.Plus, [new(-1, 0)], 5));
        return chart;
    }

    /// <summary>The edges of the pole region in the s-plane, as far as a chart of this height and width reaches.</summary>
    private static IEnumerable<(string Name, IEnumerable<Complex> Edge)> RegionEdges(Problem problem, double height, double width)
    {
        if (problem.MinDecayRate > 0)
            yield return ("minDecayRate", Along(share => new(-problem.MinDecayRate, share * height)));
        if (problem.MinDamping is { } damping)
        {
            var ray = new Complex(-damping, Math.Sqrt(1 - damping * damping));
            double length = Math.Min(Math.Min(height / ray.Imaginary, width / damping), 1e3 * height);
            yield return ("minDamping",
                Along(share => length * Math.Abs(share) * new Complex(ray.Real * Math.Abs(share), ray.Imaginary * share)));
        }
        if (problem.MaxFrequency is { } size && !(size > 3 * (height + width)))
        {
            var arc = Along(share => -Complex.FromPolarCoordinates(size, share * Math.PI / 2));
            yield return ("maxFrequency", arc.Where(s => problem.SampleTime == 0 || Math.Abs(s.Imaginary) <= height));
        }
    }

    /// <summary>A curve at shares from −1 to 1.</summary>
    private static IEnumerable<Complex> Along(Func<double, Complex> curve) =>
        Enumerable.Range(0, EdgePoints + 1).Select(i => curve(2.0 * i / EdgePoints - 1));

    private static IEnumerable<Complex> Circle(double centre, double radius) =>
        Along(share => centre + Complex.FromPolarCoordinates(radius, share * Math.PI));

    private static DataPoint Point(Complex value) => new(value.Real, value.Imaginary);

    private static LineSeries Edge(string title, OxyColor colour, IEnumerable<Complex> points, LineStyle style = LineStyle.Dash)
    {
        var edge = new LineSeries { Title = title, Color = colour, StrokeThickness = 1.2, LineStyle = style };
        edge.Points.AddRange(points.Select(Point));
        return edge;
    }
}

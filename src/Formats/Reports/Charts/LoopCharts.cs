using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>The charts of one solved problem.</summary>
internal static class LoopCharts
{
    /// <summary>The signals that move the most, as steps where each sample is held.</summary>
    public static PlotModel Signals(char symbol, IReadOnlyList<string>? names, double[][] signals, double step, bool held)
    {
        IEnumerable<DataPoint> Points(double[] signal) => held
            ? signal.SkipLast(1).SelectMany((value, k) => (DataPoint[])[new(k * step, value), new((k + 1) * step, value)])
            : signal.Select((value, k) => new DataPoint(k * step, value));

        var time = Chart.Linear("Time (s)");
        time.MinimumPadding = time.MaximumPadding = 0;
        var chart = Chart.Create(time, Chart.Linear($"{symbol}"));
        foreach (var (i, signal) in signals.Index().OrderByDescending(signal => signal.Item.Max(Math.Abs)).Take(Chart.MostCurves).OrderBy(signal => signal.Index))
            chart.Series.Add(Chart.Curve(chart.Series.Count, SignalNames.Of(names, symbol, i), Points(signal)));
        return chart;
    }

    public static PlotModel Convergence(IReadOnlyList<Iterate> history)
    {
        var steps = Chart.Linear("Step");
        steps.MinimumMajorStep = 1;
        var chart = Chart.Create(steps, Chart.Logarithmic(""));
        void Add(string title, Func<Iterate, double> figure)
        {
            var curve = Chart.Curve(chart.Series.Count, title, history.Select((iterate, k) => new DataPoint(k, figure(iterate))).Where(point => point.Y > 0));
            curve.MarkerType = history.Count <= 60 ? MarkerType.Circle : MarkerType.None;
            chart.Series.Add(curve);
        }

        Add("Distance of J from its last value", iterate => Math.Abs(iterate.J - history[^1].J));
        Add("Gradient norm", iterate => iterate.GradientNorm);
        return chart;
    }

    public static PlotModel LoopGain(IReadOnlyList<LoopMargins> inputs, IReadOnlyList<string>? names)
    {
        var frequency = Chart.Logarithmic("Frequency (rad/s)");
        frequency.MinimumPadding = frequency.MaximumPadding = 0;
        var chart = Chart.Create(frequency, Chart.Linear("Loop gain (dB)"));
        chart.Annotations.Add(Chart.Rule(LineAnnotationType.Horizontal, 0, Chart.Grey));
        foreach (var (i, margins) in inputs.Take(Chart.MostCurves).Index())
        {
            var points = margins.LoopGain.Where(point => point.Frequency > 0).Select(point => new DataPoint(point.Frequency, 20 * Math.Log10(point.Value.Magnitude)));
            chart.Series.Add(Chart.Curve(i, SignalNames.Of(names, 'u', i), points.Where(point => Math.Abs(point.Y) < 100 && double.IsFinite(point.X))));
        }
        chart.Series.Add(Chart.Dots("Least phase margin", Chart.Alarm, MarkerType.Diamond,
            inputs.Take(Chart.MostCurves).Where(margins => margins.Phase is not null).Select(margins => new DataPoint(margins.Phase!.Frequency, 0)), 4));
        return chart;
    }

    public static PlotModel Minima(IReadOnlyList<Minimum> minima)
    {
        var starts = Chart.Linear("Starts that ended there");
        (starts.Minimum, starts.MinimumMajorStep) = (0, 1);
        var chart = Chart.Create(Chart.Fitting("J", minima.Select(minimum => minimum.J)), starts);
        var stems = new StemSeries { Color = Chart.Colour(0), StrokeThickness = 2, MarkerType = MarkerType.Circle, MarkerFill = Chart.Colour(0), MarkerSize = 4 };
        stems.Points.AddRange(minima.Select(minimum => new DataPoint(minimum.J, minimum.Count)));
        chart.Series.Add(stems);
        return chart;
    }
}

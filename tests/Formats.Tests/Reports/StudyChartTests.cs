using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Numerics.Studies;
using OxyPlot.Series;

namespace Gainsmith.Formats.Tests.Reports;

public sealed class StudyChartTests
{
    [Theory]
    [InlineData(0.012)]
    [InlineData(0.52)]
    public void No_bar_holds_units_from_both_sides_of_the_threshold(double largest)
    {
        var bars = StudyCharts.Spread("J", [0, 0.0099, 0.01, largest], 0.01).Series.OfType<HistogramSeries>().Single().Items;

        Assert.Equal(2, bars.Where(bar => bar.RangeEnd <= 1).Sum(bar => bar.Count));
        Assert.Equal(2, bars.Where(bar => bar.RangeStart >= 1).Sum(bar => bar.Count));
    }

    [Fact]
    public void The_trade_off_line_breaks_at_a_jump()
    {
        var job = new Job(JobKind.Sweep, [new("plant", "plant", Sketch.Problem("A: 1, B: 1"))], new()) { Axes = [AxisText.Scale("R=1,2,4")] };
        List<JobRow> rows = [];
        LocalRunner.Run(job, row => rows.Add(row with { Pareto = true }), null, TestContext.Current.CancellationToken);

        var line = StudyCharts.TradeOff(rows, [new(rows[0], rows[1], 0)]).Series.OfType<LineSeries>().Single();

        // The control cost falls as R rises, so the first point comes last.
        Assert.Equal([true, true, false, true], line.Points.Select(point => point.IsDefined()));
    }
}

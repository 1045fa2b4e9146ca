using System.Text.RegularExpressions;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Reports;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Reports;

public sealed class HtmlReportTests
{
    private const string TwoBasins = """A: [[0,0,2],[1,0,0],[0,1,0]], B: [1,0,0], C: [1,1,3], feedback: "negative" """;

    [Theory]
    [InlineData("A: 1, B: 1", "Gain and phase margins")]
    [InlineData("A: 0, B: 1, sampleTime: 1", "unit circle")]
    [InlineData("A: [[0,1],[0,0]], B: [0,1], sampleTime: 0.5, minDecayRate: 1", "minDecayRate")]
    [InlineData("A: -1, B: 1, D: 0.5, feedback: \"negative\"", "u = -K y")]
    [InlineData("A: -1, B: 1, fixed: 0", "no limit")]
    [InlineData("A: -1, B: 1, Q: 0", "Response of the inputs")]
    [InlineData("A: 0, B: 1, Q: 0", "notAttained")]
    [InlineData("A: 1e9, B: 1e-6", "Loop gain")]
    [InlineData("models: [{A: 1, B: 1, name: \"<b>\"}, {A: [[0,1],[0,-9]], B: [0,9], C: [1,0]}]", "&lt;b&gt;")]
    [InlineData("A: [[2,0],[0,-1]], B: [0,1]", "infeasible")]
    [InlineData("A: 1, B: 1, R: -1", "invalid")]
    [InlineData("A: 0.5, B: 1, sampleTime: 1, X0: 0, noise: 1", "Gain and phase margins")]
    [InlineData("A: 1, B: 1, E: 2, Qy: 3, R: 0", "notAttained")]
    [InlineData("A: 1, B: 1, inputs: [\"<i>\\u0007\\uffff\"], outputs: [\"y_{a}^{2} & 温度\"], states: [\"</p>\"]", "&lt;i&gt;\\u0007")]
    [InlineData(TwoBasins, "Where the starts ended")]
    public void Every_class_of_problem_gets_a_sound_page(string keys, string text) => Assert.Contains(text, Page(JobOf(JobKind.Solve, keys)), StringComparison.Ordinal);

    [Theory]
    [InlineData(TwoBasins, "R=0.03,0.1,0.3,1", "jumps to another basin between R = 0.1 and R = 0.3.")]
    [InlineData(TwoBasins, "R=0.1,0.3 Q=1,1.01", "Heat map of J")]
    [InlineData("A: 1, B: 1", "R=2", "Gains against R")]
    [InlineData("A: -1, B: 1, fixed: 0", "R=1,2 Q=1,1", "Heat map of J")]
    [InlineData("A: 1, B: 1, sampleTime: 1", "R=1,2 Q=0,1 B[1,1]=0,1,2", "At B[1,1] = 1.")]
    [InlineData("A: 1, B: 0", "R=1,2", "R = 1 and 1 more")]
    public void Every_kind_of_sweep_gets_a_sound_page(string keys, string axes, string text)
    {
        var job = JobOf(JobKind.Sweep, keys) with { Axes = [.. axes.Split(' ').Select(axis => axis.Contains('[') ? AxisText.Set(axis) : AxisText.Scale(axis))] };

        Assert.Contains(text, Page(job), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("A: 1, B: 1, K0: -2.4", false, "Unstable with the gain in service: 3.")]
    [InlineData("A: 1, B: 1", false, "Units that need action")]
    [InlineData("A: 1, B: 1, K0: -9", true, "Spread of losses")]
    public void Every_kind_of_fleet_gets_a_sound_page(string keys, bool shared, string text)
    {
        Unit[] units = [.. Enumerable.Range(1, 3).Select(a => new Unit($"{a}", [new(new Cell("A", 0, 0), a)])), new("bad", [], "A[1,1] is no number.")];

        Assert.Contains(text, Page(JobOf(JobKind.Fleet, keys) with { Units = units, Shared = shared }), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public void The_page_of_ten_thousand_points_stays_small(int across)
    {
        var job = JobOf(JobKind.Sweep, "A: 1, B: 1") with { Axes = [AxisText.Scale($"Q=lin:1:2:{across}"), AxisText.Scale($"R=lin:1:2:{10_000 / across}")] };
        JobRow Row(int i) => new(i, new Result { J = i + 1, StateCost = i + 1, ControlCost = 2 + Math.Sin(i), K = Matrix<double>.Build.Dense(1, 1, i) })
        {
            Point = [new("Q", 1), new("R", job.Axes[1].Values[i % (10_000 / across)])],
            Pareto = false,
        };

        string page = Page(job, [.. Enumerable.Range(0, 10_000).Select(Row)]);

        Assert.InRange(page.Length, 100_000, 2_000_000);
        Assert.Equal(HtmlReport.MostRows + 1, Regex.Count(page, "<tr>"));
    }

    private static Job JobOf(JobKind kind, string keys) => new(kind, [new JobEntry("plant", null, Sketch.Problem(keys))], new() { Threads = 1 });

    private static string Page(Job job)
    {
        var marker = job.Study().Marker();
        List<JobRow> rows = [];
        LocalRunner.Run(job, row => rows.AddRange(marker.Add(row)), null, CancellationToken.None);
        return Page(job, [.. rows, .. marker.Finish()]);
    }

    // A sound page has no undefined coordinate, no error drawn in place of a chart, no id twice and no reference to the network.
    private static string Page(Job job, JobRow[] rows)
    {
        using var writer = new StringWriter();
        StudyView.Of(job).WriteReport(writer, rows);
        string page = writer.ToString();
        Assert.DoesNotMatch("NaN|Infinity|[Ee]xception|https?:", Regex.Replace(page, "base64,[^\"]*", ""));
        Assert.Distinct(Regex.Matches(page, " id=\"([^\"]*)").Select(match => match.Groups[1].Value));
        return page;
    }
}

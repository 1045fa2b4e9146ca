using System.Net;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Tests.Reports;

public sealed class ControllerReportTests
{
    private const string Tank = """A: -1, B: 1, R: 1, controller: "pi", inputs: ["<valve>"], outputs: ["level"]""";
    private const string Ki = "Ki[1,1] (<valve> from level)";

    [Theory]
    [InlineData(Tank, Ki, "Step in the setpoint of level: inputs", "load on <valve>", "Overshoot")]
    [InlineData(Tank + ", K0: [1, 0.1]", "In service", "Dashed is the controller in service.")]
    [InlineData(Tank + ", K0: [-3, 1]", "not stable", "Settling")]
    [InlineData(Tank + ", K0: [1, 0]", "whose loop is not stable")]
    [InlineData(Tank + ", models: [{name: \"full\"}, {name: \"empty\", A: -3}]", "empty</td><td>load on")]
    [InlineData(Tank + ", X0: 1", "Response of the outputs", "Step responses")]
    [InlineData("A: 0.5, B: 1, D: 0.1, sampleTime: 1, delay: 2, R: 1, controller: \"pid\"", "Kd[1,1]", "Peak input")]
    [InlineData("A: [[0,1],[0,0]], B: [0,1], C: [1,0], controller: {order: 1}", "Ac[1,1]", "load on u1", "Response of the inputs")]
    [InlineData("A: -1, B: 1, loadStep: 1", "Offset")]
    public void A_solve_shows_the_gains_and_the_steps_of_its_controller(string keys, params string[] texts)
    {
        string page = Page(JobOf(JobKind.Solve, keys));

        Assert.All(texts, text => Assert.Contains(text, page, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Tank + ", maxSensitivity: 1.2, minPhaseMargin: 60", ">maxSensitivity</text>", ">Least disk margin</text>", "Nyquist curve")]
    [InlineData(Tank + ", minDamping: 0.9, maxFrequency: 1.2, minDecayRate: 0.3", ">minDamping</text>", ">maxFrequency</text>", ">minDecayRate</text>")]
    [InlineData("A: 0.5, B: 1, sampleTime: 1, minDamping: 1, norm: \"hinf\"", ">minDamping</text>", "Disk margin")]
    public void A_solve_draws_its_limits(string keys, params string[] texts)
    {
        string page = Page(JobOf(JobKind.Solve, keys));

        Assert.All(texts, text => Assert.Contains(text, page, StringComparison.Ordinal));
    }

    [Fact]
    public void A_sweep_draws_the_gains_under_their_names() =>
        Assert.Contains(Ki, Page(JobOf(JobKind.Sweep, Tank) with { Axes = [AxisText.Scale("R=1,2")] }), StringComparison.Ordinal);

    [Fact]
    public void A_fleet_lists_its_shared_gains_under_their_names()
    {
        Unit[] units = [.. Enumerable.Range(1, 2).Select(a => new Unit($"{a}", [new(new Cell("A", 0, 0), -a)]))];

        Assert.Contains(
            Ki, Page(JobOf(JobKind.Fleet, Tank + ", K0: [1, 1]") with { Units = units, Shared = true }), StringComparison.Ordinal);
    }

    private static Job JobOf(JobKind kind, string keys) =>
        new(kind, [new JobEntry("plant", null, Sketch.Problem(keys))], new() { Threads = 1 });

    /// <summary>The page as it reads, once it has proved sound.</summary>
    private static string Page(Job job)
    {
        var marker = job.Study().Marker();
        List<JobRow> rows = [];
        LocalRunner.Run(job, row => rows.AddRange(marker.Add(row)), null, CancellationToken.None);
        using var writer = new StringWriter();
        StudyView.Of(job).WriteReport(writer, [.. rows, .. marker.Finish()]);
        Assert.DoesNotMatch("NaN|Infinity|[Ee]xception|<valve>", Regex.Replace(writer.ToString(), "base64,[^\"]*", ""));
        return WebUtility.HtmlDecode(writer.ToString());
    }
}

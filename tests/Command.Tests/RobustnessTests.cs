namespace Gainsmith.Command.Tests;

public sealed class RobustnessTests : Workspace
{
    // L = 2/(s + 1)³ is unstable at four times its gain.
    private const string Lags = """{"num": [1], "den": [1, 3, 3, 1], "feedback": "negative", "K0": 2, "maxSensitivity": 1.2}""";

    [Fact]
    public void Check_prints_the_margins_and_the_broken_limit()
    {
        var row = Run("check - --json", Lags).Exits(3).Rows[0];

        Assert.Equal("violated", row.Text("status"));
        Assert.Equal(20 * Math.Log10(4), (double)row["margins"]![0]!["inputs"]![0]!["gainUp"]!, 1e-6);
        Assert.Equal(5 / 3.0, (double)row["margins"]![0]!["peakSensitivity"]!, 1e-9);
        Assert.Equal(5 / 3.0, (double)row["limits"]![0]!["value"]!, 1e-9);
        Assert.Matches(@"(?s)maxSensitivity .* missed.*Disk margin.*\+12 dB", Run("check -", Lags).Exits(3).Output);
    }

    [Fact]
    public void A_limit_that_is_not_met_exits_with_3() => Assert.Equal(
        "notMet",
        Run("solve - --json --in-process", """{"A": 1, "B": 1, "lower": -1.5, "maxSensitivity": 1.5}""").Exits(3).Rows[0].Text("status"));

    [Fact]
    public void A_sweep_sets_a_limit_by_its_name()
    {
        var rows = Run("sweep robust-pid.json --set maxsensitivity=1.3,2 --json").Exits(0).Rows;

        Assert.Equal([1.3, 2], rows.Select(row => (double)row["point"]!["maxSensitivity"]!));
        Assert.All(rows, row =>
            Assert.Equal((double)row["point"]!["maxSensitivity"]!, (double)row["limits"]![0]!["value"]!, 1e-6));
    }

    [Fact]
    public void A_column_of_a_fleet_sets_the_limit_of_each_unit()
    {
        Write("units.csv", "name,minDamping\nloose,0.5\nstrict,0.95\n");
        const string Integrators = """{"A": [[0, 1], [0, 0]], "B": [0, 1]}""";

        var own = Run("fleet - --units units.csv --in-process --json", Integrators).Exits(0).Rows;
        var shared = Run("fleet - --units units.csv --in-process --json --shared", Integrators).Exits(0).Rows;

        Assert.Equal([false, true], own.Select(row => (bool)row["limits"]![0]!["active"]!));
        Assert.Contains("minDamping = 0.95, which another unit", shared[0]["notes"]!.ToJsonString());
    }

    [Fact]
    public void A_loop_that_any_lag_would_upset_gets_a_note() => Assert.Contains(
        "no lag at all", Run("check -", """{"A": -1, "B": 1, "D": 1, "K0": 3}""").Exits(0).Output);

    [Fact]
    public void A_header_says_that_sampling_costs_some_of_an_active_limit() => Assert.Contains(
        "but maxSensitivity is 1.5", Run("solve robust-pid.json --in-process --out pid.h --sample-time 0.25").Exits(0).Error);

    [Fact]
    public void The_summary_names_the_usual_tuning() =>
        Assert.Contains("maxSensitivity = 1.6", Run("show -", """{"num": [1], "den": [1, 3, 3, 1], "controller": "pi"}""").Exits(0).Output);
}

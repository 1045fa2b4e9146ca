namespace Gainsmith.Command.Tests;

public sealed class StopTests : Workspace
{
    private const string LongSweep = "sweep aircraft.json --scale R=log:0.1:10:500000 --json";

    [Theory]
    [InlineData("--in-process")]
    [InlineData("")]
    public void Ctrl_C_prints_the_best_gain_so_far(string mode)
    {
        // The line of the missing file shows that the search is under way. A busy machine needs longer to have a gain.
        Outcome Interrupted(int milliseconds)
        {
            using var running = Start($"solve missing.json aircraft.json --starts 1000000 --json {mode}");
            running.AwaitLine();
            Thread.Sleep(milliseconds);
            running.Signal(Running.CtrlC);
            return running.Finish().Exits(130);
        }

        var row = new[] { 700, 3000, 12000 }.Select(wait => Interrupted(wait).Rows[1]).First(row => row["K"] is not null && row["starts"]!.Number("run") > 10);

        Assert.Equal("stopped", row.Text("status"));
        Assert.Equal(159.0686, row.Number("J"), 5e-5);
    }

    [Theory]
    [InlineData(Running.CtrlC, 130)]
    [InlineData(Running.Terminate, 143)]
    public void An_interrupted_sweep_keeps_the_rows_that_it_finished(int signal, int code)
    {
        using var running = Start($"{LongSweep} --out rows.jsonl --report page.html --in-process");
        running.AwaitLine();
        running.Signal(signal);
        var outcome = running.Finish().Exits(code);

        Assert.Equal("converged", outcome.Rows[0].Text("status"));
        Assert.All(outcome.Rows, row => Assert.NotNull(row["K"]));
        Assert.Equal(outcome.Output, Read("rows.jsonl"));
        Assert.Contains("of 500,000 points", outcome.Error);
        Assert.Contains("of 500,000 points", Read("page.html"));
    }

    [Fact]
    public void A_sweep_that_nobody_reads_any_more_ends()
    {
        using var running = StartProgram([Require("bash"), "-o", "pipefail", "-c", $"'{string.Join("' '", Gainsmith)}' {LongSweep} --in-process | head -n 1"]);

        Assert.Single(running.Finish().Exits(141).Rows);
    }

    [Fact]
    public void The_time_limit_of_solve_holds_for_each_problem()
    {
        var rows = Run("solve aircraft.json decentralized.json --starts 1000000 --time-limit 0.5 --in-process --json").Rows;

        Assert.Equal(["stopped", "stopped"], rows.Select(row => row.Text("status")));
        Assert.All(rows, row => Assert.True(row.Number("solveSeconds") >= 0.4));
    }

    [Fact]
    public void A_time_limit_that_leaves_no_row_exits_with_3()
    {
        var outcome = Run("sweep two-basins.json --scale R=log:0.1:10:500000 --time-limit 1e-6 --in-process --json").Exits(3);

        Assert.Empty(outcome.Output);
        Assert.Contains("0 of 500,000 points", outcome.Error);
    }
}

namespace Gainsmith.Command.Tests;

public sealed class CheckTests : Workspace
{
    [Fact]
    public void K0_is_checked_by_default()
    {
        var row = Run("check - --json", """{"A": 1, "B": 1, "K0": 3, "feedback": "negative"}""").Exits(0).Rows[0];

        Assert.Equal("ok", row.Text("status"));
        Assert.Equal((1 + 9) / 4.0, row.Number("J"), 1e-12);
        Assert.Equal("[[-2,0]]", row["poles"]!.ToJsonString());
    }

    [Theory]
    [InlineData("""{"A": 1, "B": 1, "K0": 0}""", "unstable")]
    [InlineData("""{"A": 1, "B": 1, "K0": -3, "lower": -2}""", "violated")]
    public void A_gain_that_must_not_be_used_exits_with_3(string problem, string status)
    {
        var row = Run("check - --json", problem).Exits(3).Rows[0];

        Assert.Equal(status, row.Text("status"));
        Assert.Equal(status == "unstable", row["J"] is null);
    }

    [Fact]
    public void The_summary_names_the_broken_constraint() =>
        Assert.Contains("K[1,1]", Run("check -", """{"A": 1, "B": 1, "K0": -3, "lower": -2}""").Exits(3).Output);

    [Theory]
    [InlineData("json")]
    [InlineData("jsonl")]
    [InlineData("csv")]
    [InlineData("mat")]
    [InlineData("npz")]
    [InlineData("m")]
    public void A_written_gain_costs_what_solve_said(string extension)
    {
        var solved = Run($"solve bounded.json --out gain.{extension} --in-process --json").Exits(0).Rows[0];
        var row = Run($"check bounded.json --gain gain.{extension} --json").Exits(0).Rows[0];

        Assert.Equal(solved["K"]!.ToJsonString(), row["K"]!.ToJsonString());
        Assert.Equal(solved.Number("J"), row.Number("J"), 1e-9);
    }

    [Fact]
    public void Without_a_gain_there_is_nothing_to_check() => Run("check two-basins.json").IsRefusal("two-basins.json", "--gain");
}

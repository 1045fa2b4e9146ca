namespace Gainsmith.Command.Tests;

public sealed class CheckStepTests : Workspace
{
    // The loop is 1/(s² + s + 1).
    private const string Problem = """{"A": -1, "B": 1, "R": 1, "controller": "pi", "K0": [0, 1], "outputs": ["level"]}""";

    [Fact]
    public void The_JSON_has_the_figures_of_each_step()
    {
        var steps = Run("check - --json", Problem).Exits(0).Rows[0]["steps"]!.AsArray();

        Assert.Equal(["setpoint", "load"], steps.Select(step => (string?)step!["kind"]));
        Assert.Equal(Math.Exp(-Math.PI / Math.Sqrt(3)), (double)steps[0]!["overshoot"]!, 1e-5);
        Assert.Equal(Math.Exp(-Math.PI / Math.Sqrt(27)), (double)steps[1]!["peakDeviation"]!, 1e-5);
    }

    [Fact]
    public void The_summary_has_them_under_the_names_of_the_signals() =>
        Assert.Matches(@"setpoint of level +level +16\.3", Run("check -", Problem).Exits(0).Output);
}

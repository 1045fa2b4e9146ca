namespace Gainsmith.Command.Tests;

public sealed class ControllerTests : Workspace
{
    [Fact]
    public void Show_says_the_law_the_sign_and_the_implied_steps()
    {
        string text = Run("show -", """{"A": -1, "B": 1, "R": 1, "controller": "pi"}""").Exits(0).Output;

        string[] facts = ["1 state, 1 input, 1 output", "K = [Kp Ki] is 1×2", "loadStep = I, setpointStep = I",
            "X0 = 0", "feedback = negative"];
        Assert.All(facts, fact => Assert.Contains(fact, text));
    }

    [Fact]
    public void A_header_without_a_sample_time_is_refused_before_the_search()
    {
        var outcome = Run("solve pi.json --in-process --json --out pi.h");

        outcome.IsRefusal("--sample-time");
        Assert.Empty(outcome.Output);
    }

    [Fact]
    public void An_unstable_sampled_loop_keeps_the_old_header_and_the_other_outputs()
    {
        Write("loop.h", "the controller in service");

        var outcome = Run("solve fixed-order.json --starts 2 --in-process --json --out loop.h --sample-time 2 --trace steps.csv")
            .Exits(1);

        Assert.Contains("unstable", outcome.Error);
        Assert.Equal("the controller in service", Read("loop.h"));
        Assert.NotNull(Assert.Single(outcome.Rows)["controller"]);
        Assert.StartsWith("name,", Read("steps.csv"));
    }

    [Fact]
    public void A_sweep_fixes_a_gain_under_its_own_name()
    {
        var rows = Run("sweep pi.json --set Kp=0.5,1 --starts 2 --in-process --json").Exits(0).Rows;

        Assert.Equal([0.5, 1], rows.Select(row => row["point"]!.Number("Kp")));
        Assert.Equal([0.5, 1], rows.Select(row => row.Gain()));
    }
}

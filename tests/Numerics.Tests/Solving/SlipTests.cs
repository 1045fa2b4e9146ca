using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class SlipTests
{
    private static readonly Problem WithOffset = new() { A = M([0, 0], [0, -1]), B = M([0], [1]), Q = M([0, 0], [0, 1]), States = ["offset", "speed"] };

    [Fact]
    public void A_state_that_nothing_needs_is_named()
    {
        Assert.Contains("state 1 (offset), which no input reaches. That state has no weight and affects nothing", Infeasible(Solve(WithOffset)), StringComparison.Ordinal);
        Assert.Contains("which no output sees", Infeasible(Solve(WithOffset with { A = M([0, 1], [0, -1]), C = M([0, 1]) })), StringComparison.Ordinal);
    }

    [Fact]
    public void A_state_that_has_a_weight_or_an_effect_is_not_to_be_dropped()
    {
        foreach (Problem problem in (Problem[])[WithOffset with { Q = null }, WithOffset with { A = M([0, 0], [1, -1]) }, WithOffset with { C = M([1, 1]) }])
            Assert.Contains("Add an actuator", Infeasible(Solve(problem)), StringComparison.Ordinal);
    }

    /// <summary>An oscillator of 2 rad/s has a period of π seconds.</summary>
    [Theory]
    [InlineData(0.5, 1, "in the continuous plant it is controllable, but the step of 1.5708 s is half a period of its oscillation at 2 rad/s")]
    [InlineData(1.5, 1, "is 3 half periods")]
    [InlineData(0.5, 0, "Add an actuator")]
    public void A_step_that_hides_an_oscillation_is_blamed_if_the_plant_is_not(double periods, double input, string cause)
    {
        Problem oscillator = new() { A = M([0, 1], [-4, 0]), B = M([0], [input]) };
        Assert.Contains(cause, Infeasible(SolveHeld(oscillator, periods * Math.PI, new())), StringComparison.Ordinal);
    }

    [Fact]
    public void A_sampled_plant_without_its_sample_time_gets_a_warning()
    {
        static bool IsWarned(Problem problem) => Compiler.Compile(problem).Notes().Any(note => note.Contains("looks sampled", StringComparison.Ordinal));
        Problem sampled = Held(Aircraft, 0.01);
        Assert.True(IsWarned(sampled with { SampleTime = 0 }));
        Assert.True(IsWarned(new() { A = M([1, 0.1], [0, 1]), B = M([0.005], [0.1]) }));
        Assert.True(IsWarned(new() { Num = [[[0.05]]], Den = [[[1, -0.95]]] }));
        Assert.False(IsWarned(sampled));
        Assert.False(IsWarned(Aircraft));
        Assert.False(IsWarned(new() { A = M([1]), B = M([1]) }));
    }

    private static string? Infeasible(Result result)
    {
        Assert.Equal(Status.Infeasible, result.Status);
        return result.Message;
    }
}

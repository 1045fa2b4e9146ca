using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>The figures that Cheng et al. print.</summary>
public class PaperTests
{
    [Theory]
    [InlineData(Method.Newton, null, 1, 15)]
    [InlineData(Method.NewtonFull, null, 18, 23)]
    [InlineData(Method.Gradient, 1e-5, 560, 690)]
    public void Aircraft_descends_from_zero_to_the_printed_gain(Method method, double? tolerance, int fewest, int most)
    {
        Result result = Solve(Aircraft, new SolveOptions { Starts = 1, Method = method, Tolerance = tolerance });
        var (j, k) = Converged(result);
        Assert.Equal(159.0686, j, 5e-5);
        AssertNear(M([0.3975, 1.5925, 7.8522], [-1.2575, -3.4823, -5.0041]), k, 2e-5);
        Assert.InRange(result.Iterations, fewest, most);
        Assert.Equal(result.Iterations + 1, result.History.Count);
    }

    [Theory]
    [InlineData(Method.Newton, 7)]
    [InlineData(Method.NewtonFull, 8)]
    [InlineData(Method.Gradient, 130)]
    public void Decentralized_example_descends_from_its_printed_cost(Method method, int most)
    {
        Result result = Solve(Decentralized, new SolveOptions { Starts = 1, Method = method, PtFloor = 1e-6 });
        var (j, k) = Converged(result);
        Assert.Equal(22.2010, result.History[0].J, 5e-5);
        Assert.Equal(12.8281, j, 5e-5);
        AssertNear(M([-1.3211, 0], [0, -6.0723]), k, 2e-5);
        Assert.InRange(result.Iterations, 1, most);
    }

    [Fact]
    public void Lmi_starts_alone_solve_the_decentralized_example()
    {
        Result result = Solve(Decentralized with { K0 = null }, new SolveOptions { StartFrom = [StartSource.Lmi] });
        Assert.Equal(12.8281, Converged(result).J, 5e-5);
        Assert.True(result.Minima[0].Sources[StartSource.Lmi] > 0);
    }

    [Fact]
    public void The_printed_equalities_give_the_same_gain_as_the_mask()
    {
        Equality Zero(double[] left, double first, double second) => new([new EqualityTerm(M(left), M([first], [second]))], M([0]));
        Problem problem = Decentralized with { Structure = null, Constraints = [Zero([1, 0], 0, 1), Zero([0, 1], 1, 0), Zero([3, 0], 0, 2)] };
        Assert.Equal(Solve(Decentralized).K, Solve(problem).K);
    }
}

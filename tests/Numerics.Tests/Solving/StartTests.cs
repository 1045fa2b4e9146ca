using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;
using MathNet.Numerics.Distributions;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class StartTests
{
    [Fact]
    public void A_start_ends_early_at_the_minimum_that_it_would_have_reached() => ForAll(3, 8, 10, (n, lanes, random) =>
    {
        StartOutcome[] whole = Starts(Of(StableLoop(random, n, 2, 2, sampled: lanes > 2).Plant), out var again);
        StartOutcome best = whole.Where(start => start.End == StartEnd.Converged).MinBy(start => start.J)!;
        StartOutcome[] early = again(new KnownMinimum(best.K!, best.J!.Value));
        Assert.All(whole.Zip(early), pair => AssertNear(pair.First.J ?? 0, pair.Second.J ?? 0, 1e-9));
        Assert.True(early.Sum(start => start.Iterations) < whole.Sum(start => start.Iterations));
    });

    [Fact]
    public void A_known_minimum_does_not_hide_a_better_one()
    {
        StartOutcome[] whole = Starts(TwoBasins, out var again);
        StartOutcome worse = whole.Where(start => start.End == StartEnd.Converged).MaxBy(start => start.J)!;
        Assert.Contains(whole, start => start.J < 0.99 * worse.J);
        Assert.All(whole.Zip(again(new KnownMinimum(worse.K!, worse.J!.Value))), pair => AssertNear(pair.First.J ?? 0, pair.Second.J ?? 0, 1e-9));
    }

    [Fact]
    public void Starts_that_draw_again_find_both_basins_with_fewer_steps_of_their_walks()
    {
        var worker = new SearchWorker(Compiler.Compile(TwoBasins).Formulation, new SolveOptions());
        StartOutcome[] Run(bool redraws) => [.. Enumerable.Range(0, 200).Select(index =>
            worker.Start(new StartPlan(index, StartSource.Random, index) { Redraws = redraws }, null, CancellationToken.None))];
        static double[] Minima(StartOutcome[] starts) =>
            [.. starts.Where(start => start.End == StartEnd.Converged).Select(start => Math.Round(start.J!.Value, 4)).Distinct().Order()];
        StartOutcome[] walked = Run(redraws: false), drawn = Run(redraws: true);

        Assert.Equal(2, Minima(drawn).Length);
        Assert.Equal(Minima(walked), Minima(drawn));
        Assert.True(drawn.Sum(start => start.Evaluations) < walked.Sum(start => start.Evaluations));
    }

    [Fact]
    public void Many_starts_find_the_small_stable_region_of_the_aircraft() =>
        Assert.Contains(Solve(Aircraft, new() { Starts = 10_000 }).Minima, minimum => minimum.J > 2 * 159.0686);

    [Fact]
    public void A_search_that_reaches_the_lower_bound_ends_with_its_first_round()
    {
        Result result = Solve(Aircraft with { C = Identity(4), K0 = null, Upper = Filled(2, 4, 1000) });
        AssertNear(Assert.NotNull(result.LowerBound), Converged(result).J, 1e-9);
        Assert.Equal(16, result.Starts.Run);
        Assert.True(Solve(TwoBasins).Starts.Run > 16);
    }

    /// <summary>Separate loops dx/dt = −ax + u with Q = X0 = 1 have Γ = 1/(2√(a² + 1/r)), and the Hessian is 2R ⊗ Γ.</summary>
    [Fact]
    public void The_least_curvature_of_a_full_state_gain_is_that_of_its_two_factors()
    {
        const int N = 12;
        var build = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build;
        Problem problem = new()
        {
            A = build.DenseDiagonal(N, N, i => -(i + 1)),
            B = Identity(N),
            R = build.DenseDiagonal(N, N, i => i + 2),
        };

        AssertNear(2 * 2 / (2 * Math.Sqrt(N * N + 1.0 / (N + 1))), Assert.NotNull(Solve(problem).HessianMinEigenvalue), 1e-10);
    }

    [Fact]
    public void Draws_follow_their_distributions_within_a_start_and_across_starts()
    {
        var one = new Draws(3, 0);
        AssertFollows(_ => one.Uniform(), x => x);
        AssertFollows(_ => one.Gaussian(), x => Normal.CDF(0, 1, x));
        AssertFollows(_ => one.Decades(-1, 2), x => (Math.Log10(x) + 1) / 3);
        AssertFollows(index => new Draws(0, index).Uniform(), x => x);
        AssertFollows(seed => new Draws(seed, 0).Uniform(), x => x);
    }

    /// <summary>The Kolmogorov–Smirnov test at the level 0.001.</summary>
    private static void AssertFollows(Func<int, double> draw, Func<double, double> distribution)
    {
        const int Count = 10_000;
        double distance = Enumerable.Range(0, Count).Select(draw).Order().Select((x, i) => Math.Abs(distribution(x) - (i + 0.5) / Count)).Max();
        Assert.InRange(distance, 0, 1.95 / Math.Sqrt(Count));
    }

    /// <summary>Random starts that run to their end, and a way to run them again with a known minimum.</summary>
    private static StartOutcome[] Starts(Problem problem, out Func<KnownMinimum?, StartOutcome[]> again)
    {
        var worker = new SearchWorker(Compiler.Compile(problem).Formulation, new SolveOptions());
        again = known => [.. Enumerable.Range(0, 64).Select(index =>
            worker.Start(new StartPlan(index, StartSource.Random, index) { Known = known }, null, CancellationToken.None))];
        return again(null);
    }
}

using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>Plants in SI units, judged in 150-digit arithmetic.</summary>
public class AccuracyTests
{
    private static readonly int Draws = int.TryParse(Environment.GetEnvironmentVariable("GAINSMITH_DRAWS"), out int draws) ? draws : 12;

    public enum Shape
    {
        FullState,
        SearchedFullState,
        Output,
        Masked,
    }

    public enum Time
    {
        Continuous,
        Sampled,
        Held,
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Converged_means_that_J_and_K_are_right(Shape shape, Time time)
    {
        List<string> wrong = [], unfinished = [];
        for (int seed = 0; seed < Draws; seed++)
        {
            var draw = new StiffPlants(seed + 1000 * (3 * (int)shape + (int)time));
            var (problem, rate) = draw.Plant();
            problem = shape switch { Shape.Output => draw.WithoutSensor(problem), Shape.Masked => draw.Masked(problem), _ => problem };
            double step = draw.Decades(-2, 0) / rate;
            if (time == Time.Sampled)
                problem = Held(problem, step) with { Q = null, R = null, N = null, X0 = null };
            var options = new SolveOptions { Threads = 1, Seed = seed, Starts = shape == Shape.SearchedFullState ? 8 : null };
            double? hold = time == Time.Held ? step : null;

            Result result = hold is null ? Solve(problem, options) : SolveHeld(problem, step, options);
            if (result.Status != Status.Converged)
                unfinished.Add($"{seed}: {result.Status}: {result.Message}");
            if (Fault(problem, WideLoop.Of(problem, hold), result) is { } fault)
                wrong.Add($"{seed}: {result.Status}: {fault}");
        }
        Assert.True(wrong.Count == 0 && unfinished.Count <= Draws / 10, string.Join('\n', [.. wrong, .. unfinished]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Plant_with_a_stabilizing_gain_is_never_infeasible_in_any_units(bool sampled)
    {
        var options = new SolveOptions { Threads = 1, Starts = 1, MaxIterations = 1 };
        Assert.All(Enumerable.Range(0, 25 * Draws), seed =>
            Assert.NotEqual(Status.Infeasible, Solve(new StiffPlants(seed).Stabilizable(sampled), options).Status));
    }

    [Theory]
    [InlineData(2e3)]
    [InlineData(7231)]
    [InlineData(2e4)]
    public void Stable_filter_gets_a_gain_however_far_the_typical_gains_are_from_stable(double w)
    {
        Problem filter = Butterworth(w) with { Structure = M([1, 1, 0, 1]) };
        Result result = Solve(filter);
        Assert.Equal((Status.Converged, null), (result.Status, Fault(filter, WideLoop.Of(filter), result)));
    }

    [Fact]
    public void Stable_filter_beyond_the_digits_is_blamed_on_rounding_and_not_on_a_pole()
    {
        // The best loop has poles near 1 and one near 10²⁴.
        string? message = Solve(Butterworth(9.6e5), new SolveOptions { Starts = 2 }).Message;
        Assert.Contains("rounding hides", message, StringComparison.Ordinal);
        Assert.DoesNotContain("The pole at", message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_judge_sees_a_gain_that_is_slightly_off()
    {
        // J = (1 + k²)/(2 − 2k) is least at k = 1 − √2.
        var problem = new Problem { A = M([-1]), B = M([1]) };
        Result At(double k) => new() { Status = Status.Converged, K = M([k]), J = (1 + k * k) / (2 - 2 * k) };
        Assert.Null(Fault(problem, WideLoop.Of(problem), At(1 - Math.Sqrt(2))));
        Assert.Contains("from a minimum", Fault(problem, WideLoop.Of(problem), At(1.0001 - Math.Sqrt(2))), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-6)]

    public void Barely_controllable_plant_has_a_true_bound(double gap)
    {
        var problem = new Problem { A = M([1, 0], [0, 1 + gap]), B = M([1], [1]) };
        Result result = Solve(problem);
        WideLoop loop = WideLoop.Of(problem);
        double least = loop.Cost(loop.Improved(loop.Improved(loop.Improved(result.K!))));
        Assert.InRange(Assert.NotNull(result.LowerBound), least * (1 - 1e-6), least * (1 + 1e-14));
        Assert.Equal((Status.Converged, null), (result.Status, Fault(problem, loop, result)));
    }

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void Plant_beyond_the_digits_is_called_nearly_uncontrollable(double gap)
    {
        Result result = Solve(new Problem { A = M([1, 0], [0, 1 + gap]), B = M([1], [1]) });
        Assert.Equal((Status.NotStabilized, null), (result.Status, result.LowerBound));
        Assert.Contains("nearly uncontrollable", result.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(2.0)]
    public void Hold_keeps_its_digits_for_any_step(double step)
    {
        var pendulum = new Problem { A = M([0, 1], [100, 0]), B = M([0], [1]) };
        Result result = SolveHeld(pendulum, step, new SolveOptions());
        Assert.Equal(Status.Converged, result.Status);
        Assert.Null(Fault(pendulum, WideLoop.Of(pendulum, step), result));
    }

    [Fact]
    public void State_whose_unit_swamps_the_cost_is_named()
    {
        var cylinder = new Problem
        {
            A = M([0, 1, 0], [-1500, -20, 5e-5], [0, -4e9, -6]),
            B = M([0], [0], [5e8]),
            States = ["stroke", "speed", "pressure"],
        };
        Assert.Contains(Solve(cylinder).Notes, note => note.Contains("pressure swamps", StringComparison.Ordinal) && note.Contains("Bryson", StringComparison.Ordinal));
    }

    [Fact]
    public void Full_state_gain_of_any_size_is_solved_at_once_unless_starts_are_asked_for()
    {
        // Sixty-four copies of dx/dt = −x + u, each with J = √2 − 1.
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(64);
        Result result = Solve(new Problem { A = -identity, B = identity });
        Assert.Equal(64 * (Math.Sqrt(2) - 1), Converged(result).J, 1e-12);
        Assert.Equal(1, result.Starts.Run);
        Assert.Equal(5, Solve(Aircraft with { C = null, K0 = null }, new SolveOptions { Starts = 5 }).Starts.Run);
    }

    public static MatrixTheoryData<Shape, Time> Kinds() => new(Enum.GetValues<Shape>(), Enum.GetValues<Time>());

    /// <summary>Whether each entry is right to 1e-4, or to 1e-9 of the largest.</summary>
    internal static bool IsRight(Matrix<double> k, Matrix<double> error) =>
        error.EnumerateIndexed().All(entry => Math.Abs(entry.Item3) <= Math.Max(1e-4 * Math.Abs(k[entry.Item1, entry.Item2]), 1e-9 * k.Enumerate().Max(Math.Abs)));

    private static Problem Butterworth(double w) => new()
    {
        A = M([0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-w * w * w * w, -2.613 * w * w * w, -3.414 * w * w, -2.613 * w]),
        B = M([0], [0], [0], [w * w * w * w]),
    };

    /// <summary>What a result claims that is not so.</summary>
    private static string? Fault(Problem problem, WideLoop loop, Result result)
    {
        if (result is not { K: { } k, J: { } j })
            return "there is no gain";
        double cost = loop.Cost(k);
        if (!double.IsFinite(cost) || result.LowerBound > cost * (1 + 1e-14))
            return $"J is {cost}, and its bound {result.LowerBound}";
        if (result.Status != Status.Converged)
            return null;
        (int, int)[] free = [.. k.EnumerateIndexed().Select(entry => (entry.Item1, entry.Item2)).Where(at => problem.Structure?[at.Item1, at.Item2] != 0)];
        Matrix<double> step = loop.NewtonStep(k, free);
        return Math.Abs(j - cost) > 1e-9 * cost ? $"J is {cost}, not {j}"
            : !IsRight(k, step) ? $"K = {string.Join(' ', k.ToRowMajorArray())} is {string.Join(' ', step.ToRowMajorArray())} from a minimum"
            : null;
    }
}

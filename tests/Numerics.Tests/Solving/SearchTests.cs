using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using Gainsmith.Numerics.Tests.Kernel;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class SearchTests
{
    private static readonly SolveOptions FromGuess = new() { Starts = 1 };

    [Fact]
    public void Full_state_feedback_from_random_starts_solves_the_Riccati_equation() => ForAll(1, 10, 12, (n, lanes, random) =>
    {
        Plant plant = StableLoop(random, n, 2, n, sampled: lanes > 2).Plant with { C = Identity(n) };
        Result result = Solve(Of(plant), new SolveOptions { Starts = 12, StartFrom = [StartSource.Random] });
        var (j, k) = Converged(result);
        AssertIsRegulator(plant, k, 1e-7);
        AssertNear(Plain.Cost(plant, k, 0), j, 1e-9);
        AssertNear(j, Assert.NotNull(result.LowerBound), 1e-9);
    });

    [Fact]
    public void Hundreds_of_free_parameters_reach_the_regulator_without_forming_the_Hessian()
    {
        var (plant, k0) = StableLoop(new Random(3), 24, 10, 24, sampled: false);
        plant = plant with { A = plant.A + plant.B * k0 * plant.C, C = Identity(24) };
        AssertIsRegulator(plant, Converged(Solve(Of(plant) with { K0 = Filled(10, 24, 0) }, FromGuess)).K, 1e-6);
    }

    [Fact]
    public void Levine_and_Athans_example_has_its_closed_form()
    {
        var (j, k) = Converged(Solve(new Problem { A = M([0, 1], [-1, 0]), B = M([0], [1]), C = M([0, 1]), Q = M([1, 0], [0, 0]) }));
        AssertNear(Math.Sqrt(6), j, 1e-12);
        AssertNear(-Math.Sqrt(2.0 / 3), k[0, 0], 1e-9);
    }

    [Fact]
    public void The_search_crosses_to_the_better_of_two_stable_regions()
    {
        Problem problem = TwoBasins with { K0 = M([6]) };
        double Least(double from, double to) => GridMinimum((k, _) => CostOf(problem, M([k])), (from, to), (0, 0));
        Result result = Solve(problem);
        AssertNear(Least(2, 20), Converged(Solve(problem, FromGuess)).J, 1e-8);
        AssertNear(Least(0.6, 1), Converged(result).J, 1e-8);
        Assert.Equal(2, result.Minima.Count);
        Assert.Equal(StartSource.Given, result.Minima[1].Source);
        Assert.Equal(result.Starts.Stabilized, result.Minima.Sum(minimum => minimum.Count));
        Assert.True(result.Starts.Run > 2 * Solve(Decentralized).Starts.Run, "Disagreement should call for more starts.");
    }

    [Theory]
    [InlineData(Method.Newton)]
    [InlineData(Method.NewtonFull)]
    [InlineData(Method.Gradient)]
    public void A_start_on_a_saddle_leaves_it(Method method)
    {
        // Flipping the sign of one state maps K to −K and keeps J, so K = 0 is stationary.
        var problem = new Problem
        {
            A = M([-1, 0], [0, -1]),
            B = M([1, 0], [0, 1]),
            Structure = M([0, 1], [1, 0]),
            Q = M([1, 0], [0, 1e-3]),
            X0 = M([1, 0], [0, 1e-3]),
            R = M([0.01, 0], [0, 0.01]),
            K0 = Filled(2, 2, 0),
        };
        Result result = Solve(problem, FromGuess with { Method = method, Tolerance = method == Method.Gradient ? 1e-5 : null });
        Assert.Equal(0, result.History[0].GradientNorm);
        Assert.True(Converged(result).J < 0.9 * result.History[0].J);
        Assert.True(result.HessianMinEigenvalue > 0);
    }

    [Fact]
    public void Units_over_six_decades_leave_the_best_cost_unchanged() => ForAll(3, 6, 10, (n, lanes, random) =>
    {
        Plant plant = StableLoop(random, n, 2, 2, sampled: lanes == 8).Plant;
        Matrix<double> Units(int size) => Matrix<double>.Build.DenseOfDiagonalArray([.. Enumerable.Range(0, size).Select(_ => Math.Pow(10, 6 * random.NextDouble() - 3))]);
        Matrix<double> x = Units(n), u = Units(2), y = Units(2), back = x.Inverse();
        Problem scaled = Of(new Plant(back * plant.A * x, back * plant.B * u, y * plant.C * x, x * plant.Q * x, u * plant.R * u, x * plant.N * u, back * plant.X0 * back, plant.Sampled));
        AssertNear(Converged(Solve(Of(plant))).J, Converged(Solve(scaled)).J, 1e-8);
    });

    [Fact]
    public void Threads_change_no_bit()
    {
        Result one = Solve(TwoBasins, new SolveOptions { Threads = 1, Seed = 7 }), five = Solve(TwoBasins, new SolveOptions { Threads = 5, Seed = 7 });
        Assert.Equal((one.J, one.K, one.Starts, one.Iterations), (five.J, five.K, five.Starts, five.Iterations));
    }

    [Fact]
    public void Negative_feedback_flips_every_gain()
    {
        Problem positive = Aircraft with { Fixed = M([double.NaN, 0, 5], [-1, double.NaN, double.NaN]), Upper = Filled(2, 3, 5), Lower = Filled(2, 3, -2) };
        Problem negative = positive with { Feedback = Feedback.Negative, Fixed = -positive.Fixed!, Lower = -positive.Upper!, Upper = -positive.Lower! };
        Result result = Solve(negative);
        AssertNear(-Converged(Solve(positive)).K, Converged(result).K, 1e-8);
        Assert.Equal(-5, result.K?[0, 2]);
        Assert.All(result.ActiveConstraints, name => Assert.StartsWith("upper", name, StringComparison.Ordinal));
    }

    [Fact]
    public void Tied_gains_are_equal_to_the_last_bit()
    {
        Problem problem = Decentralized with { Constraints = [new([new(M([1, 0]), M([1], [0])), new(M([0, -1]), M([0], [1]))], M([0]))] };
        var (j, k) = Converged(Solve(problem));
        Assert.Equal(k[0, 0], k[1, 1]);
        AssertNear(GridMinimum((gain, _) => CostOf(problem, gain * Identity(2)), (-30, 0), (0, 0)), j, 1e-8);
    }

    [Fact]
    public void State_and_control_cost_add_up_to_J()
    {
        Result result = Solve(Aircraft);
        var (j, k) = Converged(result);
        AssertNear(Plain.Cost(Compiler.Plants(Aircraft)[0] with { R = Filled(2, 2, 0) }, k, 0), Assert.NotNull(result.StateCost), 1e-9);
        AssertNear(j, Assert.NotNull(result.StateCost + result.ControlCost), 1e-12);
    }

    [Fact]
    public void A_limit_on_iterations_is_reported_with_the_gain_so_far()
    {
        Result result = Solve(Aircraft, FromGuess with { MaxIterations = 3 });
        Assert.Equal((Status.Stopped, 3), (result.Status, result.Iterations));
        AssertNear(CostOf(Aircraft, result.K!), Assert.NotNull(result.J), 1e-7);
    }

    [Fact]
    public void Cancelling_returns_the_best_gain_so_far()
    {
        using var stop = new CancellationTokenSource();
        Result result = Solver.Solve(Aircraft, new SolveOptions { Starts = 1_000_000 }, new CancelOnFirstGain(stop), stop.Token);
        Assert.Equal(Status.Stopped, result.Status);
        Assert.InRange(result.Starts.Run, 1, 999_999);
        AssertNear(CostOf(Aircraft, result.K!), Assert.NotNull(result.J), 1e-7);
    }

    [Fact]
    public void A_time_limit_before_any_start_still_returns_a_stable_guess()
    {
        Result result = Solve(Decentralized, new SolveOptions { TimeLimit = TimeSpan.FromTicks(1) });
        Assert.Equal((Status.Stopped, Decentralized.K0), (result.Status, result.K));
        Assert.StartsWith("The time limit", result.Message, StringComparison.Ordinal);
    }

    /// <summary>The regulator is the one stable gain that policy iteration leaves alone.</summary>
    private static void AssertIsRegulator(Plant plant, Matrix<double> k, double relative)
    {
        Matrix<double> bp = plant.B.Transpose() * Plain.Gramians(plant, k, 0).P;
        AssertNear(plant.Sampled ? -(plant.R + bp * plant.B).Solve(bp * plant.A + plant.N.Transpose()) : -plant.R.Solve(bp + plant.N.Transpose()), k, relative);
    }

    private sealed class CancelOnFirstGain(CancellationTokenSource stop) : IProgress<StartCounts>
    {
        public void Report(StartCounts value)
        {
            if (value.Stabilized > 0)
                stop.Cancel();
        }
    }
}

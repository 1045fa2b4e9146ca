using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class StandardFormTests
{
    private static readonly Problem Scalar = new() { A = M([-1]), B = M([1]) };

    /// <summary>Two stable states, of which the second is measured with noise.</summary>
    private static readonly Problem HalfNoisy = new()
    {
        A = M([-1, 1], [-2, -1]),
        B = M([1, 0], [0.5, 1]),
        Noise = M([0, 0], [0, 0.1]),
    };

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Derivatives_with_every_key_match_finite_differences(bool sampled, bool feedthrough) => ForAll(1, 12, 12, (n, lanes, random) =>
    {
        var (problem, k) = WithEveryKey(random, n, sampled, feedthrough);
        Plant plant = Compiler.Plants(problem with { SampleTime = 1 })[0] with { Sampled = sampled };
        Energy energy = EnergyOf(plant, lanes);
        energy.Shift = random.Next(2) * 0.1;
        Textbook.AssertDerivatives(feedthrough ? new Feedthrough(energy, plant.D!) : energy, k.ToRowMajorArray(), random);
    });

    [Fact]
    public void Sampled_cost_with_every_key_is_that_of_the_textbook() => ForAll(1, 12, 24, (n, _, random) =>
    {
        var (problem, k) = WithEveryKey(random, n, sampled: true, feedthrough: n % 2 == 0);
        AssertNear(CostOf(problem, k), Assert.NotNull(Check(problem, k).Result.J), 1e-9);
    });

    /// <summary>D11 is made for the gain to cancel. Either all three inputs have a weight, or all three outputs a noise, or D is zero.</summary>
    [Theory]
    [InlineData(3, 1, true)]
    [InlineData(1, 3, true)]
    [InlineData(2, 2, false)]
    public void Continuous_search_keeps_to_the_gains_that_cancel_D11(int weighted, int noisy, bool feedthrough) => ForAll(2, 5, 4, (n, _, random) =>
    {
        var (plant, f) = StableLoop(random, n, 3, 3, sampled: false);
        Matrix<double> d = Uniform(random, 3, 3) * (feedthrough ? 0.1 : 0), k = (Identity(3) + f * d).Solve(f);
        Matrix<double> d1 = Uniform(random, n + 3, weighted) * Uniform(random, weighted, 3);
        Matrix<double> d21 = Uniform(random, 3, noisy) * Uniform(random, noisy, n + 3);
        Problem problem = new() { A = plant.A, B = plant.B, C = plant.C, D = d, D1 = d1, D21 = d21, D11 = -d1 * f * d21, K0 = k };
        problem = problem with { C1 = Uniform(random, n + 3, n), B1 = Uniform(random, n, n + 3), Lower = k - 2, Upper = k + 2 };

        Assert.Equal(9 - weighted * noisy, Compiler.Compile(problem).Formulation.Gains.Count);
        AssertNear(CostOf(problem, k), Assert.NotNull(Check(problem, k).Result.J), 1e-9);
        Result result = Solve(problem, new() { Starts = 1, Threads = 1 });
        AssertNear(CostOf(problem, result.K!), Assert.NotNull(result.J), 1e-7);
        Assert.True(result.J < CostOf(problem, k));
    });

    [Fact]
    public void Noisy_scalar_loop_has_the_minimum_of_its_closed_form()
    {
        // For x⁺ = ax + u + w and u = k(x + v): var x = (1 + k²V)/(1 − (a + k)²), and var u = k²(var x + V).
        static double Variance(double k) => (1 + 2 * k * k) / (1 - Math.Pow(0.9 + k, 2));
        Result result = Solve(Scalar with { A = M([0.9]), Noise = M([2]), SampleTime = 1 });
        var (j, gain) = Converged(result);
        double k = gain[0, 0];
        AssertNear(GridMinimum((x, _) => Variance(x) + x * x * (Variance(x) + 2), (-1.5, 0), (0, 0)), j, 1e-8);
        AssertNear(Variance(k), Assert.NotNull(result.StateCost), 1e-12);
        AssertNear(k * k * (Variance(k) + 2), Assert.NotNull(result.ControlCost), 1e-12);
        Assert.InRange(Assert.NotNull(result.LowerBound), 1, j);
    }

    [Fact]
    public void Gain_that_measures_the_disturbance_has_no_full_state_bound()
    {
        // u = −y = −w cancels the disturbance before it arrives, at a cost below that of any state feedback.
        Result result = Solve(Scalar with { A = M([0.9]), B1 = M([1]), C = M([0]), D21 = M([1]), R = M([1e-3]), SampleTime = 1 });
        Assert.InRange(Converged(result).J, 0, 1e-3);
        Assert.Null(result.LowerBound);
    }

    [Fact]
    public void Continuous_noise_holds_its_column_at_zero_and_the_note_names_the_entries()
    {
        Result result = Solve(HalfNoisy with { Inputs = ["fuel", "air"], Outputs = ["speed", "heat"] });
        Result masked = Solve(HalfNoisy with { Noise = null, Structure = M([1, 0], [1, 0]) });
        AssertNear(Converged(masked).K, Converged(result).K, 1e-7);
        Assert.Contains("holds K[1,2] (fuel from heat) and K[2,2] (air from heat) at 0", result.Notes[0], StringComparison.Ordinal);
    }

    [Fact]
    public void Input_without_a_weight_may_use_a_noisy_sensor()
    {
        Problem problem = HalfNoisy with { R = M([1, 0], [0, 0]), Lower = Filled(2, 2, -20) };
        var (j, k) = Converged(Solve(problem));
        AssertNear(CostOf(problem, k), j, 1e-9);
        Assert.Equal((true, false), (k[0, 1] == 0, k[1, 1] == 0));
    }

    [Fact]
    public void Check_calls_a_stable_gain_that_lets_noise_through_infinite()
    {
        GainReport report = Check(HalfNoisy, M([-1, 0], [0, -1]));
        Assert.Equal((true, null), (report.Stable, report.Result.J));
        Assert.Contains("infinite", Assert.Single(report.Violations), StringComparison.Ordinal);
    }

    public static TheoryData<string, Problem> Infeasible => new()
    {
        { "no K makes D11 + D1·K·D21 zero", Scalar with { B1 = M([1]), C1 = M([1], [0]), D1 = M([0], [1]), D11 = M([1], [0]) } },
        { "forbid", HalfNoisy with { Fixed = M([double.NaN, 1], [double.NaN, double.NaN]) } },
        { "forbid", HalfNoisy with { Upper = Filled(2, 2, -0.1) } },
        { "No gain of finite cost can stabilize", Scalar with { A = M([1]), Noise = M([1]) } },
    };

    [Theory]
    [MemberData(nameof(Infeasible), DisableDiscoveryEnumeration = true)]
    public void Direct_term_that_no_allowed_gain_cancels_is_infeasible(string words, Problem problem)
    {
        Result result = Solve(problem);
        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains(words, result.Message, StringComparison.Ordinal);
    }

    public static TheoryData<string, Problem> Invalid => new()
    {
        { "E is singular", HalfNoisy with { E = M([1, 2], [2, 4]) } },
        { "E is singular", HalfNoisy with { E = M([0.1, 0.3], [0.7, 2.1]) } },
        { "B1 is missing, but D21 needs it", Scalar with { D21 = M([1]) } },
        { "C1 is missing, but D11 needs it", Scalar with { B1 = M([1]), D11 = M([1]) } },
        { "noise[1,1] is -1", Scalar with { Noise = M([-1]) } },
        { "Qy has 2 rows", Scalar with { Qy = Identity(2) } },
        { "inputs has 2 names, but B has 1 input", Scalar with { Inputs = ["a", "b"] } },
        { "obey no linear equality", HalfNoisy with { R = M([1, 0], [0, 0]), D = M([0, 1], [0, 0]) } },
    };

    [Theory]
    [MemberData(nameof(Invalid), DisableDiscoveryEnumeration = true)]
    public void Bad_key_of_the_standard_form_is_named(string words, Problem problem)
    {
        Result result = Solve(problem);
        Assert.Equal(Status.Invalid, result.Status);
        Assert.Contains(words, result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void E_in_any_units_gives_the_gain_of_the_plain_plant()
    {
        Matrix<double> e = M([1e-9, 2e-9, 0], [0, 3e6, 1e6], [1, 0, 4]), b1 = M([1, 0], [0, 1], [1, 1]);
        Problem plain = Decentralized with { B1 = b1 };
        AssertNear(Converged(Solve(plain)).K, Converged(Solve(plain with { E = e, A = e * plain.A, B = e * plain.B, B1 = e * b1 })).K, 1e-7);
    }

    [Fact]
    public void Parts_of_the_cost_count_all_of_Qy_with_the_states()
    {
        Problem problem = Decentralized with { Qy = M([2, 0], [0, 1]), D = M([0.05, 0.02], [-0.03, 0.04]) };
        Result result = Solve(problem);
        var (j, k) = Converged(result);
        AssertNear(CostOf(problem, k), j, 1e-9);
        AssertNear(CostOf(problem with { R = Filled(2, 2, 0) }, k), Assert.NotNull(result.StateCost), 1e-9);
        AssertNear(j, result.StateCost!.Value + result.ControlCost!.Value, 1e-9);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-4)]
    public void Held_cost_with_noise_and_D11_tends_to_the_continuous_one(double step)
    {
        // The first input cancels D11 through the first sensor. The second is free of cost, and uses the noisy one.
        Problem problem = HalfNoisy with { B1 = M([1], [0.3]), D21 = M([1], [0]), C1 = M([1, 0.5], [0, 1]), D1 = M([1, 0], [0, 0]), D11 = M([0.5], [0]) };
        Matrix<double> k = M([-0.5, 0], [0.2, -1]);
        AssertNear(CostOf(problem, k), Assert.NotNull(GainCheck.WithBound(Compiler.Compile(problem, step), k).Result.J), 5 * step);
    }

    [Fact]
    public void Cost_that_falls_toward_an_infinite_gain_stops_where_little_is_left()
    {
        // Only the first state can be held down: J(k) = 1/(2(1 − k)) + 1/2, which falls to 1/2.
        Problem problem = new() { A = -Identity(2), B = M([1], [0]), C = M([1, 0]), R = M([0]) };
        Result result = Solve(problem);
        Assert.Equal(Status.NotAttained, result.Status);
        Assert.Contains("infinite gain", result.Message, StringComparison.Ordinal);
        AssertNear(CostOf(problem, result.K!), Assert.NotNull(result.J), 1e-9);
        Assert.InRange(result.J!.Value / 0.5 - 1, 1e-5, 1.1e-4);
    }

    [Fact]
    public void Cost_that_tends_to_zero_ends_at_a_finite_gain()
    {
        Result result = Solve(Scalar with { R = M([0]) });
        Assert.Equal(Status.NotAttained, result.Status);
        Assert.InRange(result.K![0, 0], -1e9, -1e5);
    }

    [Fact]
    public void Cost_of_zero_at_a_finite_gain_is_a_minimum()
    {
        // u = −x makes z = x + u vanish.
        var (j, k) = Converged(Solve(Scalar with { C1 = M([1]), D1 = M([1]) }));
        Assert.InRange(j, 0, 1e-12);
        AssertNear(-1, k[0, 0], 1e-6);
    }

    [Fact]
    public void Plant_that_nothing_disturbs_gets_a_stable_gain_and_a_note()
    {
        Result result = Solve(Scalar with { A = M([1]), B1 = M([0]) });
        Assert.Equal(0, Converged(result).J);
        Assert.True(result.K![0, 0] < -1);
        Assert.Contains("every stable gain costs the same", result.Notes[0], StringComparison.Ordinal);
    }

    [Fact]
    public void Sampled_loop_with_a_free_input_is_deadbeat()
    {
        var (j, k) = Converged(Solve(Scalar with { A = M([2]), R = M([0]), SampleTime = 1 }));
        AssertNear(M([1, -2]), M([j, k[0, 0]]), 1e-9);
    }

    [Fact]
    public void Sweep_and_fleet_change_the_new_keys()
    {
        Problem problem = Scalar with { A = M([0.9]), SampleTime = 1, Noise = M([1]), Qy = M([1]) };
        Axis[] axes = [new("noise", null, [0.5, 2]), new("Qy", null, [3]), new("E[1,1]", new("E", 0, 0), [2])];
        List<JobRow> points = Run(JobOf(JobKind.Sweep, problem) with { Axes = axes });
        List<JobRow> units = Run(JobOf(JobKind.Fleet, problem) with { Units = [new("quiet", [new(new("noise", 0, 0), 0.5)])] });
        AssertNear(Converged(Solve(problem with { Noise = M([2]), Qy = M([3]), E = M([2]) })).J, Converged(points[1].Result).J, 1e-9);
        AssertNear(Converged(Solve(problem with { Noise = M([0.5]) })).J, Converged(units[0].Result).J, 1e-9);
        Assert.Contains("change nothing", Assert.Throws<InvalidProblemException>(
            () => Run(JobOf(JobKind.Sweep, problem) with { Axes = [new("Q", null, [1, 2])] })).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Factor_on_R_beside_D11_goes_to_the_rows_of_the_inputs()
    {
        Problem problem = Scalar with { A = M([0.5]), SampleTime = 1, B1 = M([1]), C1 = M([1], [0]), D1 = M([0], [1]), D11 = M([1], [1]) };
        JobRow row = Assert.Single(Run(JobOf(JobKind.Sweep, problem) with { Axes = [new("R", null, [4])] }));
        AssertNear(Converged(Solve(problem with { D1 = M([0], [2]), D11 = M([1], [2]) })).J, Converged(row.Result).J, 1e-12);
    }

    /// <summary>A plant with a singular R, and a 2×3 gain that stabilizes it.</summary>
    private static (Problem Problem, Matrix<double> K) WithEveryKey(Random random, int n, bool sampled, bool feedthrough)
    {
        var (plant, f) = StableLoop(random, n, 2, 3, sampled);
        Matrix<double> e = Definite(random, n), d = Uniform(random, 3, 2) * (feedthrough ? 0.2 : 0);
        var problem = new Problem
        {
            SampleTime = sampled ? 1 : 0,
            E = e,
            A = e * plant.A,
            B = e * plant.B,
            C = plant.C,
            D = d,
            B1 = Uniform(random, n, 2),
            C1 = Uniform(random, 4, n),
            D1 = Uniform(random, 4, 1) * Uniform(random, 1, 2),
            D11 = Uniform(random, 4, 2),
            D21 = Uniform(random, 3, 2),
            Noise = Definite(random, 3),
            Qy = Definite(random, 3),
        };
        return (problem, (Identity(2) + f * d).Solve(f));
    }
}

using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;
using BigInteger = System.Numerics.BigInteger;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>Sampled time, bounds, decay rate, several models and feedthrough.</summary>
public class ClassTests
{
    private static readonly Model[] Envelope = [new() { Name = "nominal" }, new() { A = Decentralized.A! * 0.3, B = Decentralized.B! * 0.45 }];

    private static readonly Dictionary<string, Problem> Inactive = new()
    {
        ["bounds"] = Decentralized with { Lower = Filled(2, 2, -50), Upper = Filled(2, 2, 50) },
        ["decay rate"] = Decentralized with { MinDecayRate = 1 },
        ["one model"] = Decentralized with { Models = [new() { Weight = 3 }] },
        ["equal models at their worst"] = Decentralized with { Models = [new(), new()], Objective = Objective.Worst },
        ["no feedthrough"] = Decentralized with { D = Filled(2, 2, 0) },
    };

    private static readonly Dictionary<string, Problem> Active = new()
    {
        ["sampled"] = Held(Decentralized, 0.05),
        ["bounds"] = Decentralized with { Lower = Filled(2, 2, -5) },
        ["decay rate"] = Decentralized with { MinDecayRate = 2.6 },
        ["mean"] = Decentralized with { Models = Envelope },
        ["worst"] = Decentralized with { Models = Envelope, Objective = Objective.Worst },
        ["feedthrough"] = Decentralized with { D = M([0.05, 0.02], [-0.03, 0.04]) },
        ["all at once"] = Held(
            Decentralized with { Models = Envelope, Objective = Objective.Worst, D = M([0.01, 0], [0, 0.01]), Lower = Filled(2, 2, -5), MinDecayRate = 0.7 }, 0.02),
    };

    public static TheoryData<string> InactiveKeys => [.. Inactive.Keys];

    public static TheoryData<string> ActiveKeys => [.. Active.Keys];

    [Theory]
    [MemberData(nameof(InactiveKeys))]
    public void A_key_that_does_not_bind_reproduces_the_plain_result(string key)
    {
        Result plain = Solve(Decentralized), result = Solve(Inactive[key]);
        AssertNear(Converged(plain).J, Converged(result).J, 1e-12);
        AssertNear(plain.K!, result.K!, 1e-7);
        AssertNear(Assert.NotNull(plain.HessianMinEigenvalue), Assert.NotNull(result.HessianMinEigenvalue), 1e-6);
        Assert.Empty(result.ActiveConstraints);
    }

    [Theory]
    [MemberData(nameof(ActiveKeys))]
    public void The_minimum_is_that_of_a_grid_search(string key)
    {
        Problem problem = Active[key];
        Result result = Solve(problem);
        var (j, k) = Converged(result);
        double lowest = problem.Lower?[0, 0] ?? -16, grid = DiagonalMinimum(problem, (lowest, 0), (lowest, 0));
        AssertNear(CostOf(problem, k), j, 1e-9);
        Assert.InRange(j, grid * (1 - 1e-3), grid * (1 + 1e-7));
        Assert.InRange(Assert.NotNull(result.GradientNorm), 0, 1e-5);
        Assert.True(result.HessianMinEigenvalue is null or > 0);
        Assert.Empty(Check(problem, k).Violations);
    }

    [Fact]
    public void Active_limits_are_named_and_hold_exactly()
    {
        Result bounded = Solve(Active["bounds"]), fast = Solve(Active["decay rate"]);
        Assert.Equal(["lower[2,2]"], bounded.ActiveConstraints);
        Assert.Equal(-5, bounded.K?[1, 1]);
        Assert.Equal(["minDecayRate"], fast.ActiveConstraints);
        Assert.InRange(Assert.NotNull(fast.SpectralAbscissa), -2.6001, -2.6);
    }

    [Theory]
    [InlineData(4, 5)]
    [InlineData(5, 10)]
    [InlineData(6, 20)]
    public void The_decay_rate_holds_in_exact_arithmetic_where_all_poles_meet_on_it(int n, int rate)
    {
        var chain = new Problem { A = Matrix<double>.Build.Dense(n, n, (i, j) => j == i + 1 ? 1 : 0), B = Identity(n).SubMatrix(0, n, n - 1, 1), MinDecayRate = rate };
        Result result = Solve(chain, new SolveOptions { Starts = 12 });
        Assert.InRange(Assert.NotNull(result.SpectralAbscissa), -1.2 * rate, -rate);

        // The poles solve sⁿ − Σ Kᵢsⁱ = 0. Shift s by the rate, and apply Routh's test in integers.
        BigInteger[] c = [BigInteger.One << 80, .. Enumerable.Range(0, n).Select(i => new BigInteger(Math.ScaleB(-result.K![0, n - 1 - i], 80)))];
        for (int last = n; last > 0; last--)
        {
            for (int i = 1; i <= last; i++)
                c[i] -= rate * c[i - 1];
        }
        for (; c.Length > 1; c = [.. c[1..].Select((value, i) => c[1] * value - (i % 2 == 1 && i + 2 < c.Length ? c[0] * c[i + 2] : 0))])
            Assert.True(c[1] > 0);
    }

    [Fact]
    public void A_descent_with_feedthrough_passes_through_infinite_gain()
    {
        // u = Fx with F = k/(1 − k). The regulator's F = −√2 needs k = 2 + √2, and a negative k only reaches F > −1.
        var (j, k) = Converged(Solve(new Problem { A = M([0]), B = M([1]), D = M([1]), Q = M([2]), K0 = M([-1]) }, new SolveOptions { Starts = 1 }));
        AssertNear(Math.Sqrt(2), j, 1e-12);
        AssertNear(2 + Math.Sqrt(2), k[0, 0], 1e-8);
    }

    [Fact]
    public void Bounds_hold_exactly_together_with_equalities() => ForAll(2, 6, 12, (n, _, random) =>
    {
        var (plant, k0) = StableLoop(random, n, 2, 3, sampled: n == 3);
        Matrix<double> left = Uniform(random, 1, 2), right = Uniform(random, 3, 2);
        Problem problem = Of(plant) with { K0 = k0, Lower = k0 - 0.05, Upper = k0 + 0.02, Constraints = [new([new(left, right)], left * k0 * right)] };
        Result result = Solve(problem, new SolveOptions { Starts = 8 });
        var (j, k) = Converged(result);
        Assert.True((k - problem.Lower).ForAll(slack => slack >= 0) && (problem.Upper - k).ForAll(slack => slack >= 0));
        Assert.InRange((left * (k - k0) * right).FrobeniusNorm(), 0, 1e-11);
        Assert.InRange(Assert.NotNull(result.GradientNorm), 0, 1e-6 * j);

        // No allowed gain nearby is better.
        GainSet gains = Compiler.Compile(problem).Formulation.Gains;
        for (int trial = 0; trial < 20; trial++)
            Assert.True(CostOf(problem, FromRows(2, 3, gains.ToGain(gains.Nearest((k + 1e-3 * Uniform(random, 2, 3)).ToRowMajorArray())))) >= j * (1 - 1e-10));
    });

    [Fact]
    public void A_singular_sampled_plant_needs_no_gain()
    {
        // A² = 0, so J = tr(I + AᵀA) at K = 0, and any input only adds to the state.
        var (j, k) = Converged(Solve(new Problem { A = M([0, 1], [0, 0]), B = M([0], [1]), SampleTime = 1 }));
        Assert.Equal(3, j, 1e-12);
        Assert.InRange(k.FrobeniusNorm(), 0, 1e-8);
    }

    [Fact]
    public void Each_model_gets_its_cost_and_slowest_pole()
    {
        Result result = Solve(Active["mean"]);
        Assert.Equal(["nominal", "model 2"], result.Models.Select(model => model.Name));
        AssertNear(CostOf(Decentralized, result.K!), result.Models[0].J, 1e-9);
        Assert.Equal(result.SpectralAbscissa, result.Models.Max(model => model.SlowestPole.Real));
    }

    [Fact]
    public void The_hold_of_an_integrator_has_its_closed_form()
    {
        // x(t) = x + tu, so ∫ x(t)² + u² dt = h·x² + h²·xu + (h + h³/3)·u².
        Problem held = Held(new Problem { A = M([0]), B = M([1]) }, 3);
        AssertNear(M([1, 3, 3, 4.5, 12]), M([held.A![0, 0], held.B![0, 0], held.Q![0, 0], held.N![0, 0], held.R![0, 0]]), 1e-14);
    }

    [Fact]
    public void The_hold_of_a_stiff_plant_does_not_overflow()
    {
        Problem held = Held(new Problem { A = M([-1e5]), B = M([1e5]) }, 1);
        AssertNear(0.5e-5, held.Q![0, 0], 1e-10);
        AssertNear(2 - 1.5e-5, held.R![0, 0], 1e-10);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-4)]
    public void The_sampled_cost_tends_to_the_continuous_one(double step)
    {
        Problem problem = Decentralized with { N = M([0.2, 0], [0, 0.3], [-0.2, 0.1]) };
        AssertNear(Converged(Solve(problem)).J, Converged(Solve(Held(problem, step))).J, 5 * step);
    }

    [Fact]
    public void Check_lists_what_a_gain_breaks()
    {
        GainReport report = Check(Active["bounds"] with { MinDecayRate = 9 }, M([-2, 0.1], [0, -6]));
        Assert.True(report.Stable);
        Assert.Equal(["K[1,2]", "K[2,2]", "The"], report.Violations.Select(violation => violation.Split(' ')[0]).Order(StringComparer.Ordinal));
        Assert.False(Check(Decentralized, Filled(2, 2, 0)).Stable);
    }
}

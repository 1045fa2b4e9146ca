using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Tests.Solving;

public class LimitTests
{
    private static readonly Problem DoubleIntegrator = new() { A = M([0, 1], [0, 0]), B = M([0], [1]), Feedback = Feedback.Negative };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 21)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Limits_that_a_known_gain_just_meets_are_met_at_no_higher_cost(int seed)
    {
        var random = new Random(seed);
        Matrix<double> known = Uniform(random, 2, 2), b = Uniform(random, 3, 2), c = Uniform(random, 2, 3),
            closed = Uniform(random, 3, 3);
        closed -= (closed.Evd().EigenValues.Max(pole => pole.Real) + 0.8) * Identity(3);
        (Matrix<double>? d, double step) = (seed % 4 == 1 ? 0.2 * Uniform(random, 2, 2) : null, seed % 3 == 2 ? 0.2 : 0);
        (closed, b) = step > 0 ? (MatrixExponential.Of(step * closed), step * b) : (closed, b);
        Matrix<double> effective = d is null ? known : (Identity(2) - known * d).Solve(known);
        var problem = new Problem { A = closed - b * effective * c, B = b, C = c, D = d, SampleTime = step };
        LimitKey[] keys = [.. new[] { LimitKeys.All[seed % 7], LimitKeys.All[random.Next(7)] }.Distinct()];
        problem = keys.Aggregate(problem, (limited, key) =>
            (Problem)key.Set(limited, Math.Min(Frequencies.Figure(key.Name, problem, known), 89)));

        Result result = Solve(problem);

        Assert.True(result.J <= CostOf(problem with { MinDecayRate = 0 }, known) * (1 + 1e-6), result.Message);
        Assert.Equal(keys.Length, result.Limits!.Count);
        foreach (LimitValue limit in result.Limits)
        {
            double value = Frequencies.Figure(limit.Name, problem, result.K!);
            Assert.True(value == limit.Value || Math.Abs(value / limit.Value - 1) < 1e-6, $"{limit} has {value}");
            Assert.True(limit.Name.StartsWith("max", StringComparison.Ordinal) ? value <= limit.Limit * (1 + 1e-6)
                : value >= limit.Limit * (1 - 1e-6));
        }
    }

    [Theory]
    [InlineData(0.95)]
    [InlineData(1)]
    public void A_limit_on_the_damping_gives_the_best_gain_on_its_edge(double damping)
    {
        // The poles solve s² + k₂s + k₁ = 0, and the regulator has a damping of 0.866.
        double least = GridMinimum((size, _) => CostOf(DoubleIntegrator, M([size * size, 2 * damping * size])), (0.3, 2), (0, 0));

        Result result = Solve(DoubleIntegrator with { MinDamping = damping });

        Assert.Equal(least, Converged(result).J, 1e-5);
        Assert.Equal(["minDamping"], result.ActiveConstraints);
    }

    [Fact]
    public void A_limit_that_the_best_gain_meets_changes_nothing()
    {
        Result result = Solve(
            DoubleIntegrator with { MinDamping = 0.5, MaxFrequency = 3, MinPhaseMargin = 30, MaxSensitivity = 5 });

        AssertNear(M([1, Math.Sqrt(3)]), Converged(result).K, 1e-6);
        Assert.Equal(Math.Sqrt(3) / 2, result.Limits![0].Value, 1e-6);
        Assert.DoesNotContain(result.Limits, limit => limit.Active);
    }

    [Fact]
    public void A_sampled_pole_that_would_turn_negative_stops_at_zero()
    {
        // Without the limit, the cross weight asks for the pole 0.5 + k = −0.36.
        Result result = Solve(new Problem { A = M([0.5]), B = M([1]), N = M([0.9]), SampleTime = 1, MinDamping = 1 });

        Assert.InRange(Converged(result).K[0, 0], -0.5, -0.49999);
    }

    [Fact]
    public void A_narrow_resonance_is_held_to_the_limit()
    {
        // A mode with a damping of 1e-6, which the loop hardly touches, has a peak that is about 1e-4 rad/s wide.
        var problem = new Problem
        {
            A = M([-1, 0, 0], [0, -1e-5, 10], [0, -10, -1e-5]),
            B = M([1], [0], [1e-4]),
            C = M([1, 0, 0], [0, 0, 1]),
            B1 = M([1], [0], [1e-3]),
            C1 = M([1, 0, 0], [0, 1, 0], [0, 0, 0]),
            D1 = M([0], [0], [1]),
            MaxHinf = 11,
        };

        Result result = Solve(problem);

        Matrix<double> f = Converged(result).K * problem.C, closed = problem.A + problem.B * f;
        double centre = closed.Evd().EigenValues.Max(pole => pole.Imaginary);
        double Gain(double w) => ((problem.C1 + problem.D1 * f).ToComplex()
            * (new Complex(0, w) * Identity(3).ToComplex() - closed.ToComplex()).Solve(problem.B1.ToComplex())).L2Norm();
        Assert.InRange(Enumerable.Range(-300, 601).Max(i => Gain(centre + 1e-8 * i)), 10.999, 11 * (1 + 1e-6));
    }

    [Fact]
    public void A_limit_out_of_reach_is_not_met_and_says_how_near_the_search_came()
    {
        // S = (s − 1)/(s − 1 + k) peaks at 1/(k − 1) at rest, which the bound keeps above 2.
        Result result = Solve(
            new Problem { A = M([1]), B = M([1]), Feedback = Feedback.Negative, Upper = M([1.5]), MaxSensitivity = 1.5 });

        Assert.Equal((Status.NotMet, null), (result.Status, result.K));
        Assert.Equal(2, result.Limits![0].Value, 1e-9);
        Assert.Contains("peak sensitivity of 2, but maxSensitivity is 1.5", result.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("minDamping", 0.3)]
    [InlineData("maxFrequency", 1.5)]
    public void A_pole_outside_the_region_that_cannot_move_is_infeasible(string key, double limit)
    {
        var problem = new Problem { A = M([-0.1, 2, 0], [-2, -0.1, 0], [0, 0, 1]), B = M([0], [0], [1]) };

        Result result = Solve((Problem)LimitKeys.Named(key)!.Set(problem, limit));

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Matches($@"{key} = .* -0\.1 ± 2j is uncontrollable", result.Message);
    }

    [Theory]
    [InlineData("minDamping", 0)]
    [InlineData("minDamping", 1.01)]
    [InlineData("maxFrequency", -1)]
    [InlineData("maxHinf", 0)]
    [InlineData("maxSensitivity", 0.9)]
    [InlineData("minGainMargin", double.NaN)]
    [InlineData("minPhaseMargin", 90)]
    public void A_limit_out_of_range_is_invalid(string key, double limit) =>
        AssertInvalid((Problem)LimitKeys.Named(key)!.Set(DoubleIntegrator, limit), key);

    [Fact]
    public void A_goal_that_means_nothing_for_the_problem_is_invalid()
    {
        AssertInvalid(DoubleIntegrator with { Delay = M([0.1]), MinDamping = 0.5 }, "maxSensitivity");
        AssertInvalid(DoubleIntegrator with { LoadStep = M([1]), Norm = Norm.Hinf }, "loadStep");
        AssertInvalid(DoubleIntegrator with { LoadStep = M([1]), MaxHinf = 3 }, "maxHinf");
        AssertInvalid(DoubleIntegrator with { MinDecayRate = 2, MaxFrequency = 1 }, "maxFrequency");
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e4, 1e-3)]
    public void One_line_gives_the_best_PI_within_the_usual_sensitivity_in_any_units(double gain, double time)
    {
        var problem = new Problem { Num = [[[gain]]], Den = [[[time * time * time, 3 * time * time, 3 * time, 1]]], Controller = new(ControllerType.Pi) };
        static Complex Plant(double w) => 1 / Complex.Pow(new(1, w), 3);
        static double Ms(double kp, double ki) => Frequencies.Peak(w => 1 / (1 + Plant(w) * new Complex(kp, -ki / w)).Magnitude);

        // The energy of 1/(s⁴ + 3s³ + 3s² + (1 + kp)s + ki), by Routh's table.
        static double Error(double kp, double ki) =>
            Ms(kp, ki) > 1.6 ? double.PositiveInfinity : (8 - kp) / (2 * ki * ((8 - kp) * (1 + kp) - 9 * ki));

        Result result = Solve(problem);

        (double kp, double ki) = (Converged(result).K[0, 0] * gain, result.K![0, 1] * gain * time);
        Assert.Equal(1.6, Ms(kp, ki), 1e-6);
        Assert.InRange(result.J!.Value / (gain * gain * time) / GridMinimum(Error, (0.5, 2), (0.1, 0.8)), 0.995, 1 + 1e-6);
        Assert.Contains(result.Notes, note => note.Contains("maxSensitivity = 1.6", StringComparison.Ordinal));
    }

    [Fact]
    public void The_sensitivity_of_a_PID_holds_for_the_true_dead_time()
    {
        var problem = new Problem
        {
            Num = [[[1]]],
            Den = [[[1, 1]]],
            Delay = M([6]),
            Controller = new(ControllerType.Pid) { Filter = 0.05 },
        };

        Matrix<double> k = Converged(Solve(problem)).K;

        double Sensitivity(Complex s) =>
            1 / (1 + Complex.Exp(-6 * s) / (s + 1) * (k[0, 0] + k[0, 1] / s + k[0, 2] * s / (0.05 * s + 1))).Magnitude;
        Assert.Equal(1.6, Enumerable.Range(1, 20_000).Max(i => Sensitivity(new(0, 1e-3 * i))), 1.6e-3);
    }

    [Theory]
    [InlineData(1, -1, 0.2, 1.6)]
    [InlineData(50, 1, 10, 1.05)]
    public void A_minimum_that_two_peaks_hold_counts_as_converged(double lag, double rest, double delay, double limit) =>
        Converged(Solve(new Problem
        {
            Num = [[[1]]],
            Den = [[[lag, rest]]],
            Delay = M([delay]),
            Controller = new(ControllerType.Pi),
            LoadStep = M([1]),
            R = M([0]),
            MaxSensitivity = limit,
        }));

    [Fact]
    public void A_sweep_of_a_limit_shows_what_robustness_costs()
    {
        double[] limits = [0.5, 0.9, 0.95];

        List<JobRow> rows = Run(
            JobOf(JobKind.Sweep, DoubleIntegrator) with { Axes = [new("minDamping", new("minDamping", 0, 0), limits)] });

        Assert.Equal(2 * Math.Sqrt(3), rows[0].Result.J!.Value, 1e-9);
        Assert.True(rows[0].Result.J < rows[1].Result.J && rows[1].Result.J < rows[2].Result.J);
        Assert.Equal(limits, rows.Select(row => row.Result.Limits![0].Limit));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_unit_whose_gain_in_service_breaks_a_limit_is_never_kept(bool shared)
    {
        // The gain in service is the regulator, which costs less than any gain within the limit.
        Problem unit = DoubleIntegrator with { K0 = M([1, Math.Sqrt(3)]) };

        List<JobRow> rows = Run(JobOf(JobKind.Fleet, unit with { MinPhaseMargin = 75 },
            unit with { MinPhaseMargin = 20 }) with
        { Shared = shared });

        Assert.Equal([UnitAction.Retune, shared ? UnitAction.Retune : UnitAction.Keep], rows.Select(row => row.Advice!.Action));
        Assert.InRange(Frequencies.Figure("minPhaseMargin", unit, -rows[0].Result.K!), 75 * (1 - 1e-6), 75.01);
    }

    [Fact]
    public void The_result_does_not_depend_on_the_threads()
    {
        Problem problem = Aircraft with { Norm = Norm.Hinf, MinDamping = 0.4, MinPhaseMargin = 40 };

        Assert.Equal(Solve(problem, new() { Threads = 1, Starts = 12 }).K, Solve(problem, new() { Threads = 3, Starts = 12 }).K);
    }

    private static void AssertInvalid(Problem problem, string word)
    {
        Result result = Solve(problem);
        Assert.Equal(Status.Invalid, result.Status);
        Assert.Contains(word, result.Message, StringComparison.Ordinal);
    }
}

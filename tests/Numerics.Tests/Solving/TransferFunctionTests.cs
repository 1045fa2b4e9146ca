using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Tests.Solving;

public class TransferFunctionTests
{
    private static readonly Problem Lag = new() { Num = [[[1]]], Den = [[[1, 1]]] };

    /// <summary>The column of Wood and Berry.</summary>
    private static readonly Problem Column = new()
    {
        Num = [[[12.8], [-18.9]], [[6.6], [-19.4]]],
        Den = [[[16.7, 1], [21, 1]], [[10.9, 1], [14.2, 1]]],
        Delay = M([1, 3], [7, 3]),
    };

    public static TheoryData<string, Problem> Refused => new()
    {
        { "num has degree 2, but den only 1, so the fraction is improper", Lag with { Num = [[[1, 0, 0]]], Den = [[[0, 1, 1]]] } },
        { "den is zero", Lag with { Den = [[[0]]] } },
        { "den is missing", Lag with { Den = null } },
        { "den has 1×2 polynomials", Lag with { Den = [[[1, 1], [1, 2]]] } },
        { "no dynamics", Lag with { Den = [[[2]]] } },
        { "Q cannot stand beside num and den, nor can X0", Lag with { Q = M([1]), X0 = M([1]) } },
        { "num and A are both given", Lag with { A = M([1]), B = M([1]) } },
        { "delay is 0.25 s, which is 2.5 samples", Lag with { Delay = M([0.25]), SampleTime = 0.1 } },
        { "The limit is 5,000 states", Lag with { Delay = M([1e30]), SampleTime = 0.1 } },
        { "delay[1,1] is -1", Lag with { Delay = M([-1]) } },
        { "delay is 2×1", Column with { Delay = M([1], [2]) } },
        { "the continuous cost is infinite", Lag with { Num = [[[1, 2]]], Delay = M([1]) } },
    };

    [Theory]
    [MemberData(nameof(Refused), DisableDiscoveryEnumeration = true)]
    public void What_is_no_plant_is_refused_by_name(string cause, Problem problem)
    {
        Result result = Solve(problem);
        Assert.Equal(Status.Invalid, result.Status);
        Assert.Contains(cause, result.Message, StringComparison.Ordinal);
    }

    /// <summary>J = (1 + k²)/(2(1 − k)).</summary>
    [Fact]
    public void A_lag_has_the_optimum_of_its_Riccati_equation()
    {
        var (j, k) = Converged(Solve(Lag));
        AssertNear(Math.Sqrt(2) - 1, j, 1e-12);
        AssertNear(1 - Math.Sqrt(2), k[0, 0], 1e-9);
    }

    /// <summary>For dy/dt = −k·y(t − T), ∫y² = (1 + sin kT)/(2k·cos kT) (Küchler and Mensch, 1992).</summary>
    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(1.5, 1)]
    [InlineData(0.002, 400)]
    [InlineData(900, 0.001)]
    public void A_delayed_integrator_has_the_cost_and_the_margins_of_the_true_delay(double k, double delay)
    {
        Problem fraction = Lag with { Den = [[[1, 0]]], Delay = M([delay]) }, matrices = new() { A = M([0]), B = M([1]), Delay = M([delay]) };
        foreach (Problem problem in (Problem[])[fraction, matrices])
        {
            Result result = Check(problem, M([-k])).Result;
            AssertNear((1 + k * k) * (1 + Math.Sin(k * delay)) / (2 * k * Math.Cos(k * delay)), Assert.NotNull(result.J), 1e-4);
            Assert.Contains("Padé approximant of order", Assert.Single(result.Notes), StringComparison.Ordinal);
            LoopMargins margins = LoopMargins.Of(new Loop(Compiler.Plants(problem)[0], 0, M([-k])), 1)[0];
            AssertNear(Math.PI / 2 / (k * delay), margins.Increase!.Value, 1e-6);
            AssertNear(90 - double.RadiansToDegrees(k * delay), margins.Phase!.Value, 1e-6);
        }
    }

    [Fact]
    public void The_best_gain_of_a_column_has_the_cost_that_the_true_delays_give()
    {
        var (j, k) = Converged(Solve(Column, new() { Starts = 2, Threads = 1 }));
        Matrix<Complex> gain = k.ToComplex();
        double Density(double frequency)
        {
            Matrix<Complex> g = Response(Column, new(0, frequency)), y = (Matrix<Complex>.Build.DenseIdentity(2) - g * gain).Solve(g);
            return (Math.Pow(y.FrobeniusNorm(), 2) + Math.Pow((gain * y).FrobeniusNorm(), 2)) / Math.PI;
        }

        // Beyond the last frequency the density falls as 1/ω².
        const double Step = 0.01, Last = 200;
        double tail = Enumerable.Range(0, 628).Select(i => Last + i * Step).Average(at => Density(at) * at * at) / Last;
        AssertNear(Enumerable.Range(0, (int)(Last / Step)).Sum(i => Density((i + 0.5) * Step)) * Step + tail, j, 1e-3);
    }

    /// <summary>The echoes of a pulse do not overlap, and their energies add up to <c>(1 + k²)/(2τ√(1 − k²))</c>.</summary>
    [Theory]
    [InlineData(0.02)]
    [InlineData(0.002)]
    public void A_lag_far_shorter_than_its_dead_time_has_the_true_cost(double lag) => AssertNear(
        1.81 / (2 * lag * Math.Sqrt(0.19)), Assert.NotNull(Check(Lag with { Den = [[[lag, 1]]], Delay = M([1]) }, M([-0.9])).Result.J), 1e-4);

    [Fact]
    public void A_loop_that_is_too_fast_for_its_approximant_is_told_so()
    {
        Result result = Check(Lag with { Den = [[[1e-4, 1]]], Delay = M([1]) }, M([-0.9])).Result;
        Assert.Contains(result.Notes, note => note.Contains("too fast for the approximation", StringComparison.Ordinal));
    }

    public static TheoryData<int, Problem> SharedPoles => new()
    {
        { 1, new() { Num = [[[1], [2]]], Den = [[[1, -1], [1, 1, -2]]], Delay = M([0.1, 0.3]) } },
        { 1, new() { Num = [[[1]], [[3e-9, 1e-9]]], Den = [[[1, 0]], [[2, 1, 0]]], Delay = M([0.2], [0.5]) } },
        { 1, new() { Num = [[[1], [2]], [[3], [6]]], Den = [[[1, -1]]] } },
        { 2, new() { Num = [[[1], [2]], [[3], [6.001]]], Den = [[[1, -1]]] } },
        { 2, new() { Num = [[[1]], [[1, 1]]], Den = [[[1, 3, 0, 0]], [[1, 5, 0]]] } },
        { 2, new() { Num = [[[1], [1, 0]]], Den = [[[1, -1, 4], [1, 1, 2, 8]]] } },
        { 3, new() { Num = [[[1, 0, -9]], [[2, 0, 0]]], Den = [[[1, 0.1, -16, -1.6, 0, 0]]] } },
        { 1, new() { Num = [[[1, -2]], [[1, -2]]], Den = [[[1, -3, 2]], [[1, 1, -6]]] } },
        { 2, new() { Num = [[[1, 1]], [[0.1]]], Den = [[[1, -2.5, 2, -0.5]], [[1, -1.9, 0.9]]], Delay = M([0.2], [0.3]), SampleTime = 0.1 } },
    };

    [Theory]
    [MemberData(nameof(SharedPoles), DisableDiscoveryEnumeration = true)]
    public void Entries_share_the_states_of_unstable_poles_and_keep_their_response(int unstable, Problem problem)
    {
        Plant plant = Compiler.Plants(problem)[0];
        Assert.Equal(unstable, Dense.Spectrum.Of(plant.A).Count(pole => plant.Sampled ? pole.Magnitude > 1 - 1e-5 : pole.Real > -1e-5));
        var s = new Complex(0.3, 0.8);
        Matrix<Complex> found = plant.C.ToComplex() * (s * Matrix<Complex>.Build.DenseIdentity(plant.States) - plant.A.ToComplex()).Solve(plant.B.ToComplex());
        Assert.All(found.PointwiseDivide(Response(problem, s)).Enumerate(), ratio => Assert.True((ratio - 1).Magnitude < 1e-9, $"{ratio}"));
    }

    [Fact]
    public void A_sampled_delay_is_a_shift_register_behind_the_weight_on_u()
    {
        Problem delayed = new() { A = M([0.9]), B = M([0.5]), D = M([0.2]), N = M([0.3]), Qy = M([2]), Q = M([1]), Delay = M([0.2]), SampleTime = 0.1 };
        Problem written = delayed with
        {
            A = M([0.9, 0.5, 0], [0, 0, 1], [0, 0, 0]),
            B = M([0], [0], [1]),
            C = M([1, 0.2, 0]),
            Q = M([1, 0, 0], [0, 0, 0], [0, 0, 0]),
            X0 = M([1, 0, 0], [0, 0, 0], [0, 0, 0]),
            N = M([0.3], [0], [0]),
            D = null,
            Delay = null,
        };
        AssertNear(CostOf(written, M([-0.3])), Assert.NotNull(Check(delayed, M([-0.3])).Result.J), 1e-12);
    }

    [Fact]
    public void A_held_matrix_of_delayed_lags_costs_what_its_simulation_does()
    {
        const double Step = 0.5;
        Matrix<double> k = M([-0.2, 0.02], [-0.01, 0.06]);
        double cost = 0;
        for (int pulsed = 0; pulsed < 2; pulsed++)
        {
            Matrix<double> x = Filled(2, 2, 0);
            List<Vector<double>> u = [];
            for (int t = 0; t < 4000; t++)
            {
                int Sent(int i, int j) => t - (int)(Column.Delay![i, j] / Step);
                x.MapIndexedInplace((i, j, value) => value + (j == pulsed && Sent(i, j) == 0 ? Column.Num![i][j][0] / Column.Den![i][j][0] : 0), Zeros.Include);
                u.Add(k * x.RowSums());
                Matrix<double> After(double time) => x.MapIndexed((i, j, value) => double.Lerp(
                    Sent(i, j) < 0 ? 0 : Column.Num![i][j][0] * u[Sent(i, j)][j], value, Math.Exp(-time / Column.Den![i][j][0])), Zeros.Include);
                double Square(double time) => Math.Pow(After(time).RowSums().L2Norm(), 2);
                cost += Step * (u[t] * u[t] + (Square(0) + 4 * Square(Step / 2) + Square(Step)) / 6);
                x = After(Step);
            }
        }
        AssertNear(cost, Assert.NotNull(GainCheck.WithBound(Compiler.Compile(Column, Step), k).Result.J), 1e-6);
    }

    [Fact]
    public void A_held_delay_beside_A_and_B_tends_to_the_continuous_one()
    {
        Problem problem = new() { A = M([0]), B = M([1]), Delay = M([1]) };
        double exact = 1.25 * (1 + Math.Sin(0.5)) / Math.Cos(0.5);
        double Held(double step) => Assert.NotNull(GainCheck.WithBound(Compiler.Compile(problem, step), M([-0.5])).Result.J);
        AssertNear(exact, 2 * Held(0.02) - Held(0.04), 3e-4);
        Assert.Contains("whole number", SolveHeld(problem, 0.3, new()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Models_may_mix_both_forms_of_a_plant()
    {
        Problem problem = Lag with { Models = [new(), new() { Den = [[[1, 3]]] }, new() { A = M([-2]), B = M([1]) }] };
        AssertNear((1 / 2.0 + 1 / 4.0 + 1 / 3.0) / 3, Assert.NotNull(Check(problem, M([-1])).Result.J), 1e-12);
    }

    [Fact]
    public void An_edit_changes_the_delay_of_one_entry_and_scales_the_default_Qy()
    {
        Problem edited = ProblemEdits.Set(Column with { Delay = M([2]) }, [new(new("delay", 1, 0), 5)]);
        Assert.Equal(M([2, 2], [5, 2]), edited.Delay);
        Assert.Equal(M([3, 0], [0, 3]), ProblemEdits.Scale(Column, "Qy", 3).Qy);
    }

    private static Matrix<Complex> Response(Problem problem, Complex s)
    {
        Complex At(IReadOnlyList<double> polynomial) => polynomial.Aggregate(Complex.Zero, (sum, coefficient) => sum * s + coefficient);
        Complex rate = problem.SampleTime > 0 ? Complex.Log(s) / problem.SampleTime : s;
        return Matrix<Complex>.Build.Dense(problem.Num!.Count, problem.Num[0].Count, (i, j) =>
            At(problem.Num[i][j]) / At(FractionCheck.Denominator(problem, i, j)) * Complex.Exp(-rate * (problem.Delay?[i, j] ?? 0)));
    }
}

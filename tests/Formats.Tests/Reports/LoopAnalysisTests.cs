using CsCheck;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Reports;

public sealed class LoopAnalysisTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    [Fact]
    public void A_third_order_lag_has_the_margins_of_the_textbook()
    {
        // L = 4/(s + 1)³ is −1/2 at √3, and has modulus 1 where (1 + ω²)³ = 16.
        var margins = Margins(Close("A: [[-1,1,0],[0,-1,1],[0,0,-1]], B: [0,0,1], C: [1,0,0], K0: 4"));
        double crossover = Math.Sqrt(Math.Cbrt(16) - 1);

        AssertMargin(2, Math.Sqrt(3), margins.Increase);
        AssertMargin(180 - (3 * double.RadiansToDegrees(Math.Atan(crossover))), crossover, margins.Phase);
        Assert.Null(margins.Decrease);
    }

    [Fact]
    public void An_unstable_plant_needs_some_of_its_gain()
    {
        // L = 2/(s − 1).
        var margins = Margins(Close("A: 1, B: 1, K0: 2"));

        AssertMargin(0.5, 0, margins.Decrease);
        AssertMargin(60, Math.Sqrt(3), margins.Phase);
        Assert.Null(margins.Increase);
    }

    [Fact]
    public void A_sampled_integrator_oscillates_at_the_Nyquist_frequency()
    {
        // L = 0.5/(z − 1), and |z − 1| = 2 sin(θ/2).
        var margins = Margins(Close("A: 1, B: 1, K0: 0.5, sampleTime: 0.1"));

        AssertMargin(4, Math.PI / 0.1, margins.Increase);
        AssertMargin(90 - double.RadiansToDegrees(Math.Asin(0.25)), 2 * Math.Asin(0.25) / 0.1, margins.Phase);
        Assert.Null(margins.Decrease);
    }

    [Fact]
    public void Feedthrough_limits_the_gain_at_infinite_frequency()
    {
        // L = 1/(s + 1) − 1/4.
        var margins = Margins(Close("A: -1, B: 1, D: -0.25, K0: 1"));

        Assert.Equal(new Margin(4, double.PositiveInfinity), margins.Increase! with { Value = Math.Round(margins.Increase.Value, 9) });
    }

    [Fact]
    public void A_narrow_resonance_is_not_missed()
    {
        // L = k/((s + 1)(s² + 2ζωs + ω²)) with ω = 7 and 2ζω = c. By Routh it is stable while k < (1 + c)(49 + c) − 49.
        const double C = 1e-4, K = 1e-3;
        var margins = Margins(Close("A: [[0,1,0],[-49,-1e-4,1],[0,0,-1]], B: [0,0,1], C: [1,0,0], K0: 1e-3"));

        AssertMargin((((1 + C) * (49 + C)) - 49) / K, Math.Sqrt(49 + C), margins.Increase);
    }

    [Fact]
    public void Each_gain_margin_of_a_coupled_loop_is_where_a_pole_reaches_the_edge() => Gen.Select(Gen.Int, Gen.Int[2, 11], Gen.Bool).Sample((seed, n, sampled) =>
    {
        var random = new Random(seed);
        Matrix<double> Draw(int rows, int columns) => Build.Dense(rows, columns, (_, _) => (2 * random.NextDouble()) - 1);
        double Growth(Matrix<double> a) => a.Evd().EigenValues.Max(pole => sampled ? Math.Log(pole.Magnitude) : pole.Real);

        // The open loop is whatever gives a stable closed one.
        Matrix<double> closed = Draw(n, n), b = Draw(n, 2), c = Draw(3, n), k = Draw(2, 3);
        closed = sampled ? closed * (0.8 / Math.Exp(Growth(closed))) : closed - Build.DenseDiagonal(n, Growth(closed) + 0.3);
        var problem = new Problem { A = closed - (b * k * c), B = b, C = c, SampleTime = sampled ? 0.1 : 0 };
        foreach (var (input, margins) in LoopMargins.Of(new Loop(Compiler.Plants(problem)[0], problem.SampleTime, k), 2).Index())
        {
            double GrowthAt(double factor) => Growth(problem.A + (b * Build.DenseDiagonal(2, 2, i => i == input ? factor : 1) * k * c));
            double low = margins.Decrease?.Value ?? 0.001, high = margins.Increase?.Value ?? 1000;
            Assert.All(Enumerable.Range(1, 19), i => Assert.True(GrowthAt(low * Math.Pow(high / low, i / 20.0)) < 0));
            Assert.All(new[] { margins.Decrease, margins.Increase }.OfType<Margin>(), margin => Assert.Equal(0, GrowthAt(margin.Value), 1e-6));
        }
    }, seed: "0000000000001", iter: 60, threads: 1);

    [Fact]
    public void A_damped_oscillator_follows_its_formula_until_it_has_settled()
    {
        // x'' = u = −5x − 2x' from x = x' = 1.
        var loop = Close("A: [[0,1],[0,0]], B: [0,1], K0: [5,2]");
        var response = InitialResponse.UntilSettled(loop, InitialResponse.TypicalState(loop.Plant.X0));

        foreach (var (k, position) in response.Outputs[0].Index())
        {
            double t = k * response.Step;
            Assert.Equal(Math.Exp(-t) * (Math.Cos(2 * t) + Math.Sin(2 * t)), position, 1e-10);
            Assert.Equal(Math.Exp(-t) * ((-7 * Math.Cos(2 * t)) + Math.Sin(2 * t)), response.Inputs[0][k], 1e-10);
        }
        Assert.InRange(response.Duration, Math.Log(100), 8.001);
    }

    [Fact]
    public void A_sampled_loop_with_feedthrough_solves_its_algebraic_loop()
    {
        // u = −(x + u) gives u = −x/2 and y = x/2, so x halves at each step.
        var loop = Close("A: 1, B: 1, D: 1, K0: 1, sampleTime: 0.1, X0: 16");
        var response = InitialResponse.UntilSettled(loop, InitialResponse.TypicalState(loop.Plant.X0));

        Assert.Equal(0.1, response.Step);
        Assert.Equal([2, 1, 0.5], response.Outputs[0][..3]);
        Assert.Equal([-2, -1, -0.5], response.Inputs[0][..3]);
    }

    [Fact]
    public void A_slow_pole_that_no_signal_shows_does_not_stretch_the_response()
    {
        var loop = Close("A: [[-1e-6,0],[0,0]], B: [0,1], C: [0,1], K0: 1");

        Assert.InRange(InitialResponse.UntilSettled(loop, InitialResponse.TypicalState(loop.Plant.X0)).Duration, Math.Log(100), 10);
    }

    [Fact]
    public void One_initial_state_is_its_own_typical_state()
    {
        var x0 = Vector<double>.Build.Dense([-1, 0, 3]);

        Assert.Equal(x0, InitialResponse.TypicalState(x0.OuterProduct(x0)));
    }

    private static Loop Close(string keys)
    {
        var problem = Sketch.Problem(keys + ", feedback: \"negative\"");
        return new Loop(Compiler.Plants(problem)[0], problem.SampleTime, GainSetBuilder.Sign(problem) * problem.K0!);
    }

    private static LoopMargins Margins(Loop loop) => LoopMargins.Of(loop, 1)[0];

    private static void AssertMargin(double value, double frequency, Margin? margin)
    {
        Assert.NotNull(margin);
        Assert.Equal(value, margin.Value, 1e-6 * value);
        Assert.Equal(frequency, margin.Frequency, 1e-6);
    }
}

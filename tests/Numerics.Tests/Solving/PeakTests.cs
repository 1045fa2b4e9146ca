using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Tests.Solving;

public class PeakTests
{
    [Theory]
    [InlineData(0.3)]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    public void A_resonance_has_the_peak_of_its_formula(double damping)
    {
        var problem = new Problem { A = M([0, 7], [-7, -14 * damping]), B = M([0], [1]), B1 = M([0], [7]), C1 = M([1, 0]), Norm = Norm.Hinf };

        Assert.Equal(1, Check(problem, M([0, 0])).Result.J!.Value * 2 * damping * Math.Sqrt(1 - damping * damping), 1e-9);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(-3, 3)]
    public void A_peak_at_zero_or_infinite_frequency_is_exact(double direct, double peak)
    {
        var problem = new Problem { A = M([-2]), B = M([1]), B1 = M([1]), C1 = M([1]), D11 = M([direct]), Norm = Norm.Hinf };

        Assert.Equal(peak, Check(problem, M([0])).Result.J!.Value, 1e-14);
    }

    [Theory]
    [InlineData(4, 2, false, false, 1)]
    [InlineData(2, 5, false, true, 2)]
    [InlineData(3, 3, true, true, 3)]
    [InlineData(1, 1, true, false, 4)]
    public void A_summit_has_the_derivatives_of_finite_differences(int z, int w, bool sampled, bool feedthrough, int seed)
    {
        var random = new Random(seed);
        var (peak, k) = Resonant(random, z, w, sampled, feedthrough);
        double[] Gradient(double[] at, double[]? hessian = null)
        {
            peak.Prove(at);
            Sample top = peak.Samples.MaxBy(sample => sample.Gain);
            Assert.True(top.IsSummit);
            var piece = new PeakPiece(peak.Response, Directions.Of([.. Enumerable.Range(0, k.Length)]));
            piece.Set(peak.Response.Whole(PeakPiece.Around(top, peak.Response)), 0, isSummit: true);
            Complex[] first = [1, .. new Complex[PeakPiece.LargestBlock]];
            double[] g = new double[k.Length];
            piece.Along(first, g);
            piece.Weigh(1, first);
            piece.AddHessian(hessian ?? new double[k.Length * k.Length], reach: 0);
            return g;
        }

        double[] Moved(int entry, double step) => [.. k.Select((value, i) => i == entry ? value + step : value)];
        double[] h = new double[k.Length * k.Length], gradient = Gradient(k, h);
        double[] slopes = Vectors.Generate(k.Length, i => (peak.Prove(Moved(i, 1e-6)) - peak.Prove(Moved(i, -1e-6))) / 2e-6);
        AssertNear(FromRows(1, k.Length, slopes), FromRows(1, k.Length, gradient), 1e-5);
        var rows = Enumerable.Range(0, k.Length)
            .Select(i => Gradient(Moved(i, 1e-4)).Zip(Gradient(Moved(i, -1e-4)), (up, down) => (up - down) / 2e-4));
        AssertNear(Matrix<double>.Build.DenseOfRows(rows), FromRows(k.Length, k.Length, h), 1e-3);
    }

    [Fact]
    public void Tied_singular_values_have_the_derivatives_of_their_sum()
    {
        // At ω = 0 and K = 0, G = I. The sum of its singular values is smooth there, though each one is not.
        var random = new Random(5);
        var problem = new Problem
        {
            A = -Identity(3),
            B = Uniform(random, 3, 2),
            C = Uniform(random, 2, 3),
            Norm = Norm.Hinf,
        };
        Peak peak = PeakOf(problem);
        double Sum(double[] k) => Identity(3).Stack(FromRows(2, 2, k) * problem.C)
            .Multiply((Identity(3) - problem.B * FromRows(2, 2, k) * problem.C).Inverse()).Svd().S.Sum();
        double[] zero = new double[4], h = new double[16];
        peak.Value(zero);
        var piece = new PeakPiece(peak.Response, Directions.Of([0, 1, 2, 3]));
        piece.Set(peak.Response.Whole(default), 0, isSummit: false);
        for (int a = 0; a < 3; a++)
            piece.Weigh(1, [.. Enumerable.Range(0, 3).Select(b => new Complex(a == b ? 1 : 0, 0))]);
        piece.AddHessian(h, reach: 0);

        double At(int i, int j, double x, double y) =>
            Sum(Vectors.Generate(4, e => 1e-4 * ((e == i ? x : 0) + (e == j ? y : 0))));
        Assert.Equal(3, piece.Size);
        AssertNear(
            Matrix<double>.Build.Dense(4, 4, (i, j) =>
                (At(i, j, 1, 1) - At(i, j, 1, -1) - At(i, j, -1, 1) + At(i, j, -1, -1)) / 4e-8),
            FromRows(4, 4, h), 1e-5);
    }

    [Theory]
    [InlineData(false, 0.02, double.PositiveInfinity)]
    [InlineData(false, 0, 2.5)]
    [InlineData(true, 0.02, 1.5)]
    public void The_barrier_of_a_pole_region_has_the_derivatives_of_finite_differences(bool sampled, double damping,
        double radius)
    {
        var random = new Random(3);
        Plant plant = Compiler.Compile(Ringing(random, sampled)).Formulation.Plants[0];

        Textbook.AssertDerivatives(
            new ShapeBarrier(ClosedLoop.Of(plant), plant, new(0, damping, radius)),
                (0.02 * Uniform(random, 2, 3)).ToRowMajorArray(), random);
    }

    [Fact]
    public void The_Hamiltonian_test_finds_every_frequency_above_a_level()
    {
        // 1/(s² + 2ζs + 1) exceeds 4,000 only within 1e-4 of ω = 1.
        var system = new StateSpace(M([0, 1], [-1, -2e-4]), M([0], [1]), M([1, 0]), M([0]));
        static double Gain(double w) => 1 / new Complex(1 - w * w, 2e-4 * w).Magnitude;

        Assert.Contains(LevelSet.Probes(system, sampled: false, 4000), w => Gain(w) > 4999);
    }

    [Fact]
    public void A_sweep_allocates_nothing()
    {
        var (peak, k) = Resonant(new Random(1), 4, 3, sampled: false, feedthrough: true);
        long Sweeps()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < 20; i++)
            {
                k[0] += 1e-4;
                Assert.True(double.IsFinite(peak.Value(k)));
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Sweeps();
        Assert.Equal(0, Sweeps());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void State_feedback_comes_within_half_a_percent_of_the_Riccati_level(int seed)
    {
        var random = new Random(seed);
        int n = 2 + seed;
        var problem = new Problem { A = Uniform(random, n, n), B = Uniform(random, n, 1 + seed % 3), B1 = Uniform(random, n, 2), Norm = Norm.Hinf };

        Result result = Solve(problem);

        Assert.InRange(result.J!.Value / RiccatiLevel(problem), 1 - 1e-6, 1.005);
        Assert.Null(result.StateCost);
    }

    [Fact]
    public void The_least_norm_of_an_oscillator_is_reached_in_a_few_steps()
    {
        var problem = new Problem { A = M([0, 1], [-1, 0]), B = M([0], [1]), C = M([0, 1]), Norm = Norm.Hinf, K0 = M([-3]) };
        double least = 1 / Frequencies.Peak(k => k is > 0.5 and < 3 ? 1 / Frequencies.Figure("maxHinf", problem, M([-k])) : 0);

        Result result = Solve(problem, new() { Starts = 1 });

        Assert.Equal(least, Converged(result).J, 1e-7);
        Assert.InRange(result.Iterations, 1, 12);
    }

    [Fact]
    public void A_descent_leaves_the_saddle_of_a_controller_whose_state_is_idle()
    {
        var problem = new Problem { A = M([0, 1], [-1, 0]), B = M([0], [1]), C = M([0, 1]), Norm = Norm.Hinf };
        var (j, k) = Converged(Solve(problem));

        Result grown = Solve(
            problem with { Controller = new(ControllerType.FixedOrder) { Order = 1 }, K0 = k.DiagonalStack(M([-1])) },
            new() { Starts = 1 });

        Assert.True(grown.J < 0.99 * j);
    }

    [Fact]
    public void A_norm_that_falls_toward_an_infinite_gain_is_not_attained()
    {
        // |[1; k]/(s − 1 + k)| peaks at √(1 + k²)/(k − 1), which falls toward 1.
        Result result = Solve(new Problem { A = M([1]), B = M([1]), Norm = Norm.Hinf });

        Assert.Equal(Status.NotAttained, result.Status);
        Assert.InRange(result.J!.Value, 1, 1.001);
    }

    [Theory]
    [InlineData(Objective.Worst)]
    [InlineData(Objective.Mean)]
    public void The_norms_of_several_models_combine_as_asked(Objective objective)
    {
        var problem = new Problem { A = M([-1]), B = M([1]), Models = [new() { Weight = 2 }, new() { B = M([-1]), A = M([-0.7]) }], Norm = Norm.Hinf, Objective = objective };
        double Cost(double k) => (First: 2 * double.Hypot(1, k) / (1 - k), Second: double.Hypot(1, k) / (0.7 + k)) is var (a, b)
            && objective == Objective.Worst ? Math.Max(a, b) : (a + b) / 3;

        Assert.Equal(GridMinimum((k, _) => Cost(k), (-0.69, 0.99), (0, 0)), Converged(Solve(problem)).J, 1e-5);
    }

    [Fact]
    public void Behind_a_short_hold_the_norm_tends_to_the_continuous_one()
    {
        Problem problem = Decentralized with { Norm = Norm.Hinf };

        Result held = SolveHeld(problem, 1e-4, new() { Starts = 1, MaxIterations = 0 });

        Assert.Equal(1, held.J!.Value / Frequencies.Figure("maxHinf", problem, problem.K0!), 1e-3);
    }

    /// <summary>The least γ at which the Hamiltonian of the game has a stable subspace [I; X] with X ≻ 0.</summary>
    private static double RiccatiLevel(Problem problem)
    {
        int n = problem.A!.RowCount;
        (double low, double high) = (1e-3, 1e5);
        for (int round = 0; round < 40; round++)
        {
            double gamma = Math.Sqrt(low * high);
            Matrix<double> g = problem.B1!.TransposeAndMultiply(
                problem.B1) / (gamma * gamma) - problem.B!.TransposeAndMultiply(problem.B);
            var evd = problem.A.Append(g).Stack((-Identity(n)).Append(-problem.A.Transpose())).Evd();
            Vector<double>[] stable = [.. Enumerable.Range(0, 2 * n).Where(i => evd.EigenValues[i].Real < -1e-7)
                .Select(evd.EigenVectors.Column)];
            bool isSolved = stable.Length == n && Matrix<double>.Build.DenseOfColumnVectors(stable) is var basis
                && (basis.SubMatrix(n, n, 0, n) * basis.SubMatrix(0, n, 0, n).Inverse()).Evd()
                    .EigenValues.All(value => value.Real > 0);
            (low, high) = isSolved ? (low, gamma) : (gamma, high);
        }
        return high;
    }

    private static Problem Ringing(Random random, bool sampled)
    {
        Matrix<double> a = M([-0.1, 1], [-1, -0.1]).DiagonalStack(M([-0.4, 2], [-2, -0.4])).DiagonalStack(M([-1]))
            + 0.02 * Uniform(random, 5, 5);
        return new() { A = sampled ? MatrixExponential.Of(0.5 * a) : a, B = Uniform(random, 5, 2), C = Uniform(random, 3, 5), SampleTime = sampled ? 0.5 : 0 };
    }

    private static (Peak Peak, double[] K) Resonant(Random random, int z, int w, bool sampled, bool feedthrough) => (
        PeakOf(Ringing(random, sampled) with
        {
            B1 = Uniform(random, 5, w),
            C1 = Uniform(random, z, 5),
            D1 = Uniform(random, z, 2),
            D11 = 0.1 * Uniform(random, z, w),
            D21 = Uniform(random, 3, w),
            D = feedthrough ? Uniform(random, 3, 2) : null,
            Norm = Norm.Hinf,
        }),
        (0.02 * Uniform(random, 2, 3)).ToRowMajorArray());

    private static Peak PeakOf(Problem problem) =>
        new Evaluator(Compiler.Compile(problem).Formulation, PoleRegion.Stable).PeakCosts[0];
}

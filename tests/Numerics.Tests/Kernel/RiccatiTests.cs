using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class RiccatiTests
{
    [Theory, InlineData(false), InlineData(true)]
    public void Solution_has_no_residual_and_stabilizes(bool sampled) => ForAll(1, 45, 20, (n, _, random) =>
    {
        Plant plant = StableLoop(random, n, random.Next(2, 5), 2, sampled).Plant;
        (Matrix<double> p, Matrix<double> f) = Assert.IsType<RiccatiSolution>(plant.Riccati().Solve());

        (Matrix<double> a, Matrix<double> b) = (plant.A, plant.B);
        Matrix<double> cross = (sampled ? a.Transpose() * p * b : p * b) + plant.N, r = sampled ? plant.R + b.Transpose() * p * b : plant.R;
        AssertNear(-r.Solve(cross.Transpose()), f, 1e-10);
        AssertNear(-cross * f, plant.Q + (sampled ? a.Transpose() * p * a - p : a.Transpose() * p + p * a), 1e-10);
        Assert.All(Spectrum.Of(a + b * f), pole => Assert.True(sampled ? pole.Magnitude < 1 : pole.Real < 0));
    });

    [Fact]
    public void Double_integrator_has_the_textbook_solution()
    {
        RiccatiSolution? solution = TwoStates([0, 1, 0, 0], [0, 1], [1, 0, 0, 1], sampled: false).Riccati().Solve(TestContext.Current.CancellationToken);
        AssertNear(FromRows(2, 2, [Math.Sqrt(3), 1, 1, Math.Sqrt(3)]), solution!.P, 1e-14);
    }

    [Fact]
    public void Sampled_plant_may_have_a_singular_A()
    {
        RiccatiSolution? solution = TwoStates([0, 1, 0, 0], [0, 1], [1, 2, 2, 4], sampled: true).Riccati().Solve(TestContext.Current.CancellationToken);
        AssertNear(FromRows(2, 2, [1, 2, 2, 2 + Math.Sqrt(5)]), solution!.P, 1e-14);
    }

    [Fact]
    public void Delay_line_needs_no_feedback() => ForAll(2, 8, 20, (n, _, random) =>
    {
        // State i counts for i steps before it leaves. The trace of feedback makes the loop nearly nilpotent, not exactly.
        Matrix<double> one = Identity(n), b = one.SubMatrix(0, n, n - 1, 1);
        Matrix<double> a = Matrix<double>.Build.Dense(n, n, (i, j) => j == i + 1 ? 1 : i == n - 1 ? Math.Pow(10, -random.Next(14, 30)) : 0);
        RiccatiSolution? solution = new Plant(a, b, one, one, Identity(1), 0 * b, one, Sampled: true).Riccati().Solve();
        AssertNear(Matrix<double>.Build.DenseDiagonal(n, n, i => i + 1), solution!.P, 1e-12);
    });

    [Fact]
    public void Unweighted_unstable_pole_is_mirrored()
    {
        RiccatiSolution? solution = TwoStates([3, 0, 0, -1], [1, 0], [0, 0, 0, 0], sampled: false).Riccati().Solve(TestContext.Current.CancellationToken);
        AssertNear(FromRows(1, 2, [-6, 0]), solution!.F, 1e-14);
    }

    [Theory]
    [InlineData(new double[] { 2, 0, 0, -0.5 }, 1, false)]
    [InlineData(new double[] { 2, 0, 0, -0.5 }, 1, true)]
    [InlineData(new double[] { 0, 1, -1, 0 }, 0, false)]
    [InlineData(new double[] { 0, 1, -1, 0 }, 0, true)]
    [InlineData(new double[] { 0, 1, 0, 0 }, 0, false)]
    public void Unreachable_unstable_or_unweighted_marginal_pole_leaves_no_solution(double[] a, double weight, bool sampled) =>
        Assert.Null(TwoStates(a, [0, 1], [weight, 0, 0, weight], sampled).Riccati().Solve(TestContext.Current.CancellationToken));

    [Theory, InlineData(false), InlineData(true)]
    public void Unweighted_undamped_oscillator_leaves_no_solution_at_any_frequency(bool sampled) => ForAll(2, 2, 100, (_, _, random) =>
    {
        // With Q = 0 the cost falls to zero only as the feedback does. The sampled oscillator has the determinant 1 exactly.
        double x = 0.1 + 1.8 * random.NextDouble();
        Assert.Null(TwoStates([0, 1, sampled ? -1 : -x, sampled ? x : 0], [0, 1], [0, 0, 0, 0], sampled).Riccati().Solve());
    });

    private static Plant TwoStates(double[] a, double[] b, double[] q, bool sampled) =>
        new(FromRows(2, 2, a), FromRows(2, 1, b), Identity(2), FromRows(2, 2, q), Identity(1), FromRows(2, 1, [0, 0]), Identity(2), sampled);
}

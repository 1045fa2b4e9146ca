using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class ObjectiveTests
{
    [Theory]
    [InlineData(false, true, 1, false, false)]
    [InlineData(true, true, 1, false, false)]
    [InlineData(false, false, 3, false, false)]
    [InlineData(false, false, 3, true, false)]
    [InlineData(false, false, 1, false, true)]
    [InlineData(true, false, 1, false, true)]
    [InlineData(false, true, 2, true, true)]
    [InlineData(true, true, 2, true, true)]
    public void Derivatives_match_finite_differences(bool sampled, bool feedthrough, int models, bool worst, bool barrier) => ForAll(1, 9, 6, (n, _, random) =>
    {
        var (problem, k) = Sample(random, n, sampled, feedthrough, models);
        var prepared = new PreparedProblem(problem with { Objective = worst ? Objective.Worst : Objective.Mean, MinDecayRate = barrier ? 0.05 : 0 });
        var smoothing = new Smoothing(prepared, new ModelCosts(prepared.Plants), barrier ? new ModelCosts(prepared.DefinitePlants) : null);
        smoothing.Tighten(CostOf(problem, FromRows(2, 3, k)), k);
        IObjective f = smoothing.Objective;

        const double Step = 1e-6;
        (double Value, double[] Gradient) At(int entry, double step)
        {
            double[] moved = [.. k], g = new double[6];
            moved[entry] += step;
            double value = f.Value(moved);
            f.Gradient(g);
            return (value, g);
        }
        var pairs = Enumerable.Range(0, 6).Select(entry => (Up: At(entry, Step), Down: At(entry, -Step))).ToArray();
        Matrix<double> expected = Matrix<double>.Build.Dense(6, 6, (i, j) => (pairs[i].Up.Gradient[j] - pairs[i].Down.Gradient[j]) / (2 * Step));
        AssertNear(M([.. pairs.Select(pair => (pair.Up.Value - pair.Down.Value) / (2 * Step))]), M(At(0, 0).Gradient), 1e-6);

        double[] hessian = new double[36], product = new double[6], delta = Uniform(random, 1, 6).ToRowMajorArray();
        f.Hessian(prepared.Gains.Free, hessian);
        f.HessianProduct(delta, product);
        AssertNear(expected, FromRows(6, 6, hessian), 1e-6);
        AssertNear(M(delta) * expected, M(product), 1e-5);
    });

    [Fact]
    public void The_mean_with_feedthrough_is_that_of_the_textbook_formulas() => ForAll(1, 9, 20, (n, _, random) =>
    {
        var (problem, k) = Sample(random, n, n % 2 == 0, feedthrough: true, models: 3);
        AssertNear(CostOf(problem, FromRows(2, 3, k)), new ModelCosts(new PreparedProblem(problem).Plants).Mean.Value(k), 1e-10);
    });

    [Fact]
    public void A_gain_that_makes_the_algebraic_loop_singular_has_no_cost()
    {
        var problem = new PreparedProblem(new Problem { A = M([-1]), B = M([-1]), D = M([0.5]) });
        Assert.Equal(double.PositiveInfinity, new ModelCosts(problem.Plants).Mean.Value([2]));
    }

    [Theory]
    [InlineData(false, false, 1)]
    [InlineData(true, false, 1)]
    [InlineData(false, true, 2)]
    public void A_descent_allocates_nothing(bool matrixFree, bool feedthrough, int models)
    {
        var (problem, k) = Sample(new Random(5), 7, sampled: false, feedthrough, models);
        var prepared = new PreparedProblem(problem with { Lower = feedthrough ? FromRows(2, 3, k) - 0.05 : null });
        var minimizer = new Minimizer(prepared.Gains, Method.Newton, null, matrixFree);
        IObjective f = new ModelCosts(prepared.Plants).Mean;
        minimizer.Run(f, k.ToArray(), new Stopping(1e-11, 100));
        long steps = minimizer.Steps, before = GC.GetAllocatedBytesForCurrentThread();
        minimizer.Run(f, k, new Stopping(1e-11, 100));
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.InRange(minimizer.Steps - steps, 2, 99);
    }

    /// <summary>Models of different orders, and a 2×3 gain that stabilizes them all.</summary>
    private static (Problem Problem, double[] K) Sample(Random random, int n, bool sampled, bool feedthrough, int models)
    {
        Matrix<double> k = Uniform(random, 2, 3);
        List<Model> list = [];
        for (int i = 0; i < models; i++)
        {
            var (plant, own) = StableLoop(random, n + i, 2, 3, sampled);
            Matrix<double> d = Uniform(random, 3, 2) * (feedthrough ? 0.2 : 0), f = (Identity(2) - k * d).Solve(k);
            list.Add(Of(plant) with { A = plant.A + plant.B * (own - f) * plant.C, D = d, Weight = 1 + i });
        }
        return (new Problem { Models = list, SampleTime = sampled ? 1 : 0 }, k.ToRowMajorArray());
    }
}

using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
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
        var prepared = Compiler.Compile(problem with { Objective = worst ? Objective.Worst : Objective.Mean, MinDecayRate = barrier ? 0.05 : 0 }).Formulation;
        var evaluator = new Evaluator(prepared, PoleRegion.Stable);
        var smoothing = new Smoothing(prepared, evaluator, barrier ? [.. evaluator.Barriers, new GainNorm(prepared.Gains.Units)] : []);
        smoothing.Tighten(CostOf(problem, FromRows(2, 3, k)), k);
        Textbook.AssertDerivatives(smoothing.Objective, k, random);
    });

    [Fact]
    public void The_mean_with_feedthrough_is_that_of_the_textbook_formulas() => ForAll(1, 9, 20, (n, _, random) =>
    {
        var (problem, k) = Sample(random, n, n % 2 == 0, feedthrough: true, models: 3);
        AssertNear(CostOf(problem, FromRows(2, 3, k)), new Evaluator(Compiler.Compile(problem).Formulation, PoleRegion.Stable).Mean.Value(k), 1e-10);
    });

    [Fact]
    public void A_gain_that_makes_the_algebraic_loop_singular_has_no_cost()
    {
        var problem = Compiler.Compile(new Problem { A = M([-1]), B = M([-1]), D = M([0.5]) }).Formulation;
        Assert.Equal(double.PositiveInfinity, new Evaluator(problem, PoleRegion.Stable).Mean.Value([2]));
    }

    [Theory]
    [InlineData(false, false, 1)]
    [InlineData(true, false, 1)]
    [InlineData(false, true, 2)]
    public void A_descent_allocates_nothing(bool matrixFree, bool feedthrough, int models)
    {
        var (problem, k) = Sample(new Random(5), 7, sampled: false, feedthrough, models);
        var prepared = Compiler.Compile(problem with { Lower = feedthrough ? FromRows(2, 3, k) - 0.05 : null }).Formulation;
        var minimizer = new Minimizer(prepared.Gains, Method.Newton, null, matrixFree);
        IObjective f = new Evaluator(prepared, PoleRegion.Stable).Mean;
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

using System.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class WorkspaceTests
{
    private const int Inputs = 2, Outputs = 3, Free = Inputs * Outputs;

    private static readonly Directions All = Directions.Of([.. Enumerable.Range(0, Free)]);

    private static readonly double[][] Others = [new double[Free], [.. Enumerable.Repeat(0.01, Free)]];

    public static TheoryData<int, bool> Plants => new() { { 5, false }, { 14, true }, { 70, true }, { 170, false } };

    [Theory, MemberData(nameof(Plants))]
    public void Iteration_allocates_nothing(int n, bool sampled)
    {
        (Plant plant, double[] k) = Sample(n, sampled);
        var energy = EnergyOf(plant);
        double[] results = Results(energy, k);

        // The runtime itself allocates now and then, as it recompiles a method.
        long least = long.MaxValue;
        for (int attempt = 0; attempt < 5 && least > 0; attempt++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Iterate(energy, k, results);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(0, least);
    }

    [Theory, InlineData(110, true, 1), InlineData(270, false, 3)]
    public void Spare_cores_change_no_bit(int n, bool sampled, int spare)
    {
        (Plant plant, double[] k) = Sample(n, sampled);
        double[] alone = Results(EnergyOf(plant), k);
        int asked = 0;
        using (SpareCores.Lend(() => ++asked % 5 == 0 ? 0 : spare))
            Assert.Equal(alone, Results(EnergyOf(plant), k));
        Assert.True(asked > 5);
    }

    [Fact]
    public void Failure_on_a_spare_core_reaches_the_caller()
    {
        using var helped = new ManualResetEventSlim();
        using (SpareCores.Lend(() => 1))
            Assert.Throws<ArithmeticException>(() => SpareCores.For(2, long.MaxValue, new FailsElsewhere(Environment.CurrentManagedThreadId, helped), CancellationToken.None));
    }

    [Theory, MemberData(nameof(Plants))]
    public void Results_do_not_depend_on_earlier_gains(int n, bool sampled)
    {
        (Plant plant, double[] k) = Sample(n, sampled);
        double[] fresh = Results(EnergyOf(plant), k);
        var energy = EnergyOf(plant);
        foreach (double wild in (double[])[double.NaN, double.PositiveInfinity, 1e200, 1e100, 3])
        {
            double growth = energy.Loop.Close([.. k.Select(x => x * wild)]);
            Assert.False(double.IsNaN(growth));
            if (growth < double.PositiveInfinity && energy.Cost(growth + Math.Abs(growth) + 1) < double.PositiveInfinity)
            {
                energy.Gradient(new double[Free]);
                energy.Hessian(All with { Values = [.. All.Values.Select(_ => double.MaxValue)] }, new double[Free * Free]);
                energy.HessianProduct([.. k.Select(_ => double.NaN)], new double[Free]);
            }

            Assert.Equal(fresh, Results(energy, k));
        }
    }

    [Theory, MemberData(nameof(Plants))]
    public void Going_back_to_the_gain_before_the_last_changes_no_bit(int n, bool sampled)
    {
        (Plant plant, double[] k) = Sample(n, sampled);
        double[] other = [.. k.Select(x => 1.01 * x)], first = Results(EnergyOf(plant), k), second = Results(EnergyOf(plant), other);
        var energy = EnergyOf(plant);
        foreach (double[] gain in (double[][])[k, other, k, k, other])
            Assert.Equal(gain == k ? first : second, Results(energy, gain, afresh: false));
    }

    [Fact]
    public void New_weights_give_what_a_new_workspace_gives()
    {
        (Plant plant, double[] k) = Sample(7, sampled: true);
        Plant plain = plant with { Q = Identity(7), R = 3 * Identity(Inputs), N = 0 * plant.N, X0 = Identity(7) };
        var energy = EnergyOf(plant);
        Results(energy, k);
        foreach (Plant next in (Plant[])[plain, plant])
        {
            energy.SetWeights(next);
            Assert.Equal(Results(EnergyOf(next), k), Results(energy, k));
        }
    }

    [Fact]
    public void Stop_interrupts_and_leaves_the_workspace_usable()
    {
        (Plant plant, double[] k) = Sample(110, sampled: false);
        var energy = EnergyOf(plant);
        double[] expected = Results(energy, k);
        using var source = new CancellationTokenSource();
        int asked = 0;
        energy.Loop.Stop = source.Token;
        using (SpareCores.Lend(() =>
        {
            if (++asked == 2)
                source.Cancel();
            return 1;
        }))
        {
            Assert.Throws<OperationCanceledException>(() => Results(energy, k));
        }

        energy.Loop.Stop = default;
        Assert.Equal(expected, Results(energy, k));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Growth_rate_is_that_of_the_slowest_pole_and_bounds_the_shift(bool sampled)
    {
        // The poles are 3 ± 4i.
        Matrix<double> one = Identity(2);
        var energy = EnergyOf(new Plant(FromRows(2, 2, [1, -5, 4, 4]), one, one, one, one, 0 * one, one, sampled));
        double growth = energy.Loop.Close([0, 0, 0, 1]);
        Complex[] poles = energy.Loop.Poles();

        AssertNear(sampled ? Math.Log(5) : 3, growth, 1e-15);
        Assert.InRange((poles[0] - new Complex(3, 4)).Magnitude + (poles[1] - new Complex(3, -4)).Magnitude, 0, 1e-14);
        Assert.Equal(double.PositiveInfinity, energy.Cost(growth));
        Assert.InRange(energy.Cost(growth + 1e-3), 1, 1e6);
    }

    [Fact]
    public void Deadbeat_loop_has_a_finite_growth_rate_and_cost()
    {
        // x₁ counts for one step and x₂ for two.
        Matrix<double> one = Identity(2);
        var energy = EnergyOf(new Plant(FromRows(2, 2, [0, 1, 0, 0]), one, one, one, one, 0 * one, one, Sampled: true));
        Assert.Equal(-700, energy.Loop.Close(new double[4]));
        AssertNear(3, energy.Cost(0), 1e-15);
    }

    [Theory, InlineData(true, 0), InlineData(false, 1)]
    public void Nearly_nilpotent_loop_keeps_its_digits(bool sampled, double shift) => ForAll(2, 6, 60, (n, lanes, random) =>
    {
        Matrix<double> one = Identity(n), k = Uniform(random, 1, n).Map(x => x * Math.Pow(10, -random.Next(4, 30)));
        var plant = new Plant(
            one.MapIndexed((i, j, _) => j == i + 1 ? 1.0 : 0, Zeros.Include), one.SubMatrix(0, n, n - 1, 1), one, one, Identity(1), 0 * k.Transpose(), one, sampled);
        var energy = EnergyOf(plant, lanes);
        energy.Loop.Close(k.ToRowMajorArray());
        AssertNear(Plain.Cost(plant, k, shift), energy.Cost(shift), 1e-10);
    });

    [Fact]
    public void Cost_at_any_time_scale_is_right_or_infinite()
    {
        // With the poles s·(−1 ± 2i) and Q = X0 = I, J is 1/s.
        Matrix<double> one = Identity(2);
        for (int exponent = -300; exponent <= 300; exponent += 5)
        {
            double s = Math.Pow(10, exponent);
            var energy = EnergyOf(new Plant(s * FromRows(2, 2, [-1, 2, -2, -1]), one, one, one, one, 0 * one, one, Sampled: false));
            AssertNear(-s, energy.Loop.Close(new double[4]), 1e-14);
            if (Math.Abs(exponent) <= 70 || energy.Cost(0) < double.PositiveInfinity)
                AssertNear(1 / s, energy.Cost(0), 1e-14);
        }
    }

    private static (Plant, double[]) Sample(int n, bool sampled)
    {
        (Plant plant, Matrix<double> k) = StableLoop(new Random(n), n, Inputs, Outputs, sampled);
        return (plant, k.ToRowMajorArray());
    }

    private static double[] Results(Energy energy, double[] k, bool afresh = true)
    {
        double[] results = new double[2 + 3 * Free + Free * Free];
        Iterate(energy, k, results, afresh);
        Assert.All(results, x => Assert.True(double.IsFinite(x)));
        return results;
    }

    private static void Iterate(Energy energy, double[] k, Span<double> results, bool afresh = true)
    {
        // Two other gains push out the factorizations that the workspace keeps.
        for (int other = 0; afresh && other < 2; other++)
            energy.Loop.Close(Others[other]);
        results[0] = energy.Loop.Close(k);
        results[1] = energy.Cost(0);
        energy.Gradient(results.Slice(2, Free));
        energy.CurvatureScale(results.Slice(2 + Free, Free));
        energy.HessianProduct(k, results.Slice(2 + 2 * Free, Free));
        energy.Hessian(All, results[(2 + 3 * Free)..]);
    }

    /// <summary>The caller's item waits until a helper has taken the other.</summary>
    private readonly struct FailsElsewhere(int caller, ManualResetEventSlim helped) : IParallelWork
    {
        public void Do(int item)
        {
            if (Environment.CurrentManagedThreadId == caller)
            {
                helped.Wait(TimeSpan.FromMinutes(1));
                return;
            }

            helped.Set();
            throw new ArithmeticException();
        }
    }
}

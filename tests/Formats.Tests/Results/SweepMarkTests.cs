using CsCheck;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Results;

public sealed class SweepMarkTests
{
    private static readonly Axis Scaled = new("R", null, [1, 2, 3]), Set = new("A[1,1]", new Cell("A", 0, 0), [1, 2]);

    [Fact]
    public void The_front_is_that_of_comparing_every_pair() => Gen.Select(Gen.Int[0, 6], Gen.Int[0, 6]).Array[1, 30].Sample(costs =>
    {
        var marker = Sweep(new Problem(), Set).Study().Marker();
        List<JobRow> rows = [.. costs.SelectMany((cost, i) => marker.Add(Point(i, cost.Item1, cost.Item2))), .. marker.Finish()];

        Assert.Equal(Enumerable.Range(0, costs.Length), rows.Select(row => row.Index));
        Assert.Equal(costs.Select(a => !costs.Any(b => b != a && b.Item1 <= a.Item1 && b.Item2 <= a.Item2)), rows.Select(row => row.Pareto!.Value));
    }, seed: "0000000000001", iter: 300, threads: 1);

    [Fact]
    public void Rounding_does_not_push_a_point_off_the_front()
    {
        var marker = Sweep(new Problem(), Set).Study().Marker();

        List<JobRow> rows = [.. marker.Add(Point(0, 1, 1)), .. marker.Add(Point(1, 1 + 1e-9, 1 + 1e-9)), .. marker.Finish()];

        Assert.Equal([true, true], rows.Select(row => row.Pareto));
    }

    [Fact]
    public void Minima_of_scaled_weights_pass_at_once_and_anything_else_waits()
    {
        var marker = Sweep(new Problem(), Scaled).Study().Marker();

        Assert.True(Assert.Single(marker.Add(Point(0, 1, 3))).Pareto);
        Assert.Empty(marker.Add(Point(1, 2, 4, Status.Stopped)));
        Assert.Empty(marker.Add(Point(2, 3, 1)));
        Assert.Equal([false, true], marker.Finish().Select(row => row.Pareto));
        Assert.Empty(Sweep(new Problem { N = Scalar(0.1) }, Scaled).Study().Marker().Add(Point(0, 1, 3)));
    }

    [Fact]
    public void A_jump_is_found_between_neighbours_on_the_grid_only()
    {
        // The minima lie near 1 and near 5, and the second is the better from the second value of the first axis on.
        JobRow[] rows = [.. Enumerable.Range(0, 6).Select(i => i < 3 ? Between(i, 1 + (0.1 * i), 5) : Between(i, 5 + (0.1 * i), 1))];

        var jumps = BasinJump.Find(Sweep(new Problem(), Set, Scaled), rows);

        Assert.Equal([(0, 3, 0), (1, 4, 0), (2, 5, 0)], jumps.Select(jump => (jump.From.Index, jump.To.Index, jump.Axis)));
    }

    private static Job Sweep(Problem problem, params Axis[] axes) => new(JobKind.Sweep, [new JobEntry("p", null, problem)], new()) { Axes = axes };

    private static Matrix<double> Scalar(double value) => Matrix<double>.Build.Dense(1, 1, value);

    private static JobRow Point(int index, double state, double control, Status status = Status.Converged) =>
        new(index, new Result { K = Scalar(1), StateCost = state, ControlCost = control, Status = status });

    private static JobRow Between(int index, double best, double other)
    {
        static Minimum At(double j, double k) => new(j, Scalar(k), 1, StartSource.Random, new Dictionary<StartSource, int>());
        return new(index, new Result { J = 1, K = Scalar(best), Minima = [At(1, best), At(2, other)] });
    }
}

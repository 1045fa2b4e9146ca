using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class StudyTests
{
    private static Job Sweep(Problem problem, double from, double to, int count) =>
        JobOf(JobKind.Sweep, problem) with { Axes = [new Axis("R", null, MathNet.Numerics.Generate.LogSpaced(count, Math.Log10(from), Math.Log10(to)))] };

    private static Unit WithGain(string name, double first, double second) => new(name, [new(new Cell("K0", 0, 0), first), new(new Cell("K0", 1, 1), second)]);

    [Fact]
    public void A_sweep_follows_the_best_basin_across_a_jump()
    {
        Job job = Sweep(TwoBasins, 0.05, 1, 20);
        List<JobRow> rows = Run(job);
        AssertNoWorseThanAlone(job, rows);
        Assert.True(rows[0].Result.K?[0, 0] > 2 && rows[^1].Result.K?[0, 0] < 1);
    }

    [Fact]
    public void A_simple_sweep_needs_few_starts_and_loses_nothing()
    {
        Job job = Sweep(Aircraft, 0.5, 2, 50);
        List<JobRow> rows = Run(job);
        AssertNoWorseThanAlone(job, rows);
        Assert.True(3 * rows.Sum(row => row.Result.Starts.Run) < 50 * rows[0].Result.Starts.Run);
    }

    [Fact]
    public void A_sweep_with_a_second_poor_minimum_follows_both_in_few_starts()
    {
        Job job = Sweep(TwoBasins, 0.02, 0.04, 33);
        List<JobRow> rows = Run(job);
        AssertNoWorseThanAlone(job, rows);
        Assert.All(rows, row => Assert.Equal(2, row.Result.Minima.Count));
        Assert.True(3 * rows.Sum(row => row.Result.Starts.Run) < 33 * rows[0].Result.Starts.Run);
    }

    [Fact]
    public void A_unit_unlike_its_neighbours_gets_the_full_search()
    {
        // The input of unit 5 is reversed.
        Job job = JobOf(JobKind.Fleet, Decentralized) with
        {
            Units = [.. Enumerable.Range(0, 10).Select(i => new Unit($"u{i}", [new(new Cell("B", 2, 1), i == 5 ? -1 : 1 + 0.01 * i)]))],
        };
        List<JobRow> rows = Run(job);
        AssertNoWorseThanAlone(job, rows);
        Assert.True(rows[5].Result.Starts.Run > 4 * rows[4].Result.Starts.Run);
    }

    [Fact]
    public void A_grid_varies_its_last_axis_fastest_and_splits_costs_by_the_base_weights()
    {
        List<JobRow> rows = Run(JobOf(JobKind.Sweep, Decentralized) with { Axes = [new("R", null, [1, 10]), new("Q[1,2]", new Cell("Q", 0, 1), [0, 0.2, 0.4])] });
        Assert.Equal([1, 0, 1, 0.2, 1, 0.4, 10, 0, 10, 0.2, 10, 0.4], rows.SelectMany(row => row.Point!.Select(axis => axis.Value)));
        var (j, k) = Converged(rows[^1].Result);
        AssertNear(CostOf(Decentralized with { R = 10 * Identity(2), Q = M([1, 0.4, 0], [0.4, 1, 0], [0, 0, 1]) }, k), j, 1e-9);
        AssertNear(CostOf(Decentralized, k), Assert.NotNull(rows[^1].Result.StateCost + rows[^1].Result.ControlCost), 1e-9);
    }

    [Fact]
    public void Each_unit_gets_the_action_that_its_gain_calls_for()
    {
        Unit[] units =
        [
            WithGain("good", -1.3, -6), WithGain("poor", -2, -3), WithGain("unstable", 5, 5), new("bad", [new(new Cell("R", 0, 0), -1)]),
            new("unread", [], "units.csv: line 6"), new("forbidden", [.. WithGain("", -1.3, -6).Changes, new(new Cell("K0", 0, 1), -0.5)]),
        ];
        List<JobRow> rows = Run(JobOf(JobKind.Fleet, Decentralized) with { Units = units });
        Assert.Equal([UnitAction.Keep, UnitAction.Retune, UnitAction.Urgent, UnitAction.Failed, UnitAction.Failed, UnitAction.Retune], rows.Select(row => row.Advice!.Action));
        Assert.Equal(M([-1.3, 0], [0, -6]), rows[0].Result.K);
        Assert.Equal(rows[0].Advice?.CurrentJ, rows[0].Result.J);
        Assert.Equal(1 - 12.8281 / 22.2010, Assert.NotNull(rows[1].Advice?.Improvement), 1e-5);
        Assert.Null(rows[2].Advice?.CurrentJ);
        Assert.StartsWith("unit bad: R[1,1] is -1", rows[3].Result.Message, StringComparison.Ordinal);
        Assert.Equal("units.csv: line 6", rows[4].Result.Message);
        Assert.Equal(0, rows[5].Result.K?[0, 1]);
    }

    [Fact]
    public void A_unit_is_never_offered_a_worse_gain_than_it_has()
    {
        Job job = JobOf(JobKind.Fleet, TwoBasins with { K0 = M([0.8]) }) with
        {
            MinImprovement = 0,
            Options = new SolveOptions { Starts = 1, MaxIterations = 0, StartFrom = [StartSource.Random] },
        };
        JobRow row = Assert.Single(Run(job));
        Assert.Equal((UnitAction.Keep, M([0.8])), (row.Advice?.Action, row.Result.K));
    }

    [Fact]
    public void A_shared_gain_minimizes_the_mean_cost_of_the_solvable_units()
    {
        Problem weak = Decentralized with { B = Decentralized.B! * 0.5 }, dead = Decentralized with { B = Filled(3, 2, 0) };
        List<JobRow> rows = Run(JobOf(JobKind.Fleet, Decentralized, dead, weak) with { Shared = true });
        Assert.Equal(rows[0].Result.K, rows[2].Result.K);
        Assert.Equal((Status.Infeasible, UnitAction.Failed), (rows[1].Result.Status, rows[1].Advice?.Action));
        double grid = DiagonalMinimum(Decentralized with { Models = [new(), new() { B = weak.B }] }, (-20, 0), (-20, 0));
        AssertNear(grid, Assert.NotNull(rows[0].Result.J + rows[2].Result.J) / 2, 1e-7);
        Assert.Equal(Assert.NotNull(rows[0].Result.J) / 12.8281 - 1, Assert.NotNull(rows[0].Advice?.Loss), 1e-5);
    }

    [Fact]
    public void Units_with_one_name_are_refused() => Assert.Contains(
        "\"twin\"",
        Assert.Throws<InvalidProblemException>(() => Run(JobOf(JobKind.Fleet, Aircraft) with { Units = [new("twin", []), new("twin", [])] })).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Shuffled_repeated_and_lost_work_changes_no_result(bool fromRowsAlone)
    {
        Job job = Sweep(Decentralized, 0.5, 2, 20) with { Options = new SolveOptions { Seed = 3 } };
        var (random, run, worker) = (new Random(1), new JobRun(job), new JobWorker(job));
        List<Work> inFlight = [];
        List<JobRow> rows = [];
        for (int crashes = 0; !run.IsFinished;)
        {
            while (inFlight.Count < 12 && run.TryNext(out Work? next))
                inFlight.Add(next);
            Work work = inFlight[random.Next(inFlight.Count)];
            inFlight.Remove(work);
            WorkOutcome outcome = worker.Execute(work, null, TestContext.Current.CancellationToken);
            run.Record(outcome);
            run.Record(outcome);
            while (run.TryTakeRow(out JobRow? row))
                rows.Add(row);
            if (random.Next(fromRowsAlone ? 150 : 15) == 0 && crashes++ < (fromRowsAlone ? 5 : 100))
                (run, inFlight) = (new JobRun(job, fromRowsAlone ? new JobCheckpoint(rows.Count) : run.Checkpoint()), []);
        }
        Assert.Equal(Run(job).Select(Bits), rows.Select(Bits));

        static object Bits(JobRow row) => (row.Index, row.Result.J, row.Result.K, row.Result.Starts);
    }

    [Theory]
    [InlineData(20, true)]
    [InlineData(100, false)]
    public void Work_of_a_much_larger_problem_goes_to_a_free_thread_but_into_no_queue(int states, bool joinsQueue)
    {
        var later = new Problem { A = -Matrix<double>.Build.DenseIdentity(states), B = Matrix<double>.Build.Dense(states, 1, 1) };
        var run = new JobRun(new Job(JobKind.Solve, [new("first", null, Aircraft), new("later", null, later)], new SolveOptions()));
        Assert.True(run.TryNext(out Work? work, queued: true) && work.Item == 0);

        Assert.Equal(joinsQueue, run.TryNext(out work, queued: true));
        Assert.True((joinsQueue || run.TryNext(out work)) && work!.Item == 1);
    }

    [Fact]
    public void A_search_that_ran_out_of_time_finishes_after_a_crash()
    {
        Job job = JobOf(JobKind.Solve, Aircraft) with { Options = new SolveOptions { Starts = 1 } };
        var (run, worker) = (new JobRun(job), new JobWorker(job));
        for (int pieces = 0; pieces < 3; pieces++)
        {
            Assert.True(run.TryNext(out Work? work));
            run.Record(worker.Execute(work with { Deadline = work.Kind == WorkKind.Start ? DateTimeOffset.UnixEpoch : null }, null, TestContext.Current.CancellationToken));
            run = new JobRun(job, run.Checkpoint());
        }
        Assert.True(run.IsFinished && run.TryTakeRow(out JobRow? row) && row.Result.Status == Status.Stopped);
    }

    [Fact]
    public void A_stopped_sweep_keeps_its_finished_rows_in_order()
    {
        using var stop = new CancellationTokenSource();
        List<JobRow> rows = [];
        void Keep(JobRow row)
        {
            rows.Add(row);
            if (rows.Count == 5)
                stop.Cancel();
        }
        LocalRunner.Run(Sweep(Aircraft, 0.5, 2, 100_000), Keep, null, stop.Token);
        Assert.InRange(rows.Count, 5, 2_000);
        Assert.Equal(rows.Select(row => row.Index).Distinct().Order(), rows.Select(row => row.Index));
        Assert.All(rows, row => Assert.NotNull(row.Result.K));
    }

    private static void AssertNoWorseThanAlone(Job job, List<JobRow> rows)
    {
        Assert.Equal(Enumerable.Range(0, job.RowCount()), rows.Select(row => row.Index));
        foreach (JobRow row in rows)
            Assert.True((row.Advice?.BestJ ?? row.Result.J) <= Converged(Solve(job.Study().ProblemOf(row.Index))).J * (1 + 1e-9), $"row {row.Index}");
    }
}

using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Structures;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public sealed class PruneTests
{
    /// <summary>
    /// Three loops dx/dt = ax + u that share nothing. One costs <c>a + √(a² + 1)</c> with its gain, and −1/2a without.
    /// </summary>
    private static readonly Problem Apart =
        new() { A = M([1, 0, 0], [0, -1, 0], [0, 0, -3]), B = Identity(3), Structure = Identity(3) };

    [Theory]
    [InlineData(1, 2, 3)]
    [InlineData(2, 2, 4)]
    public void Every_count_has_the_best_of_all_masks_solved_alone(int seed, int m, int q) => AssertMatchesAllMasks(seed, m, q);

    [Fact]
    public void So_it_has_with_nine_entries_and_with_twelve()
    {
        Slow.OnRequest();
        AssertMatchesAllMasks(seed: 3, m: 3, q: 3);
        AssertMatchesAllMasks(seed: 4, m: 3, q: 4);
    }

    [Fact]
    public void Loops_that_share_nothing_go_in_the_order_of_what_they_win()
    {
        static double With(double a) => a + Math.Sqrt(a * a + 1);
        double whole = With(1) + With(-1) + With(-3);

        List<JobRow> rows = Prune(Apart);

        Assert.Equal([3, 2, 1], rows.Select(row => row.Front!.Count));
        double[] costs = [whole, With(1) + With(-1) + 1 / 6.0, With(1) + 0.5 + 1 / 6.0];
        Assert.All(rows.Zip(costs), pair => AssertNear(pair.Second, Converged(pair.First.Result).J, 1e-9));
        Assert.All(rows.Zip(costs), pair => Assert.Equal(pair.Second / whole - 1, pair.First.Front!.Loss!.Value, 1e-9));
        Assert.Equal(M([1, 0, 0], [0, 1, 0], [0, 0, 0]), rows[1].Front!.Structure);
        Assert.All(rows, row => Assert.True(row.Front!.IsExhaustive));
    }

    [Fact]
    public void The_list_ends_at_the_sparsest_gain_within_the_loss() =>
        Assert.Equal([3, 2], Prune(Apart, new(MaxLoss: 0.01)).Select(row => row.Front!.Count));

    [Fact]
    public void A_count_that_brings_nothing_is_skipped()
    {
        // Between loops that share nothing, the best gain is zero.
        Assert.Equal([9, 3, 2, 1], Prune(Apart with { Structure = null }).Select(row => row.Front!.Count));
    }

    [Fact]
    public void A_fixed_entry_and_one_that_is_bounded_away_from_zero_stay()
    {
        const double Open = double.NaN;
        Matrix<double> Only(int loop, double value) =>
            Matrix<double>.Build.Dense(3, 3, (i, j) => i == loop && j == loop ? value : Open);

        List<JobRow> rows = Prune(Apart with { A = -Identity(3), Fixed = Only(2, -5), Upper = Only(1, -0.1) });

        Assert.Equal([3, 2], rows.Select(row => row.Front!.Count));
        Assert.Equal(M([0, 0, 0], [0, 1, 0], [0, 0, 1]), rows[1].Front!.Structure);
        Assert.Equal(-5, rows[1].Result.K![2, 2]);
    }

    [Fact]
    public void A_count_without_a_stable_gain_says_so_and_is_infeasible_only_with_a_proof()
    {
        Problem unstable = Apart with { A = M([1, 0, 0], [0, 2, 0], [0, 0, -3]) };

        JobRow proved = Prune(unstable)[^1], unproved = Prune(unstable, new(Greedy: true))[^1];

        Assert.Equal((1, Status.Infeasible, null, null),
            (proved.Front!.Count, proved.Result.Status, proved.Result.K, proved.Front.Structure));
        Assert.Equal((1, Status.NotStabilized), (unproved.Front!.Count, unproved.Result.Status));
    }

    [Fact]
    public void A_structure_that_is_refused_rules_out_none_within_it()
    {
        // Both sensors share one noise, so their Kp must cancel. Keeping just one is refused, but keeping neither works.
        Problem problem = new()
        {
            A = M([-1, 0], [0, -2]),
            B = M([1], [1]),
            B1 = M([1, 0], [1, 0]),
            D21 = M([0, 1], [0, 1]),
            Controller = new(ControllerType.Pi) { Integrate = [1] },
            LoadStep = M([1]),
        };
        Result integralOnly = Solve(problem with { Structure = M([0, 0, 1]) });

        JobRow sparsest = Prune(problem).Last(row => row.Result.J is not null);

        Assert.Equal(1, sparsest.Front!.Count);
        Assert.Equal(integralOnly.J!.Value, sparsest.Result.J!.Value, 1e-8);
    }

    [Fact]
    public void A_problem_without_any_gain_has_one_row_with_the_cause()
    {
        JobRow row = Assert.Single(Prune(Apart with { Structure = M([0, 0, 0], [0, 1, 0], [0, 0, 1]) }));

        Assert.Equal(Status.Infeasible, row.Result.Status);
        Assert.Contains("The pole at 1", row.Result.Message);
    }

    [Theory]
    [InlineData("sensors", PruneBy.Sensor)]
    [InlineData("actuators", PruneBy.Actuator)]
    [InlineData("pd", PruneBy.Sensor)]
    [InlineData("pi", PruneBy.Entry)]
    [InlineData("order", PruneBy.Sensor)]
    [InlineData("limit", PruneBy.Sensor)]
    [InlineData("models", PruneBy.Entry)]
    [InlineData("tied", PruneBy.Entry)]
    internal void Each_row_is_what_its_structure_gives_when_pasted_into_the_problem(string kind, PruneBy by)
    {
        Problem plain = Decentralized with { Structure = null, K0 = null };
        Problem problem = kind switch
        {
            "pd" => plain with { Controller = new(ControllerType.Pd) { Filter = 0.1 } },
            "pi" => plain with { Controller = new(ControllerType.Pi) { Integrate = [1] } },
            "order" => plain with { Controller = new(ControllerType.FixedOrder) { Order = 1 }, SampleTime = 1, A = 0.2 * plain.A!, Noise = Identity(2) },
            "limit" => Aircraft with { K0 = null, MaxSensitivity = 2 },
            "models" => plain with { Models = [new(), new() { A = 1.3 * plain.A! }] },
            "tied" => plain with { Constraints = [new([new(M([1, 0]), M([1], [0])), new(M([0, -1]), M([0], [1]))], M([0]))] },
            _ => plain,
        };

        List<JobRow> rows = Prune(problem, new(by)).FindAll(row => row.Result.K is not null);

        Assert.True(rows.Count > 1);
        foreach (var (result, front) in rows.Select(row => (row.Result, row.Front!)))
        {
            Problem pasted = problem with { Structure = front.Structure };
            Assert.Empty(Check(pasted, result.K!).Violations);
            AssertNear(Check(pasted, result.K!).Result.J!.Value, result.J!.Value, 1e-9);
            Assert.InRange(result.J.Value, 0, Solve(pasted).J * (1 + 1e-4) ?? double.PositiveInfinity);
        }
    }

    /// <summary>Near a minimum J is a quadratic, so the prediction orders the entries that cost little as solving each does.</summary>
    [Fact]
    public void The_hessian_predicts_the_cheapest_removals()
    {
        Problem problem = RandomPlant(seed: 5, m: 3, q: 4);
        var (_, k) = Converged(Solve(problem));
        var space = new StructureSpace(problem, PruneBy.Entry);
        double Without(int part) => Solve(problem with { Structure = space.Structure(StructureSpace.With(space.All, [part], '0')) }).J!.Value;

        var saliency = new Saliency(Compiler.Compile(problem).Formulation, k.ToRowMajorArray(), []);

        Assert.Equal(Enumerable.Range(0, 12).OrderBy(Without)
            .Take(4), saliency.CheapestFirst(Enumerable.Range(0, 12), space.Parts).Take(4));
    }

    [Fact]
    public void Neither_threads_nor_a_restart_from_any_checkpoint_changes_a_row()
    {
        Job job = JobOf(JobKind.Prune, RandomPlant(seed: 6, m: 3, q: 6));
        var worker = new JobWorker(job);
        var run = new JobRun(job);
        List<JobRow> rows = [];
        for (int step = 0; !run.IsFinished; step++)
        {
            Assert.True(run.TryNext(out Work? work));
            run.Record(worker.Execute(work, null, CancellationToken.None));
            while (run.TryTakeRow(out JobRow? row))
                rows.Add(row);
            run = step % 7 == 0 ? new JobRun(job, run.Checkpoint()) : run;
        }

        List<JobRow> threaded = Run(job with { Options = new() { Threads = 3 } });
        Assert.Equal(threaded.Select(row => (row.Result.J, row.Result.K, row.Front)),
            rows.Select(row => (row.Result.J, row.Result.K, row.Front)));
    }

    [Fact]
    public void A_stop_gives_the_front_so_far_and_says_that_it_is_cut_short()
    {
        Job job = JobOf(JobKind.Prune, RandomPlant(seed: 6, m: 3, q: 6));
        var (worker, run) = (new JobWorker(job), new JobRun(job));
        List<JobRow> rows = [];
        for (int step = 0; run.TryNext(out Work? work); step++)
        {
            if (step == 12)
                run.Stop();
            run.Record(worker.Execute(work, null, CancellationToken.None));
            while (run.TryTakeRow(out JobRow? row))
                rows.Add(row);
        }

        Assert.True(run.IsFinished);
        Assert.InRange(rows.Count, 2, 10);
        Assert.All(rows, row => Assert.Contains(row.Result.Notes, note =>
            note.StartsWith("A stop ended the prune", StringComparison.Ordinal)));
    }

    private static List<JobRow> Prune(Problem problem, Pruning? pruning = null) =>
        Run(JobOf(JobKind.Prune, problem) with { Pruning = pruning });

    /// <summary>Four states, with the slowest pole moved to 0.1 or −0.1, and unequal weights.</summary>
    private static Problem RandomPlant(int seed, int m, int q)
    {
        var random = new Random(seed);
        int n = Math.Max(4, q);
        Matrix<double> a = Uniform(random, n, n);
        a -= (a.Evd().EigenValues.Max(pole => pole.Real) + (seed % 2 == 0 ? 0.1 : -0.1)) * Identity(n);
        return new() { A = a, B = Uniform(random, n, m), C = Uniform(random, q, n), Q = Definite(random, n), R = Definite(random, m) };
    }

    private static void AssertMatchesAllMasks(int seed, int m, int q)
    {
        Problem problem = RandomPlant(seed, m, q);
        double Alone(int bits) =>
            Solve(problem with { Structure = Matrix<double>.Build.Dense(m, q, (i, j) => (bits >> (i * q + j)) & 1) })
                .J ?? double.PositiveInfinity;
        var best = Enumerable.Range(0, 1 << (m * q)).GroupBy(int.PopCount).ToDictionary(masks => masks.Key, masks => masks.Min(Alone));

        foreach (bool greedy in (bool[])[false, true])
        {
            List<JobRow> rows = Prune(problem, new(Greedy: greedy));

            Assert.All(rows, row => Assert.Equal(!greedy, row.Front!.IsExhaustive));
            foreach (var (count, j) in best.Where(pair => double.IsFinite(pair.Value)))
                AssertNear(j, rows.First(row => row.Front!.Count <= count).Result.J!.Value, 1e-4);
        }
    }
}

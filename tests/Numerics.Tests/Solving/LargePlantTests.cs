using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Sparse;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;
using static Gainsmith.Numerics.Tests.Solving.LargePlants;

namespace Gainsmith.Numerics.Tests.Solving;

public sealed class LargePlantTests
{
    private const string OnModel = "The search ran on a model";

    /// <summary>A tolerance asks for the descent on the plant itself.</summary>
    private static readonly SolveOptions OnPlant = new() { Threads = 1, Tolerance = 1e-11, Starts = 1 };

    public static TheoryData<string> Kinds =>
        ["diffusion", "convection", "structure", "low rank", "descriptor", "sampled", "bounded", "two models", "pi"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_search_on_a_model_ends_at_the_minimum_of_the_plant(string kind)
    {
        Problem problem = OfKind(kind);

        Result result = Solve(problem);

        var (j, k) = Converged(result);
        Assert.Contains(result.Notes, note => note.StartsWith(OnModel, StringComparison.Ordinal));
        Result dense = Solve(problem with { K0 = k }, OnPlant);
        Assert.DoesNotContain(dense.Notes, note => note.StartsWith(OnModel, StringComparison.Ordinal));
        AssertNear(dense.J!.Value, j, 1e-9);
        AssertNear(dense.K!, k, 1e-4);
        Assert.Equal(dense.LowerBound, result.LowerBound);
        Assert.Equal(problem.A!.RowCount + (kind == "pi" ? 1 : 0), result.Poles.Count);
    }

    [Fact]
    public void Threads_change_no_bit_of_a_reduced_search()
    {
        Result one = Solve(Plate(15)), three = Solve(Plate(15), new() { Threads = 3 });

        Assert.Equal((one.J, one.K, one.Starts), (three.J, three.K, three.Starts));
    }

    [Fact]
    public void An_unstable_mode_that_the_model_leaves_out_is_proved_fixed_on_the_plant()
    {
        Slow.OnRequest();
        Result result = Solve(WithHiddenMode(Plate(15), 0.5));

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains("The pole at 0.5", result.Message);
    }

    [Fact]
    public void The_bound_of_a_plant_past_600_states_comes_on_request()
    {
        Slow.OnRequest();
        Result plain = Solve(Plate(25)), asked = Solve(Plate(25), new() { Threads = 1, LowerBound = true });

        Assert.Null(plain.LowerBound);
        Assert.InRange(asked.LowerBound!.Value, 0.5 * plain.J!.Value, plain.J.Value);
        Assert.Equal(plain.J, asked.J);
    }

    [Fact]
    public void Adi_finds_the_small_model_that_the_schur_form_does()
    {
        Problem plate = Plate(15, wind: 10);
        var (j, k) = Converged(Solve(plate));

        ReducedProblem reduced = ReducedProblem.Of(plate, [new(plate.A!, null)], CancellationToken.None)!;

        Matrix<double> onModel = Converged(Solve(reduced.Fine with { K0 = k }, OnPlant)).K;
        AssertNear(j, Check(plate, onModel).Result.J!.Value, 1e-9);
    }

    [Theory]
    [InlineData("low rank")]
    [InlineData("descriptor")]
    [InlineData("structure")]
    [InlineData("pi")]
    public void The_sparse_loop_has_the_cost_and_the_slowest_pole_of_the_dense_one(string kind)
    {
        Problem problem = kind == "structure" ? Cable(30, 0.01) : WithLowRank(OfKind(kind)) with { X0 = null, SetpointStep = null };
        problem = kind == "structure" ? problem with { B1 = problem.B, Qy = Identity(2), D = M([0], [0.1]) } : problem;
        Matrix<double> gain = kind switch
        {
            "structure" => M([-1, -0.5]),
            "pi" => M([1, 0, 0, 3], [0, 1, 0, 0]),
            _ => M([-2, 0.1, -1], [0.2, -2, -1]),
        };
        Result dense = Check(problem, gain).Result;

        SparseOutcome outcome = new SparseLoop(problem, new(problem.A!, problem.E)).Under(Compiler.Compile(problem).Law(gain));

        AssertNear(dense.J!.Value, outcome.J, 1e-9);
        AssertNear(dense.Poles.Min(pole => pole.Magnitude), outcome.Poles.Min(pole => pole.Magnitude), 1e-6);
    }

    /// <summary>No sensor sees the mode, no input reaches it, and it lies far from the slow poles.</summary>
    [Theory]
    [InlineData(900, false)]
    [InlineData(1e-3, false)]
    [InlineData(0, false)]
    [InlineData(-1e-3, true)]
    public void The_sparse_loop_is_stable_only_if_every_mode_is(double pole, bool isStable)
    {
        Problem problem = WithHiddenMode(WithLowRank(Plate(15, growth: 0)), pole);

        SparseOutcome outcome = new SparseLoop(problem, new(problem.A!, null)).Under(Compiler.Compile(problem).Law(Filled(2, 3, 0)));

        Assert.Equal(isStable, double.IsFinite(outcome.J));
    }

    /// <summary>Modes that no input reaches each add <c>b²c²/2λ</c> of their own, in a z of their own.</summary>
    [Fact]
    public void A_sparse_plant_past_the_dense_limit_has_the_minimum_that_theory_gives()
    {
        const int Modes = 6000;
        double Rate(int mode) => 1 + mode;
        Matrix<double> Wide(Matrix<double> matrix) => matrix.Resize(matrix.RowCount, 3 + Modes);
        var problem = new Problem
        {
            A = SparseMatrices.Of(3 + Modes, 3 + Modes,
                [.. SparseMatrices.Entries(Decentralized.A!), .. Enumerable.Range(0, Modes).Select(i => (3 + i, 3 + i, -Rate(i)))]),
            B = Decentralized.B!.Resize(3 + Modes, 2),
            C = Wide(Decentralized.C!),
            B1 = Matrix<double>.Build.Dense(3 + Modes, 4, (i, j) => Math.Min(i, 3) == j ? (j < 3 ? 1 : 1e-2) : 0),
            C1 = Matrix<double>.Build.Dense(6, 3 + Modes, (i, j) => Math.Min(j, 3) == i ? (i < 3 ? 1 : 1e-1) : 0),
            D1 = Matrix<double>.Build.Dense(6, 2, (i, j) => i == 4 + j ? 1 : 0),
            Structure = Decentralized.Structure,
        };
        double own = 1e-6 * Enumerable.Range(2, 2 * Modes - 1).Sum(sum => Math.Min(sum - 1, 2 * Modes + 1 - sum) / (double)sum);
        var (small, gain) = Converged(Solve(Decentralized));

        var (j, k) = Converged(Solve(problem));

        AssertNear(small + own, j, 1e-9);
        AssertNear(gain, k, 1e-5);
        AssertNear(j, Check(problem, k).Result.J!.Value, 1e-12);
        Assert.False(Check(problem, 0 * k).Stable);
    }

    [Fact]
    public void A_sparse_plant_with_a_hidden_unstable_mode_gets_no_gain()
    {
        Result result = Solve(WithHiddenMode(WithLowRank(Plate(71)), 2));

        Assert.Equal(Status.NotStabilized, result.Status);
        Assert.Null(result.K);
        Assert.Contains("no input reaches or no output sees", result.Message);
    }

    [Theory]
    [InlineData("weights", "needs C, B1 in place of X0")]
    [InlineData("states", "The limit is 200,000 states")]
    [InlineData("limit", "maxSensitivity needs a dense plant")]
    [InlineData("noise", "noise needs a dense plant")]
    [InlineData("singular", "E is singular")]
    public void What_a_sparse_plant_cannot_have_is_refused_by_name(string fault, string expected)
    {
        Problem plate = WithLowRank(Plate(fault == "states" ? 448 : 71));
        int n = plate.A!.RowCount;

        Result result = Solve(fault switch
        {
            "weights" => plate with { B1 = null },
            "limit" => plate with { MaxSensitivity = 2 },
            "noise" => plate with { Noise = Identity(3) },
            "singular" => plate with { E = SparseMatrices.Of(n, n, Enumerable.Range(1, n - 1).Select(i => (i, i, 1.0))) },
            _ => plate,
        });

        Assert.Equal(Status.Invalid, result.Status);
        Assert.Contains(expected, result.Message);
    }

    [Fact]
    public void A_stop_before_the_reduction_leaves_no_unchecked_gain()
    {
        Result result = Solver.Solve(WithLowRank(Plate(71)), null, null, new CancellationToken(canceled: true));

        Assert.Equal(Status.Stopped, result.Status);
        Assert.Null(result.K);
    }

    [Fact]
    public void A_sweep_scales_the_inputs_of_a_sparse_plant()
    {
        Slow.OnRequest();
        Problem plate = WithLowRank(Plate(71));

        List<JobRow> rows = Run(JobOf(JobKind.Sweep, plate) with { Axes = [new("R", null, [4])] });

        AssertNear(Converged(Solve(plate with { D1 = 2 * plate.D1! })).J, Converged(rows[0].Result).J, 1e-9);
    }

    /// <summary>A path has no fill, and a full matrix nothing but.</summary>
    [Fact]
    public void Fill_counts_the_entries_of_a_triangular_factor()
    {
        Matrix<double> path = Matrix<double>.Build.Dense(50, 50, (i, j) => Math.Abs(i - j) <= 1 ? 1 : 0);

        Assert.Equal(99, new SparsePencil(path, null).Ordering.Fill(long.MaxValue));
        Assert.Equal(50 * 51 / 2, new SparsePencil(Filled(50, 50, 1), null).Ordering.Fill(long.MaxValue));
    }

    /// <summary>Each state couples to all within 20 places, which leaves no room for any fill.</summary>
    [Fact]
    public void Fill_passes_a_limit_only_where_the_whole_does()
    {
        var band = new SparsePencil(Matrix<double>.Build.Dense(2000, 2000, (i, j) => Math.Abs(i - j) <= 20 ? 1 : 0), null);
        const long Entries = 2000 * 21 - 20 * 21 / 2;

        Assert.Equal(Entries, band.Ordering.Fill(Entries));
        Assert.Equal(Entries, band.Ordering.Fill(Entries - 1));
        Assert.InRange(band.Ordering.Fill(3000), 3001, Entries);
    }

    [Fact]
    public void Leading_singular_values_are_those_of_the_whole_decomposition()
    {
        var random = new Random(1);
        Matrix<double> grades = Matrix<double>.Build.DenseDiagonal(40, 40, i => Math.Pow(0.5, i));
        Matrix<double> a = Uniform(random, 60, 40) * grades * Uniform(random, 40, 50);

        var (u, sigma, v) = LeadingSingularValues.Of(a, 38, CancellationToken.None);

        double[] expected = a.Svd(computeVectors: false).S.ToArray();
        Assert.All(Enumerable.Range(0, 15), i => AssertNear(expected[i], sigma[i], 1e-9));
        MatrixBuilder<double> build = Matrix<double>.Build;
        AssertNear(a, build.DenseOfColumnArrays(u) * build.DenseOfDiagonalArray(sigma) * build.DenseOfRowArrays(v), 1e-9);
    }

    [Fact]
    public void A_large_precise_product_keeps_the_digits_that_cancel()
    {
        var random = new Random(2);
        PreciseMatrix a = PreciseMatrix.Of(Uniform(random, 210, 210)), b = PreciseMatrix.Of(Uniform(random, 210, 210));
        PreciseMatrix column = PreciseMatrix.Of(Uniform(random, 210, 1));

        // A product with one column has every sum in double-double.
        Assert.InRange(((a * b) * column - a * (b * column)).Norm / (a * (b * column)).Norm, 0, 1e-21);
    }

    private static Problem OfKind(string kind)
    {
        Problem plate = Plate(15);
        int n = plate.A!.RowCount;
        Matrix<double> mass = SparseMatrices.Of(n, n, Enumerable.Range(0, n)
            .SelectMany(i => new[] { (i, i, 1.0 + i % 3), (i, (i + 1) % n, 0.2) }));
        return kind switch
        {
            "convection" => Plate(15, wind: 15, growth: 90),
            "structure" => Cable(105),
            "low rank" => WithLowRank(plate),
            "descriptor" => plate with { E = mass },
            "sampled" => Held(plate, 1e-3),
            "bounded" => plate with { Lower = Filled(2, 3, -1.5), Upper = Filled(2, 3, 0) },
            "two models" => plate with { Models = [new(), new() { A = Plate(15, growth: 22).A, Weight = 2 }] },
            "pi" => Plate(15, growth: 10) with
            {
                Controller = new(ControllerType.Pi) { Integrate = [1] },
                Structure = M([1, 0, 0, 1], [0, 1, 0, 0]),
                X0 = Identity(n),
                SetpointStep = Identity(1),
            },
            _ => plate,
        };
    }

    /// <summary>One more state, which is coupled to nothing.</summary>
    private static Problem WithHiddenMode(Problem problem, double pole)
    {
        int n = problem.A!.RowCount + 1;
        return problem with
        {
            A = SparseMatrices.Of(n, n, [.. SparseMatrices.Entries(problem.A), (n - 1, n - 1, pole)]),
            B = problem.B!.Resize(n, problem.B.ColumnCount),
            C = problem.C!.Resize(problem.C.RowCount, n),
            B1 = problem.B1?.Resize(n, problem.B1.ColumnCount),
            C1 = problem.C1?.Resize(problem.C1.RowCount, n),
        };
    }
}

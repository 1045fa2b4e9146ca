using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>Small problems, and textbook ways to judge a gain.</summary>
internal static class Examples
{
    /// <summary>Example 1 of Cheng et al.</summary>
    public static Problem Aircraft { get; } = new()
    {
        A = M([-0.037, 0.0123, 0.00055, -1], [0, 0, 1, 0], [-6.37, 0, -0.23, 0.0618], [1.25, 0, 0.016, -0.0457]),
        B = M([0.00084, 0.000236], [0, 0], [0.08, 0.804], [-0.0862, -0.0665]),
        C = M([0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]),
        K0 = M([0, 0, 0], [0, 0, 0]),
    };

    /// <summary>Example 2 of Cheng et al.</summary>
    public static Problem Decentralized { get; } = new()
    {
        A = M([-4, 2, 1], [3, -2, 5], [-7, 0, 3]),
        B = M([1, 0], [1, 0], [0, 1]),
        C = M([0, 1, 0], [0, 0, 1]),
        Structure = M([1, 0], [0, 1]),
        K0 = M([-2, 0], [0, -3]),
    };

    /// <summary>The poles solve s³ + ks² + ks + 3k − 2 = 0, which is stable for 2/3 &lt; k &lt; 1 and for k &gt; 2.</summary>
    public static Problem TwoBasins { get; } = new()
    {
        A = M([0, 0, 2], [1, 0, 0], [0, 1, 0]),
        B = M([1], [0], [0]),
        C = M([1, 1, 3]),
        Feedback = Feedback.Negative,
    };

    public static Matrix<double> M(params double[][] rows) => Matrix<double>.Build.DenseOfRowArrays(rows);

    public static Matrix<double> Filled(int rows, int columns, double value) => Matrix<double>.Build.Dense(rows, columns, value);

    public static Problem Of(Plant plant) =>
        new() { A = plant.A, B = plant.B, C = plant.C, Q = plant.Q, R = plant.R, N = plant.N, X0 = plant.X0, SampleTime = plant.Sampled ? 1 : 0 };

    /// <summary>A problem without noise under a zero-order hold, written out as a sampled problem.</summary>
    public static Problem Held(Problem problem, double step)
    {
        Plant[] plants = Compiler.Plants(problem, step);
        Model Written(Model model, Plant plant) =>
            model with { A = plant.A, B = plant.B, C = plant.C, D = plant.D, Q = plant.Q, R = plant.R, N = plant.N, X0 = plant.X0 };
        return (Problem)Written(problem, plants[0]) with { SampleTime = step, Models = [.. problem.Models.Zip(plants, Written)] };
    }

    public static GainReport Check(Problem problem, Matrix<double> gain) => GainCheck.WithBound(Compiler.Compile(problem), gain);

    public static Result Solve(Problem problem, SolveOptions? options = null) =>
        Solver.Solve(problem, options ?? new SolveOptions { Threads = 1 }, null, TestContext.Current.CancellationToken);

    public static Result SolveHeld(Problem problem, double step, SolveOptions options) =>
    Run(JobOf(JobKind.Solve, problem) with { Options = options, DiscretizeStep = step }).Single().Result;

    /// <summary>The J and K of a result that has to have converged.</summary>
    public static (double J, Matrix<double> K) Converged(Result result)
    {
        Assert.True(result.Status == Status.Converged, $"{result.Status}: {result.Message}");
        Assert.NotNull(result.K);
        return (Assert.NotNull(result.J), result.K);
    }

    public static List<JobRow> Run(Job job)
    {
        List<JobRow> rows = [];
        job.Study().Validate();
        LocalRunner.Run(job, rows.Add, null, TestContext.Current.CancellationToken);
        return rows;
    }

    public static Job JobOf(JobKind kind, params Problem[] problems) =>
        new(kind, [.. problems.Select((problem, i) => new JobEntry($"p{i}", null, problem))], new SolveOptions { Threads = 2 });

    /// <summary>The objective of a gain from the textbook formulas; +∞ where it is unstable or too slow.</summary>
    public static double CostOf(Problem problem, Matrix<double> gain)
    {
        Model[] models = [.. Keys.ModelsOf(problem)];
        Matrix<double> k = problem.Feedback == Feedback.Negative ? -gain : gain;
        double[] costs = Array.ConvertAll(models, model => model.Weight * Textbook.Cost(model, k, problem.SampleTime, problem.MinDecayRate));
        return problem.Objective == Objective.Worst ? costs.Max() : costs.Sum() / models.Sum(model => model.Weight);
    }

    /// <summary>The least value on a grid over a box, refined around its best point.</summary>
    public static double GridMinimum(Func<double, double, double> f, (double From, double To) x, (double From, double To) y)
    {
        const int Steps = 16;
        double least = double.PositiveInfinity, bestX = 0, bestY = 0;
        for (var (round, xs, ys) = (0, x, y); round < 14; round++)
        {
            double dx = (xs.To - xs.From) / Steps, dy = (ys.To - ys.From) / Steps;
            for (int at = 0; at < (Steps + 1) * (Steps + 1); at++)
            {
                double atX = xs.From + at % (Steps + 1) * dx, atY = ys.From + at / (Steps + 1) * dy;
                if (f(atX, atY) is var value && value < least)
                    (least, bestX, bestY) = (value, atX, atY);
            }
            (xs, ys) = ((Math.Max(x.From, bestX - 4 * dx), Math.Min(x.To, bestX + 4 * dx)), (Math.Max(y.From, bestY - 4 * dy), Math.Min(y.To, bestY + 4 * dy)));
        }
        return least;
    }

    /// <summary>The least cost of a problem with a 2×2 diagonal gain in a box.</summary>
    public static double DiagonalMinimum(Problem problem, (double, double) first, (double, double) second) =>
        GridMinimum((x, y) => CostOf(problem, M([x, 0], [0, y])), first, second);
}

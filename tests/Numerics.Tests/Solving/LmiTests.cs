using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Starts;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class LmiTests
{
    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public void The_least_t_with_tI_above_A_is_its_largest_eigenvalue() => ForAll(1, 12, 10, (n, _, random) =>
    {
        Matrix<double> a = Definite(random, n);
        var program = new SemidefiniteProgram([1], [new(n, (-a).ToRowMajorArray(), [new(0, Identity(n).ToRowMajorArray())])]);
        double largest = Eigenvalues(a).Max();
        Assert.InRange(program.Minimize([50], gap: 1e-8, null, Stop), largest, largest + 1e-8);
        Assert.InRange(program.LowerBound, largest - 1e-8, largest);
    });

    [Fact]
    public void A_program_in_two_variables_reaches_its_known_optimum()
    {
        // [x 1; 1 y] ≻ 0 means xy > 1, so x + 4y is least at (2, ½).
        double[] x = [3, 3];
        var program = new SemidefiniteProgram([1, 4], [new(2, [0, 1, 1, 0], [new(0, [1, 0, 0, 0]), new(1, [0, 0, 0, 1])])]);
        Assert.Equal(4, program.Minimize(x, gap: 1e-9, null, Stop), 1e-9);
        Assert.True(x[0] * x[1] > 1);
        Assert.Equal(2, x[0], 1e-4);
    }

    [Fact]
    public void An_infeasible_program_is_proved_so()
    {
        // x > 1 and x < −1 need a margin t of at least 1.
        var program = new SemidefiniteProgram([0, 1], [new(2, [-1, 0, 0, -1], [new(0, [1, 0, 0, -1]), new(1, [1, 0, 0, 1])])]);
        Assert.True(program.Minimize([0, 9], gap: 1e-9, goal: 0, Stop) > 1);
        Assert.InRange(program.LowerBound, double.Epsilon, 1);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void The_W_problem_returns_a_certificate_and_keeps_the_constraints(bool sampled, bool tied) => ForAll(3, 8, 6, (n, _, random) =>
    {
        // W = I proves this closed loop stable, so the LMI has a solution.
        Matrix<double> b = Uniform(random, n, 2), c = Uniform(random, 2, n), offset = M([0, tied ? 0.5 : 0], [0, 0]);
        Matrix<double> a = Uniform(random, n, n) * (0.5 / n) - (sampled ? 0 : 1) * Identity(n) - b * (offset - 2 * Identity(2)) * c;
        LmiSolution? solution = new OutputFeedbackLmi(a, b, c, sampled).Solve(offset, tied ? [Identity(2)] : [M([1, 0], [0, 0]), M([0, 0], [0, 1])], Stop);

        Assert.NotNull(solution);
        var (k, w) = solution;
        Matrix<double> closed = a + b * k * c;
        Assert.True(Eigenvalues(w).Min() > 0);
        Assert.True(Eigenvalues(sampled ? closed * w * closed.Transpose() - w : closed * w + w * closed.Transpose()).Max() < 0);
        Assert.Equal((offset[0, 1], 0), (k[0, 1], k[1, 0]));
        Assert.True(!tied || k[0, 0] == k[1, 1]);
    });

    [Fact]
    public void The_W_problem_has_no_solution_where_no_gain_is_stable() =>
        Assert.Null(new OutputFeedbackLmi(M([0, 1], [0, 0]), M([0], [1]), M([1, 0]), sampled: false).Solve(M([0]), [M([1])], Stop));

    [Fact]
    public void Both_problems_give_stable_gains_that_differ_with_the_coordinates()
    {
        Problem problem = Decentralized with { Structure = null, MinDecayRate = 0.5 };
        var prepared = Compiler.Compile(problem).Formulation;
        FullStateRegulator regulator = new TypicalSizes(prepared, Stop).Regulators[0]!;
        double[] costs = [.. Enumerable.Range(0, 4).Select(ordinal => CostOf(problem, Compiler.Compile(problem).ToUser(LmiStart.Find(prepared, regulator, ordinal, new Draws(0, ordinal), Stop)!)))];
        Assert.All(costs, cost => Assert.True(double.IsFinite(cost)));
        Assert.Equal(4, costs.Distinct().Count());
    }

    private static IEnumerable<double> Eigenvalues(Matrix<double> symmetric) => ((symmetric + symmetric.Transpose()) / 2).Evd().EigenValues.Select(value => value.Real);
}

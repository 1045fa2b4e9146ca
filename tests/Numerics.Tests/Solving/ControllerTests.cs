using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Solving;

public class ControllerTests
{
    private static readonly Controller Pi = new(ControllerType.Pi);

    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    [Theory]
    [InlineData(ControllerType.Pid, 0, true)]
    [InlineData(ControllerType.Pid, 0.1, true)]
    [InlineData(ControllerType.Pi, 0, false)]
    [InlineData(ControllerType.Pd, 0.1, false)]
    [InlineData(ControllerType.FixedOrder, 0, true)]
    [InlineData(ControllerType.FixedOrder, 0.1, false)]
    [InlineData(ControllerType.Static, 0, true)]
    public void Steps_cost_what_a_simulation_gives_and_have_exact_derivatives(ControllerType type, double step, bool feedthrough)
    {
        var random = new Random((int)type);
        Controller controller = new(type) { Order = type == ControllerType.FixedOrder ? 2 : 0 };
        controller =
            controller with { Filter = controller.HasDerivative ? 0.3 : 0, Integrate = controller.HasIntegral ? [2] : null };
        var problem = new Problem
        {
            A = 0.2 * Uniform(random, 3, 3) + (step > 0 ? 0.3 : -1) * Identity(3),
            B = Build.DenseIdentity(3, 2) + 0.2 * Uniform(random, 3, 2),
            C = Build.DenseIdentity(2, 3) + 0.2 * Uniform(random, 2, 3),
            D = feedthrough ? 0.1 * Uniform(random, 2, 2) : null,
            SampleTime = step,
            Controller = controller,
            Feedback = Feedback.Negative,
            LoadStep = FromRows(2, 2, [2, 1, 1, 1]),
            SetpointStep = controller.HasIntegral ? Scalar(3) : null,
        };
        CompiledProblem compiled = Compiler.Compile(problem);
        Matrix<double> k = 0.05 * Uniform(random, compiled.Layout.Rows, compiled.Layout.Columns);
        if (controller.HasIntegral)
            k[1, 2] += 0.6;
        for (int i = 2; i < k.RowCount; i++)
            k[i, i] += step > 0 ? 0.5 : -1;

        // The covariance of the load is that of the steps (1, 1) and (1, 0).
        double simulated = Simulated(problem, k, [1, 1], 0) + Simulated(problem, k, [1, 0], 0)
            + (controller.HasIntegral ? Simulated(problem, k, [0, 0], Math.Sqrt(3)) : 0);
        double[] gain = CompiledProblem.FromUser(problem, k);
        foreach (Precision precision in new[] { Precision.Double, Precision.Extended })
        {
            IObjective cost = new Evaluator(compiled.Formulation, PoleRegion.Stable, precision).Mean;
            Assert.Equal(simulated, cost.Value(gain), 1e-7 * simulated);
            Textbook.AssertDerivatives(cost, gain, random);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void Full_order_gives_the_LQG_cost_by_formula_and_by_search(double step)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            (int n, int m, int q) = (1 + seed % 6, 1 + seed % 2, 1 + seed / 2 % 2);
            Problem problem = RandomPlant(
                random, n, m, q, step) with
            { Controller = Order(n), D = seed % 5 == 4 ? 0.3 * Uniform(random, q, m) : null };
            problem = problem with { Feedback = seed % 3 == 0 ? Feedback.Negative : Feedback.Positive };
            double lqg = LqgCost(problem);
            foreach (SolveOptions options in new SolveOptions[] { new(), new() { Starts = 4 } })
            {
                Result result = Solve(problem, options with { Threads = 1 });
                Assert.Equal(lqg, result.J!.Value, 1e-7 * lqg);
                Assert.Equal(lqg, result.LowerBound!.Value, 1e-7 * lqg);
                Assert.Equal(lqg, CostOf(problem, result.Controller!), 1e-6 * lqg);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void Higher_order_is_never_worse_and_its_realization_is_well_scaled(double step)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            Problem plant = RandomPlant(new Random(seed), 4, 1, 1, step);
            plant = plant with { A = step > 0 ? 0.75 * plant.A! : plant.A! - 0.7 * Identity(4) };
            double before = double.PositiveInfinity;
            for (int order = 0; order <= 3; order++)
            {
                Result result = Solve(plant with { Controller = Order(order) }, new() { Threads = 1 });
                Assert.True((result.J ?? double.PositiveInfinity) <= before * (1 + 1e-9),
                    $"seed {seed}, order {order}: {result.J} after {before}");
                before = result.J ?? before;
                if (result is { Status: Status.Converged, Controller: { } law })
                    Assert.InRange(law.B.FrobeniusNorm() / law.C.FrobeniusNorm(), 0.25, 4);
            }
            Assert.InRange(before, LqgCost(plant) * (1 - 1e-9), double.MaxValue);
        }
    }

    [Fact]
    public void LQG_controller_of_a_plant_with_feedthrough_needs_no_search()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            Problem plain = RandomPlant(new Random(seed), 3, 1, 1, 0) with { Controller = Order(3) };

            Result result = Solve(plain with { D = Scalar(1.5) });

            // A controller can subtract Du from y, so D changes nothing in the best cost.
            Assert.Equal((Status.Converged, 1), (result.Status, result.Starts.Run));
            Assert.Equal(1, result.J!.Value / Solve(plain).J!.Value, 8);
        }
    }

    [Fact]
    public void One_controller_in_any_coordinates_is_one_minimum_that_Newton_reaches_at_its_own_rate()
    {
        Problem problem = RandomPlant(new Random(3), 4, 1, 2, 0) with { Controller = Order(2) };
        Result best = Solve(problem, new() { Threads = 1 });
        Matrix<double> t = FromRows(2, 2, [30, 1, -2, 0.5]), nudge = 1 + 1e-3 * Uniform(new Random(0), 3, 4);
        Matrix<double> turned = Identity(1).DiagonalStack(t.Inverse()) * best.K!.PointwiseMultiply(nudge) * Identity(2)
            .DiagonalStack(t);

        Result again = Solve(problem with { K0 = turned }, new() { Starts = 1 });

        Assert.Equal((Status.Converged, Status.Converged), (best.Status, again.Status));
        Assert.InRange(again.Iterations, 1, 4);
        Assert.True(best.HessianMinEigenvalue > 1e-6);
        AssertNear(best.K, again.K!, 1e-3);
        Assert.Single(best.Minima, minimum => Math.Abs(minimum.J / best.J!.Value - 1) < 1e-6);
    }

    [Fact]
    public void Decentralized_controller_of_fixed_order_keeps_its_structure_and_bounds()
    {
        Matrix<double> pairs = Identity(2).Append(Identity(2)), open = Build.Dense(4, 4, double.NaN);
        open[2, 2] = -3;
        Problem problem = RandomPlant(
            new Random(1), 4, 2, 2, 0) with
        { Controller = Order(2), Structure = pairs.Stack(pairs), Upper = open };

        Result result = Solve(problem, new() { Threads = 1 });

        Assert.Empty(GainCheck.Run(Compiler.Compile(problem), result.K!, TestContext.Current.CancellationToken).Violations);
        Assert.Equal(result.J!.Value, CostOf(problem, result.Controller!), 1e-8 * result.J.Value);
    }

    [Fact]
    public void PI_of_an_integrator_has_the_cost_of_its_closed_form()
    {
        // For dy/dt = u + d, the load gives ∫y² = 1/(2 Kp Ki) and ∫(u + d)² = 1/(2 Kp). With Kp ≤ 2 and Ki ≤ 4, the corner is best.
        Problem problem =
            new() { A = Scalar(0), B = Scalar(1), Controller = Pi, LoadStep = Scalar(1), Upper = FromRows(1, 2, [2, 4]) };

        Result result = Solve(problem);

        Assert.Equal((2, 4), (result.Controller!.Kp![0, 0], result.Controller.Ki![0, 0]));
        Assert.Equal(1.0 / 16 + 1.0 / 4, result.J!.Value, 1e-12);
        Assert.Equal(["upper[1,1]", "upper[1,2]"], result.ActiveConstraints);
    }

    [Theory]
    [InlineData(60, 1)]
    [InlineData(1e-3, 1e5)]
    public void PID_loop_in_other_units_gives_the_same_controller_rescaled(double secondsPerUnit, double gain)
    {
        Result In(double unit, double k) => Solve(new()
        {
            Num = [[[2 * k]]],
            Den = [[[3600 / unit / unit, 150 / unit, 1]]],
            Delay = Scalar(12 / unit),
            Controller = new(ControllerType.Pid) { Filter = 3 / unit },
            R = Scalar(0.2 * k * k),
            LoadStep = Scalar(1 / k / k),
            SetpointStep = Scalar(1),
        });

        (Result seconds, Result other) = (In(1, 1), In(secondsPerUnit, gain));

        Assert.Equal((Status.Converged, Status.Converged, Feedback.Negative), (seconds.Status, other.Status, other.Feedback));
        Assert.All(seconds.K!.Enumerate(), entry => Assert.True(entry > 0));
        AssertNear(Build.Dense(1, 3, 1), other.K!.PointwiseDivide(seconds.K)
            .PointwiseMultiply(gain * FromRows(1, 3, [1, 1 / secondsPerUnit, secondsPerUnit])), 1e-6);
        Assert.Equal(seconds.J!.Value, other.J!.Value * secondsPerUnit, 1e-8 * seconds.J.Value);
    }

    [Fact]
    public void Setpoint_that_cannot_be_held_is_infeasible_in_those_words()
    {
        Problem washout = new() { Num = [[[1, 0]]], Den = [[[1, 3, 2]]], Controller = Pi, R = Scalar(1) };
        Problem twoOutputs = new() { A = FromRows(2, 2, [-1, 0, 1, -2]), B = FromRows(2, 1, [1, 0]), Controller = Pi };
        (Problem Problem, string Cause)[] cases =
        [
            (washout, "a zero at the origin"),
            (washout with { Delay = Scalar(0.7) }, "a zero at the origin"),
            (washout with { Num = [[[1, -1]]], Den = [[[1, -0.7, 0.1]]], SampleTime = 0.1 }, "a zero at z = 1"),
            (twoOutputs, "more integrators than inputs"),
            (twoOutputs with { Controller = Pi with { Integrate = [2] }, Structure = FromRows(1, 3, [1, 1, 0]) },
                "Free more entries of Ki"),
        ];
        foreach (var (problem, cause) in cases)
        {
            Result result = Solve(problem);
            Assert.Equal(Status.Infeasible, result.Status);
            Assert.StartsWith("A setpoint cannot be held", result.Message, StringComparison.Ordinal);
            Assert.Contains(cause, result.Message, StringComparison.Ordinal);
        }
        Assert.Equal(Status.Converged, Solve(twoOutputs with { Controller = Pi with { Integrate = [2] } }).Status);
    }

    [Fact]
    public void Controller_that_does_not_fit_is_refused_with_what_to_do()
    {
        Problem lag = new() { Num = [[[1]]], Den = [[[100, 20, 1]]], Controller = Pi, R = Scalar(1) };
        (Problem Problem, string Advice)[] cases =
        [
            (lag with { Controller = new(ControllerType.Pid) }, "\"filter\": 1}"),
            (lag with { Noise = Scalar(1) }, "Kp[1,1] held at 0"),
            (lag with { LoadStep = Scalar(0) }, "loadStep is zero"),
            (lag with { Controller = null, SetpointStep = Scalar(1) }, "needs an integrator"),
            (lag with { Controller = Pi with { Integrate = [2] } }, "the plant has 1 output"),
            (lag with { Controller = Pi with { Filter = 1 } }, "only pd and pid"),
            (lag with { Controller = Order(-1) }, "from 0 to"),
            (lag with { K0 = Scalar(1) }, "K = [Kp Ki] has 2 columns"),
        ];
        foreach (var (problem, advice) in cases)
        {
            Result result = Solve(problem);
            Assert.Equal(Status.Invalid, result.Status);
            Assert.Contains(advice, result.Message, StringComparison.Ordinal);
        }
    }

    private static Result Solve(Problem problem, SolveOptions? options = null) =>
        Solver.Solve(problem, options, cancellationToken: TestContext.Current.CancellationToken);

    private static Controller Order(int order) => new(ControllerType.FixedOrder) { Order = order };

    private static Matrix<double> Scalar(double value) => Build.Dense(1, 1, value);

    private static Problem RandomPlant(Random random, int n, int m, int q, double step) => new()
    {
        A = step > 0 ? 0.8 * Identity(n) + 0.25 * Uniform(random, n, n) : Uniform(random, n, n) - 0.6 * Identity(n),
        B = Uniform(random, n, m),
        C = Uniform(random, q, n),
        Noise = 0.3 * Identity(q),
        SampleTime = step,
    };

    /// <summary>The cost of a controller as a static gain on a plant with its states, by the plain formula.</summary>
    private static double CostOf(Problem problem, TunedController law)
    {
        int k = law.A.RowCount;
        Matrix<double> Padded(Matrix<double> matrix) => matrix.DiagonalStack(Build.Dense(k, k));
        Model whole = new()
        {
            A = Padded(problem.A!),
            B = problem.B!.DiagonalStack(Identity(k)),
            C = problem.C!.DiagonalStack(Identity(k)),
            D = problem.D is null ? null : Padded(problem.D),
            Q = Padded(Identity(problem.A!.RowCount)),
            X0 = Padded(Identity(problem.A.RowCount)),
            R = Padded(Identity(problem.B.ColumnCount)),
            Noise = Padded(problem.Noise!),
        };
        return Textbook.Cost(whole, law.D.Append(law.C).Stack(law.B.Append(law.A)), problem.SampleTime);
    }

    /// <summary>For Q = R = X0 = I, from Riccati equations that are iterated in time until they rest.</summary>
    private static double LqgCost(Problem problem)
    {
        (Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double> v) =
            (problem.A!, problem.B!, problem.C!, problem.Noise!);
        bool sampled = problem.SampleTime > 0;
        Matrix<double> Riccati(Matrix<double> a, Matrix<double> b, Matrix<double> r)
        {
            Matrix<double> p = Identity(a.RowCount), change;
            do
            {
                change = Identity(a.RowCount) + (sampled
                    ? a.Transpose() * (p - p * b * (r + b.Transpose() * p * b).Solve(b.Transpose() * p)) * a - p
                    : a.Transpose() * p + p * a - p * b * r.Solve(b.Transpose() * p));
                p += (sampled ? 0.5 : 0.02) * (change + change.Transpose());
            }
            while (change.FrobeniusNorm() > 1e-12 * p.FrobeniusNorm());
            return p;
        }

        Matrix<double> r = Identity(b.ColumnCount), p = Riccati(a, b, r), sigma = Riccati(a.Transpose(), c.Transpose(), v);
        if (!sampled)
            return p.Trace() + (p * b * b.Transpose() * p * sigma).Trace();
        Matrix<double> filtered = sigma - sigma * c.Transpose() * (v + c * sigma * c.Transpose()).Solve(c * sigma),
            bpa = b.Transpose() * p * a;
        return p.Trace() + (bpa.Transpose() * (r + b.Transpose() * p * b).Solve(bpa) * filtered).Trace();
    }

    /// <summary>
    /// The energy of <c>(x, u) − (x, u)(∞)</c> after a load and a setpoint for the second output, from the laws as the
    /// manual has them.
    /// </summary>
    private static double Simulated(Problem problem, Matrix<double> k, double[] loads, double setpoint)
    {
        (Controller law, double step) = (problem.Controller!, problem.SampleTime);
        Matrix<double> load = Build.DenseOfColumnArrays(loads), r = FromRows(2, 1, [0, setpoint]),
            d = problem.D ?? Build.Dense(2, 2);
        double rate = law.HasDerivative ? 1 / (law.Filter + step) : 0;

        // The state is x, then the integrator, then the two filters or the controller's two states.
        (Matrix<double> Motion, Matrix<double> Z) At(Matrix<double> state)
        {
            (Matrix<double> x, Matrix<double> xc) = (state.SubMatrix(0, 3, 0, 1), state.SubMatrix(4, 2, 0, 1));
            Matrix<double> kp = k.SubMatrix(0, 2, 0, 2), last = k.SubMatrix(0, 2, k.ColumnCount - 2, 2), direct = kp + rate * last;
            Matrix<double> rest = -kp * r + (law.HasIntegral ? k.SubMatrix(0, 2, 2, 1) * state[3, 0] : 0 * r)
                + (law.Order > 0 ? 1 : -rate) * last * xc;
            Matrix<double> u = (Identity(2) + direct * d).Solve(load - rest - direct * problem.C! * x), y = problem.C! * x + d * u;
            Matrix<double> inner = law.Order > 0 ? k.SubMatrix(2, 2, 0, 2) * y + k.SubMatrix(2, 2, 2, 2) * xc : step > 0
                ? xc + rate * step * (y - xc)
                : rate * (y - xc);
            double error = law.HasIntegral ? y[1, 0] - setpoint : 0;
            return ((problem.A! * x + problem.B! * u).Stack(Scalar(step > 0 ? state[3, 0] + step * error : error)).Stack(inner),
                x.Stack(u));
        }

        // Runge–Kutta steps, and Simpson's rule.
        const double H = 0.02;
        Matrix<double> now = Build.Dense(6, 1);
        List<Matrix<double>> z = [];
        for (int i = 0; i <= (step > 0 ? 600 : 3500); i++)
        {
            (Matrix<double> k1, Matrix<double> output) = At(now);
            z.Add(output);
            if (step > 0)
            {
                now = k1;
                continue;
            }
            Matrix<double> k2 = At(now + H / 2 * k1).Motion, k3 = At(now + H / 2 * k2).Motion;
            now += H / 6 * (k1 + 2 * k2 + 2 * k3 + At(now + H * k3).Motion);
        }
        return z.Select((value, i) =>
            Math.Pow((value - z[^1]).FrobeniusNorm(), 2) * (step > 0 ? 1 : H / 3 * (i == 0 ? 1 : 2 + i % 2 * 2))).Sum();
    }
}

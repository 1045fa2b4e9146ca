using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Starts;

/// <summary>First gains for a controller of fixed order, by rows.</summary>
internal static class ControllerStart
{
    /// <summary>The controller of a lower order with one more state, which y drives and u ignores. So its J is the same.</summary>
    public static double[] WithState(Formulation problem, TypicalSizes sizes, double[] lower, int ordinal, Draws draws)
    {
        (int rows, int columns) = (problem.Gains.Inputs, problem.Gains.Outputs);
        double[] k = new double[rows * columns];
        for (int i = 0; i < rows - 1; i++)
            lower.AsSpan(i * (columns - 1), columns - 1).CopyTo(k.AsSpan(i * columns));

        // The poles of successive starts spread evenly, from far below the slowest of the loop to well above the plant's own rate.
        double place = (0.6 + 0.618034 * ordinal + 0.1 * draws.Uniform()) % 1;
        double slow = 0.02 * sizes.Rate, fast = problem.Plants[0].Sampled ? 1 : 10 * problem.Gains.Units[^1];
        double rate = slow * Math.Pow(Math.Max(fast / slow, 10), place) - problem.Poles.GrowthLimit;
        rate = Math.Min(rate, 0.9 * problem.Poles.Radius - 0.1 * problem.Poles.GrowthLimit);
        double pole = problem.Plants[0].Sampled ? Math.Exp(-rate) : -rate, speed = problem.Plants[0].Sampled
            ? 1 - pole
            : rate / sizes.EntryUnits[^1];
        for (int at = k.Length - columns; at < k.Length - 1; at++)
            k[at] = sizes.EntryUnits[at] * Math.Sqrt(speed) * draws.Gaussian();
        k[^1] = problem.Controller!.Sign * pole;
        return k;
    }

    /// <summary>
    /// An LQG controller cut down to the order: at first that of the problem, and then those of random weights and noise.
    /// </summary>
    public static double[]? Reduced(Formulation problem, TypicalSizes sizes, int ordinal, Draws draws, CancellationToken stop)
    {
        int model = ordinal % problem.Plants.Length;
        Plant core = problem.Controller!.Cores[model], definite = DefiniteWeights.Of(core);
        if (sizes.Regulators[model] is not { } regulator)
            return null;
        Lqg? lqg = ordinal < problem.Plants.Length && core.IsNoisy ? Lqg.Of(core, 1e-2, stop) : null;
        if (lqg is null)
        {
            // A noise that would hide a share of each output, as it moves under the regulator.
            Matrix<double> moved = Multiply(
                core.C, Multiply(regulator.Gamma.SubMatrix(0, core.States, 0, core.States), core.C.Transpose()));
            double time = core.Sampled ? 1 : 1 / problem.Gains.Units[^1], share = ordinal == 0 ? 1e-2 : draws.Decades(-4, 1);
            Matrix<double> noise = Matrix<double>.Build.DenseDiagonal(
                core.Outputs, core.Outputs, i => moved.At(i, i) > 0 ? share * time * moved.At(i, i) : 1);
            core = ordinal == 0 ? definite : RiccatiStart.Reweighted(definite, draws, draws.Uniform(0, 1.5), draws.Decades(-1, 2));
            core = core with { Noise = noise + (ordinal % 2 == 0 ? 1 : draws.Decades(-2, 2)) * problem.Controller.Cores[model].Moments().V };
            lqg = Lqg.Of(core, 1e-2, stop);
        }
        StateSpace? law = lqg is null || lqg.Law.States <= problem.Order
            ? lqg?.Law
            : Truncated(core with { D = null }, lqg.Law, problem.Order, stop);
        return law is null ? null : Lqg.GainOf(problem, law, core.Sampled ? 0.5 : -problem.Gains.Units[^1]);
    }

    /// <summary>
    /// Keeps the states that the closed loop both moves and pays for most: balanced truncation with its Gramians.
    /// </summary>
    private static StateSpace? Truncated(Plant plant, StateSpace law, int order, CancellationToken stop)
    {
        int n = plant.States;
        Matrix<double> input = Multiply(law.D, plant.C).Append(law.C), states = Matrix<double>.Build.DenseIdentity(n, 2 * n);
        Matrix<double> closed = (plant.A.Resize(n, 2 * n) + Multiply(plant.B, input)).Stack(Multiply(law.B, plant.C).Append(law.A));
        var lyapunov = SchurLyapunov.Of(closed.ToRowMajorArray(), 2 * n, plant.Sampled, stop);
        if (!lyapunov.IsStable)
            return null;

        NoiseMoments noise = plant.Moments();
        static Matrix<double> Through(Matrix<double> weight, Matrix<double> map) => MultiplyTransposed(map, Multiply(weight, map));
        Matrix<double> Gramian(Matrix<double> source, bool dual) =>
            Matrix<double>.Build.Dense(2 * n, 2 * n, lyapunov.Solve(source.ToRowMajorArray(), dual)).SubMatrix(n, n, n, n);
        Matrix<double> sources = plant.X0.Append(noise.S).Stack(noise.S.Transpose().Append(noise.V));
        Matrix<double> moved = Gramian(
            Through(sources, states.Stack(Multiply(plant.B, law.D).Stack(law.B).Transpose())), dual: true);
        Matrix<double> paid = Gramian(Through(plant.JointWeight(), states.Stack(input)), dual: false),
            root = Definiteness.Root(moved);

        int rank = root.ColumnCount;
        double[] axes = rank == 0 ? [] : Through(paid, root).ToRowMajorArray(), squares = new double[rank];
        if (rank == 0 || !SymmetricEigen.Decompose(axes, rank, squares, new double[2 * rank]) || !(squares[^1] > 0))
            return null;
        int kept = Math.Min(order, squares.Count(square => square > 1e-14 * squares[^1]));
        Matrix<double> v = Multiply(root, Matrix<double>.Build.Dense(
            rank, kept, (i, j) => axes[(rank - 1 - j) * rank + i] / Math.Pow(squares[rank - 1 - j], 0.25)));
        return law.InBasis(
            v, Scaled(MultiplyTransposed(v, paid), Vectors.Generate(kept, j => 1 / Math.Sqrt(squares[rank - 1 - j])), null));
    }
}

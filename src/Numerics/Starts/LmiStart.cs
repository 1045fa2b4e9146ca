using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Starts;

/// <summary>A start from the W- or the P-problem. Both depend on the state coordinates, so each start takes its own.</summary>
internal static class LmiStart
{
    public const int MaxStates = 24;
    public const int MaxParameters = 150;

    public static bool Fits(Formulation problem) =>
        problem.Order == 0 && problem.Gains.Count <= MaxParameters
        && Array.TrueForAll(problem.Plants, plant => Math.Max(plant.States, Math.Max(plant.Inputs, plant.Outputs)) <= MaxStates);

    /// <summary>The m×q gain by rows, or null where the LMI has no solution. Even ordinals take the W-problem, odd ones the P-problem.</summary>
    public static double[]? Find(Formulation problem, FullStateRegulator regulator, int ordinal, Draws draws, CancellationToken stop)
    {
        Plant plant = regulator.Plant;
        GainSet gains = problem.Gains;
        int n = plant.States;
        bool dual = ordinal % 2 == 1;
        if (gains.Count == 0)
            return gains.Offset;

        // The limit on the growth rate becomes plain stability.
        Matrix<double> a = plant.Sampled ? plant.A * Math.Exp(-problem.Poles.GrowthLimit) : plant.A - Matrix<double>.Build.DenseDiagonal(n, problem.Poles.GrowthLimit);
        Matrix<double> b = plant.Sampled ? plant.B * Math.Exp(-problem.Poles.GrowthLimit) : plant.B, c = plant.C;
        (a, b, c) = dual ? (a.Transpose(), c.Transpose(), b.Transpose()) : (a, b, c);
        if (Coordinates(dual ? regulator.P : regulator.Gamma, ordinal / 2, draws) is not { } t)
            return null;
        Matrix<double> tInverse = t.Inverse();
        (a, b, c) = (Multiply(tInverse, Multiply(a, t)), Multiply(tInverse, b), Multiply(c, t));

        // Units of time, inputs and outputs in which A, the columns of B and the rows of C have norm 1.
        double rate = plant.Sampled ? 1 : Vectors.Norm(a) + regulator.Rate;
        double[] inputs = b.ColumnNorms(2).Map(norm => norm > 0 ? norm / rate : 1, Zeros.Include).ToArray();
        double[] outputs = c.RowNorms(2).Map(norm => norm > 0 ? norm : 1, Zeros.Include).ToArray();
        Matrix<double> Normalized(double[] k) =>
            Matrix<double>.Build.Dense(inputs.Length, outputs.Length, (i, j) => k[Entry(i, j)] * inputs[i] * outputs[j]);
        int Entry(int i, int j) => dual ? j * gains.Outputs + i : i * gains.Outputs + j;
        Matrix<double> Direction(int d)
        {
            double[] k = new double[gains.Offset.Length];
            gains.Free.Expand(d, k);
            Matrix<double> direction = Normalized(k);
            return direction / Vectors.Norm(direction);
        }

        var lmi = new OutputFeedbackLmi(a / rate, b.MapIndexed((_, i, value) => value / rate / inputs[i]), c.MapIndexed((j, _, value) => value / outputs[j]), plant.Sampled);
        if (!double.IsFinite(rate + inputs.Sum() + outputs.Sum()) || !c.ForAll(double.IsFinite)
            || lmi.Solve(Normalized(gains.Offset), [.. Enumerable.Range(0, gains.Count).Select(Direction)], stop) is not { } solution)
        {
            return null;
        }
        Matrix<double> gain = solution.K.MapIndexed((i, j, value) => value / inputs[i] / outputs[j]);
        gain = dual ? gain.Transpose() : gain;
        if (plant.D is not null)
            gain = (Matrix<double>.Build.DenseIdentity(plant.Inputs) + Multiply(gain, plant.D)).Solve(gain);
        return gain.ForAll(double.IsFinite) ? gain.ToRowMajorArray() : null;
    }

    /// <summary>
    /// The T of x = Tx̂. First TTᵀ is the regulator's certificate, so that W = I suits a gain like the regulator's; then its diagonal;
    /// then a random blend of the two.
    /// </summary>
    private static Matrix<double>? Coordinates(Matrix<double> certificate, int variant, Draws draws)
    {
        int n = certificate.RowCount;
        double blend = variant switch { 0 => 1e-8, 1 => 1, _ => draws.Decades(-4, 0) };
        double[] metric = certificate.ToColumnMajorArray();
        for (int at = 0; at < metric.Length; at++)
            metric[at] *= at % (n + 1) != 0 ? 1 - blend : 1 + (variant < 2 ? 0 : blend * draws.Decades(-2, 2));
        return Cholesky.Factor(metric, n) ? Matrix<double>.Build.Dense(n, n, (i, j) => j <= i ? metric[i * n + j] : 0) : null;
    }
}

using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Reduction;

/// <summary>The inputs or the outputs of a plant.</summary>
/// <param name="Directions">A column for each, in any units.</param>
/// <param name="Weight">What a further covariance or weight of any rank does to columns, if there is one.</param>
internal sealed record Signals(double[][] Directions, Func<double[][], double[][]>? Weight);

/// <summary>
/// The V and W of balanced truncation (Tombs and Postlethwaite, 1987): the first r columns of each give the model
/// <c>WᵀAV</c> of order r, whose error is of the size of the first Hankel singular value that is left out.
/// </summary>
internal sealed record BalancedBases(double[][] V, double[][] W, double[] Hankel)
{
    /// <summary>The singular values that are found beyond those in use, so that these are right.</summary>
    private const int Spare = 24;

    /// <summary>The states below this share of the first Hankel singular value are rounding.</summary>
    private const double Floor = 1e-13;

    /// <summary>Of the roots that are balanced, of those that choose the part of a weight, and of one that only shows sizes.</summary>
    private const double Tolerance = 1e-8, WeightTolerance = 1e-5, RoughTolerance = 1e-2;

    /// <param name="gramians">Those of the plant.</param>
    /// <param name="inputs">How the states are driven.</param>
    /// <param name="outputs">How they are read.</param>
    /// <param name="mostStates">The highest order.</param>
    /// <param name="stop">Gives up.</param>
    /// <exception cref="ArithmeticException">A Gramian was not found, or no input reaches an output.</exception>
    public static BalancedBases Of(IGramians gramians, Signals inputs, Signals outputs, int mostStates, CancellationToken stop)
    {
        // Each output is scaled by how much it sees of the inputs, and then each input by how much is seen of it.
        double rough = (inputs.Weight ?? outputs.Weight) is null ? RoughTolerance : WeightTolerance;
        List<double[]> reached = gramians.Root(Evened(inputs.Directions, null), dual: false, rough);
        double[][] read = Evened(outputs.Directions, reached);
        List<double[]> seen = gramians.Root([.. read, .. Weighted(outputs, reached, reached)], dual: true, Tolerance);
        double[][] driving = inputs.Weight is null ? [] : Weighted(inputs, gramians.Root(read, dual: true, rough), seen);
        reached = gramians.Root([.. Evened(inputs.Directions, seen), .. driving], dual: false, Tolerance);

        Matrix<double> hankel = Tall.Inner(seen, reached.ConvertAll(column => gramians.TimesE(column, dual: false)));
        var (u, sigma, v) = LeadingSingularValues.Of(hankel, mostStates + Spare, stop);
        int order = Math.Min(mostStates, sigma.Count(value => value > Floor * sigma[0]));
        double[][] Basis(List<double[]> root, double[][] vectors) =>
            Tall.Times(root, Matrix<double>.Build.Dense(root.Count, order, (i, j) => vectors[j][i] / Math.Sqrt(sigma[j])));
        return order > 0 ? new(Basis(reached, v), Basis(seen, u), sigma)
            : throw new ArithmeticException("No input reaches an output.");
    }

    /// <summary>The part of a weight that bears on the span of a root, with a product of length 1 with another.</summary>
    private static double[][] Weighted(Signals signals, List<double[]> span, List<double[]> root)
    {
        if (signals.Weight?.Invoke([.. span]) is not [_, ..] part)
            return [];
        double size = Vectors.Norm(Tall.Inner(root, part));
        return size > 0 ? Array.ConvertAll(part, x => Tall.Scaled(x, 1 / size)) : [];
    }

    /// <summary>The non-zero directions, each with length 1, or with a product of length 1 with a root.</summary>
    private static double[][] Evened(double[][] directions, List<double[]>? root)
    {
        directions = [.. directions.Where(x => Vectors.Norm(x) > 0).Select(x => Tall.Scaled(x, 1 / Vectors.Norm(x)))];
        if (directions.Length == 0 || root is [])
            throw new ArithmeticException("The plant has no inputs or no outputs.");
        if (root is null)
            return directions;
        double[] sizes = Tall.Inner(root, directions).ColumnNorms(2).ToArray();
        double least = 1e-8 * sizes.Max() + double.Epsilon;
        return [.. directions.Zip(sizes, (x, size) => Tall.Scaled(x, 1 / Math.Max(size, least)))];
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Analysis;

/// <summary>The least curvature at the best full-state gain, where the Hessian takes Δ to <c>2R̃ΔCΓCᵀ</c>.</summary>
/// <remarks>Its eigenvalues are the products of those of the two factors, which m + q products with it give.</remarks>
internal static class KroneckerCurvature
{
    private const double Tolerance = 1e-9;

    /// <summary>For an m×q gain at which f was last differentiated; null where the Hessian has not that form.</summary>
    public static double? Least(IObjective f, int m, int q)
    {
        double[] Times(double[] direction)
        {
            double[] product = new double[m * q];
            f.HessianProduct(direction, product);
            return product;
        }
        double[] Along(int entry) => Times(Vectors.Generate(m * q, at => at == entry ? 1 : 0));
        double[] left = [.. Enumerable.Range(0, m).SelectMany(i => Along(i * q).Where((_, at) => at % q == 0))];
        double[] right = [.. Enumerable.Range(0, q).SelectMany(j => Along(j).Take(q))];
        Vectors.Scale(right, 1 / right[0]);

        // Each entry of the test has unit curvature, so that the units of K hide no miss.
        var draws = new Draws(0, 0);
        double[] size = Vectors.Generate(m * q, at => Math.Sqrt(left[at / q * (m + 1)] * right[at % q * (q + 1)]));
        double[] test = Array.ConvertAll(size, root => draws.Sign() / root), half = new double[m * q], expected = new double[m * q];
        Products.Multiply(left, false, test, false, half, m, m, q);
        Products.Multiply(half, false, right, false, expected, m, q, q);
        bool holds = Times(test).Select((value, at) => Math.Abs(value - expected[at]) / size[at]).All(miss => miss < Tolerance);
        return holds && LeastEigenvalue(left, m) is > 0 and var first && LeastEigenvalue(right, q) is > 0 and var second
            ? first * second
            : null;
    }

    private static double LeastEigenvalue(double[] symmetric, int order)
    {
        double[] eigenvalues = new double[order];
        return SymmetricEigen.Decompose(symmetric, order, eigenvalues, new double[2 * order]) ? eigenvalues[0] : double.NaN;
    }
}

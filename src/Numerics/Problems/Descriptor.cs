using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Problems;

/// <summary>Rewrites <c>E·dx/dt = Ax + B₁w + Bu</c> without E. The states stay the same, and so do X0 and the weights.</summary>
internal static class Descriptor
{
    /// <summary>Past this condition of the equilibrated E, rounding would leave fewer than four digits of E⁻¹A.</summary>
    private const double LargestCondition = 1e12;

    public static InvalidProblemException Singular() => InvalidProblemException.OfKey(
        "E", "is singular, or too nearly so. It must be invertible: eliminate the algebraic equations first.");

    /// <summary>The model with a dense A, and no E.</summary>
    /// <exception cref="InvalidProblemException">E is singular.</exception>
    public static Model Remove(Model model)
    {
        model = model with { A = Densely(model.A), E = Densely(model.E) };
        if (model.E is not { } e)
            return model;

        // Neither the units of the equations nor those of the states may decide whether E is singular.
        double[] rows = PowersOfTwo(e.RowAbsoluteSums());
        double[] columns = PowersOfTwo(Scaled(e, rows, null).ColumnAbsoluteSums());
        Matrix<double> balanced = Scaled(e, rows, columns);
        Matrix<double>? inverse = LinearSystem.Solve(balanced, Matrix<double>.Build.DenseIdentity(e.RowCount));
        if (inverse is null || !(LinearSystem.Condition(balanced, inverse) < LargestCondition))
            throw Singular();

        Matrix<double>? Solved(string key, Matrix<double>? matrix)
        {
            var solved = matrix is null ? null : Scaled(LinearSystem.Solve(balanced, Scaled(matrix, rows, null))!, columns, null);
            MatrixChecks.RequireFinite($"(E⁻¹{key})", solved);
            return solved;
        }

        return model with { E = null, A = Solved("A", model.A), B = Solved("B", model.B), B1 = Solved("B1", model.B1) };
    }

    private static Matrix<double>? Densely(Matrix<double>? matrix) =>
        matrix is { Storage.IsDense: false } ? Matrix<double>.Build.DenseOfMatrix(matrix) : matrix;

    private static double[] PowersOfTwo(Vector<double> sizes) =>
        Array.ConvertAll(sizes.ToArray(), size => double.IsNormal(size) ? Math.ScaleB(1, -Math.ILogB(size)) : 1);
}

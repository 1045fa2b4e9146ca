using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>Finite differences of a heated plate and of a cable, at any size.</summary>
internal static class LargePlants
{
    /// <summary>
    /// <c>∂T/∂t = ΔT − wind·∂T/∂x + growth·T</c> on the unit square, with two heaters and three sensors. Without wind, it is
    /// unstable for a growth above 2π².
    /// </summary>
    public static Problem Plate(int side, double wind = 0, double growth = 25)
    {
        double h = 1.0 / (side + 1), conduction = 1 / (h * h);
        IEnumerable<(int, int, double)> Stencil(int at)
        {
            var (y, x) = Math.DivRem(at, side);
            (bool Exists, int Other, double Value)[] terms =
            [
                (true, at, growth - 4 * conduction), (y > 0, at - side, conduction), (y < side - 1, at + side, conduction),
                (x > 0, at - 1, conduction + wind / (2 * h)), (x < side - 1, at + 1, conduction - wind / (2 * h)),
            ];
            return terms.Where(term => term.Exists).Select(term => (at, term.Other, term.Value));
        }
        return new()
        {
            A = SparseMatrices.Of(side * side, side * side, Enumerable.Range(0, side * side).SelectMany(Stencil)),
            B = 50 * Patches(side, (0.25, 0.3), (0.7, 0.75)),
            C = Patches(side, (0.35, 0.4), (0.6, 0.7), (0.5, 0.5)).NormalizeColumns(1).Transpose(),
        };
    }

    /// <summary>The plate with three disturbances, and with two mean temperatures and the inputs in z.</summary>
    public static Problem WithLowRank(Problem plate)
    {
        int side = (int)Math.Sqrt(plate.A!.RowCount);
        Matrix<double> means = 10 * Patches(side, (0.5, 0.55), (0.2, 0.8)).NormalizeColumns(1).Transpose();
        return plate with
        {
            B1 = 10 * Patches(side, (0.45, 0.4), (0.6, 0.8), (0.3, 0.7)),
            C1 = means.Stack(Matrix<double>.Build.Dense(2, side * side)),
            D1 = Matrix<double>.Build.Dense(4, 2, (i, j) => i == j + 2 ? 1 : 0),
        };
    }

    /// <summary><c>w″ = w_xx + internal·w′_xx − w′/50</c>, with one force, and the position and the speed there.</summary>
    public static Problem Cable(int nodes, double internalDamping = 2e-4)
    {
        double h = 1.0 / (nodes + 1), stiffness = 1 / (h * h);
        IEnumerable<(int, int, double)> Stencil(int i) =>
        [
            (i, nodes + i, 1), (nodes + i, nodes + i, -0.02),
            .. from j in new[] { i - 1, i, i + 1 }
               where j >= 0 && j < nodes
               let value = (j == i ? -2 : 1) * stiffness
               from entry in new[] { (nodes + i, j, value), (nodes + i, nodes + j, internalDamping * value) }
               select entry,
        ];
        double Shape(int i) => i >= 0 && i < nodes ? Math.Exp(-Math.Pow(((i + 1) * h - 0.3) / 0.05, 2)) : 0;
        return new()
        {
            A = SparseMatrices.Of(2 * nodes, 2 * nodes, Enumerable.Range(0, nodes).SelectMany(Stencil)),
            B = Matrix<double>.Build.Dense(2 * nodes, 1, (i, _) => 10 * Shape(i - nodes)),
            C = Matrix<double>.Build.Dense(2, 2 * nodes, (output, i) => Shape(i - output * nodes)).NormalizeRows(1),
        };
    }

    /// <summary>A column for each centre, which is 1 on the square around it.</summary>
    private static Matrix<double> Patches(int side, params (double X, double Y)[] centres) =>
        Matrix<double>.Build.Dense(side * side, centres.Length, (at, j) =>
            Math.Abs((at % side + 1.0) / (side + 1) - centres[j].X) < 0.1
                && Math.Abs((at / side + 1.0) / (side + 1) - centres[j].Y) < 0.1 ? 1 : 0);
}

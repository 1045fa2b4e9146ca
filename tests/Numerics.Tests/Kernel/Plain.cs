using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Kernel;

/// <summary>The textbook formulas, which share no code with the kernel.</summary>
internal static class Plain
{
    /// <summary>Solves <c>AᵀX + XA + C = 0</c> or <c>AᵀXA − X + C = 0</c> for any C, by summing the series in doubling steps (Smith, 1968).</summary>
    public static Matrix<double> Lyapunov(Matrix<double> a, Matrix<double> c, bool sampled)
    {
        if (!sampled)
        {
            Matrix<double> identity = Samples.Identity(a.RowCount), inverse = (identity - a).Inverse();
            (a, c) = ((identity + a) * inverse, 2 * inverse.Transpose() * c * inverse);
        }

        for (int step = 0; step < 60 && a.Norm() > 1e-10; step++)
            (a, c) = (a * a, c + a.Transpose() * c * a);
        return c;
    }

    public static (Matrix<double> Closed, Matrix<double> P, Matrix<double> Gamma) Gramians(Plant plant, Matrix<double> k, double shift)
    {
        Matrix<double> f = k * plant.C, closed = plant.A + plant.B * f;
        closed = plant.Sampled ? Math.Exp(-shift) * closed : closed - shift * Samples.Identity(plant.States);
        Matrix<double> weight = plant.Q + f.Transpose() * plant.R * f + plant.N * f + (plant.N * f).Transpose();
        return (closed, Lyapunov(closed, weight, plant.Sampled), Lyapunov(closed.Transpose(), plant.X0, plant.Sampled));
    }

    public static double Cost(Plant plant, Matrix<double> k, double shift) => (Gramians(plant, k, shift).P * plant.X0).Trace();

    /// <summary>The derivative of the gradient by entry (i, j), as Theorem 1 prints it: continuous time and no cross term.</summary>
    public static Matrix<double> Theorem1(Plant plant, Matrix<double> k, int i, int j)
    {
        (Matrix<double> closed, Matrix<double> p, Matrix<double> gamma) = Gramians(plant, k, 0);
        (Matrix<double> b, Matrix<double> c, Matrix<double> r) = (plant.B, plant.C, plant.R);
        Matrix<double> single = Matrix<double>.Build.Dense(k.RowCount, k.ColumnCount, (row, column) => row == i && column == j ? 1 : 0);
        Matrix<double> p1 = Lyapunov(closed, p * b * single * c, false);
        Matrix<double> gamma1 = Lyapunov(closed.Transpose(), gamma * (b * single * c).Transpose(), false);
        Matrix<double> r1 = Lyapunov(closed, (k * c).Transpose() * r * single * c, false);
        return 2 * b.Transpose() * (p1.Transpose() + p1) * gamma * c.Transpose()
            + 2 * (b.Transpose() * p + r * k * c) * (gamma1.Transpose() + gamma1) * c.Transpose()
            + 2 * b.Transpose() * (r1.Transpose() + r1) * gamma * c.Transpose()
            + 2 * r * single * c * gamma * c.Transpose();
    }
}

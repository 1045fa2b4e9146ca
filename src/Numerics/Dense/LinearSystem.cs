using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>Gaussian elimination for callers outside the kernel.</summary>
internal static class LinearSystem
{
    /// <summary><c>A⁻¹B</c>; null where a pivot is zero.</summary>
    public static Matrix<double>? Solve(Matrix<double> a, Matrix<double> b) => Lanes.For(a.RowCount) switch
    {
        8 => Solve<Lanes8>(a, b),
        4 => Solve<Lanes4>(a, b),
        2 => Solve<Lanes2>(a, b),
        _ => Solve<Lanes1>(a, b),
    };

    /// <summary>The spectral radius of |A⁻¹||A|, which is the condition in the best units (Bauer, 1963), from above.</summary>
    public static double Condition(Matrix<double> a, Matrix<double> inverse)
    {
        (a, inverse) = (a.PointwiseAbs(), inverse.PointwiseAbs());
        Vector<double> x = Vector<double>.Build.Dense(a.RowCount, 1);
        double bound = double.PositiveInfinity;
        for (int step = 0; step < 20 && !(bound < 1e3); step++)
        {
            Vector<double> next = inverse * (a * x);
            bound = next.PointwiseDivide(x).Maximum();
            x = next / next.Maximum();
        }
        return bound;
    }

    private static Matrix<double>? Solve<TV>(Matrix<double> a, Matrix<double> b) where TV : unmanaged, ILanes<TV>
    {
        var arena = new Arena(TV.Count);
        Block pivots = arena.Matrix(a.RowCount, a.RowCount), x = arena.Matrix(b.RowCount, b.ColumnCount);
        pivots.CopyFrom(a);
        x.CopyFrom(b);
        Matrix<double>? solution = GaussianElimination<TV>.Solve(pivots, x, CancellationToken.None) ? x.ToMatrix() : null;
        GC.KeepAlive(arena);
        return solution;
    }
}

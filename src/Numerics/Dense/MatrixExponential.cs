using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>The matrix exponential, by balancing, scaling and squaring with the Padé approximant of degree 13 (Higham, 2005).</summary>
internal static unsafe class MatrixExponential
{
    private const int Degree = 13;
    private const double LargestNorm = 5.37;

    /// <summary><c>e^A</c>. It is not finite where A is not, or where it overflows.</summary>
    public static Matrix<double> Of(Matrix<double> a) => Lanes.For(a.RowCount) switch
    {
        8 => Of<Lanes8>(a),
        4 => Of<Lanes4>(a),
        2 => Of<Lanes2>(a),
        _ => Of<Lanes1>(a),
    };

    private static Matrix<double> Of<TV>(Matrix<double> matrix) where TV : unmanaged, ILanes<TV>
    {
        int n = matrix.RowCount;
        var arena = new Arena(TV.Count);
        Block a = arena.Matrix(n, n), square = arena.Matrix(n, n), power = arena.Matrix(n, n);
        Block even = arena.Matrix(n, n), odd = arena.Matrix(n, n), next = arena.Matrix(n, n);
        double* d = arena.Vector(a.Stride), inverse = arena.Vector(a.Stride);
        a.CopyFrom(matrix);
        if (!double.IsFinite(Balancing<TV>.Apply(a, d, inverse, next, Balance.Full)))
            return Matrix<double>.Build.Dense(n, n, double.NaN);
        int squarings = Math.Max(0, Math.ILogB(a.ToMatrix().L1Norm() / LargestNorm) + 1);
        Rows<TV>.Scale(a, Math.ScaleB(1, -squarings), a);

        // The approximant is (E − O)⁻¹(E + O), with the even and the odd terms of one polynomial.
        nint size = n * a.Stride;
        Gemm<TV>.Multiply(square, a, a);
        power.SetIdentity();
        double coefficient = 1;
        for (int k = 0; k <= Degree; k++)
        {
            if (k > 0 && k % 2 == 0)
            {
                Gemm<TV>.Multiply(next, power, square);
                (power, next) = (next, power);
            }

            Rows<TV>.Add(k % 2 == 0 ? even.Data : odd.Data, coefficient, power.Data, size);
            coefficient *= (Degree - k) / ((k + 1.0) * (2 * Degree - k));
        }

        // Squaring X = e^A − I as X² + 2X keeps the digits of slow modes beside fast ones.
        Block x = power;
        Gemm<TV>.Multiply(x, a, odd);
        Rows<TV>.Add(even.Data, -1, x.Data, size);
        Rows<TV>.Scale(x, 2, x);
        GaussianElimination<TV>.Solve(even, x, CancellationToken.None);
        for (int k = 0; k < squarings; k++)
        {
            Rows<TV>.Scale(next, 2, x);
            Gemm<TV>.Multiply(next, x, x, add: true);
            (x, next) = (next, x);
        }

        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
                x[i][j] *= d[i] * inverse[j];
            x[i][i] += 1;
        }

        Matrix<double> result = x.ToMatrix();
        GC.KeepAlive(arena);
        return result;
    }
}

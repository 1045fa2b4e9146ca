using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Systems;

/// <summary>Solves <c>u = K(y₀ + Du)</c> as <c>u = Fy₀</c>, with <c>L = (I − KD)⁻¹</c> and <c>F = LK</c>. All are stored by rows.</summary>
internal sealed class AlgebraicLoop(Matrix<double> feedthrough)
{
    /// <summary>The largest diagonal entry of L that is allowed. The diagonal does not depend on units.</summary>
    private const double LargestAmplification = 1e8;

    private readonly int _m = feedthrough.ColumnCount, _q = feedthrough.RowCount;
    private readonly double[] _returnDifference = new double[feedthrough.ColumnCount * feedthrough.ColumnCount];

    public double[] D { get; } = feedthrough.ToRowMajorArray();

    public double[] L { get; } = new double[feedthrough.ColumnCount * feedthrough.ColumnCount];

    public double[] F { get; } = new double[feedthrough.ColumnCount * feedthrough.RowCount];

    /// <summary>Sets L and F without allocating; false where I − KD is singular.</summary>
    public unsafe bool Close(ReadOnlySpan<double> k)
    {
        Products.Multiply(k, false, D, false, _returnDifference, _m, _q, _m);
        Vectors.Scale(_returnDifference, -1);
        for (int i = 0; i < _m; i++)
            _returnDifference[i * _m + i] += 1;

        fixed (double* pivots = _returnDifference, l = L)
        {
            var inverse = new Block(l, _m, _m, _m);
            inverse.SetIdentity();
            if (!GaussianElimination<Lanes1>.Solve(new Block(pivots, _m, _m, _m), inverse, CancellationToken.None))
                return false;
        }
        for (int i = 0; i < _m; i++)
        {
            if (!(Math.Abs(L[i * _m + i]) < LargestAmplification))
                return false;
        }
        Products.Multiply(L, false, k, false, F, _m, _m, _q);
        return true;
    }
}

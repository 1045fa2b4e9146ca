using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Cost;

/// <summary>The cost of K on a plant with y = Cx + Du: that of <c>F = (I − KD)⁻¹K</c> on the plant without D.</summary>
/// <remarks>With L = (I − KD)⁻¹ and M = I + DF: dF = LΔM and d²F = LΔ₁DLΔ₂M + LΔ₂DLΔ₁M.</remarks>
internal sealed class Feedthrough(IObjective inner, Matrix<double> feedthrough) : IObjective
{
    /// <summary>The largest diagonal entry of L that is allowed. The diagonal does not depend on units.</summary>
    private const double LargestAmplification = 1e8;

    private readonly int _m = feedthrough.ColumnCount, _q = feedthrough.RowCount;
    private readonly double[] _d = feedthrough.ToRowMajorArray();
    private readonly double[] _left = Square(feedthrough.ColumnCount), _loop = Square(feedthrough.ColumnCount);
    private readonly double[] _right = Square(feedthrough.RowCount), _outputs = Square(feedthrough.RowCount);
    private readonly double[] _f = Like(feedthrough), _dl = Like(feedthrough), _gradient = Like(feedthrough);
    private readonly double[] _first = Like(feedthrough), _second = Like(feedthrough), _direction = Like(feedthrough), _column = Like(feedthrough);

    /// <summary>F at the last gain.</summary>
    public ReadOnlySpan<double> EffectiveGain => _f;

    /// <summary>Computes F alone; false where I − KD is singular.</summary>
    public bool Close(ReadOnlySpan<double> k)
    {
        Products.Multiply(k, false, _d, false, _loop, _m, _q, _m);
        Vectors.Scale(_loop, -1);
        for (int i = 0; i < _m; i++)
            _loop[i * _m + i] += 1;
        if (!InvertLoop())
            return false;
        Products.Multiply(_left, false, k, false, _f, _m, _m, _q);
        return true;
    }

    public double Value(ReadOnlySpan<double> k) => Close(k) ? inner.Value(_f) : double.PositiveInfinity;

    public void Gradient(Span<double> g)
    {
        Products.Multiply(_d, false, _left, false, _dl, _q, _m, _m);
        Products.Multiply(_d, false, _f, false, _right, _q, _m, _q);
        for (int j = 0; j < _q; j++)
            _right[j * _q + j] += 1;
        inner.Gradient(_second);
        PullBack(_second, _gradient);
        _gradient.CopyTo(g);
    }

    public void Hessian(Directions directions, Span<double> h)
    {
        int p = directions.Count;
        for (int i = 0; i < p; i++)
        {
            directions.Expand(i, _direction);
            HessianProduct(_direction, _column);
            directions.Reduce(_column, h.Slice(i * p, p));
            for (int j = 0; j < i; j++)
                h[i * p + j] = h[j * p + i] = (h[i * p + j] + h[j * p + i]) / 2;
        }
    }

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        Products.Multiply(_left, false, delta, false, _second, _m, _m, _q);
        Products.Multiply(_second, false, _right, false, _first, _m, _q, _q);
        inner.HessianProduct(_first, _second);
        PullBack(_second, product);

        // G(DLΔ)ᵀ + (ΔDL)ᵀG, from d²F.
        Products.Multiply(_dl, false, delta, false, _outputs, _q, _m, _q);
        Products.Multiply(_gradient, false, _outputs, true, _first, _m, _q, _q);
        Vectors.AddScaled(product, 1, _first);
        Products.Multiply(delta, false, _dl, false, _loop, _m, _q, _m);
        Products.Multiply(_loop, true, _gradient, false, _first, _m, _m, _q);
        Vectors.AddScaled(product, 1, _first);
    }

    public void CurvatureScale(Span<double> c)
    {
        inner.CurvatureScale(_second);
        for (int at = 0; at < _loop.Length; at++)
            _loop[at] = _left[at] * _left[at];
        for (int at = 0; at < _outputs.Length; at++)
            _outputs[at] = _right[at] * _right[at];
        Products.Multiply(_loop, true, _second, false, _first, _m, _m, _q);
        Products.Multiply(_first, false, _outputs, true, c, _m, _q, _q);
    }

    private static double[] Square(int size) => new double[size * size];

    private static double[] Like(Matrix<double> matrix) => new double[matrix.RowCount * matrix.ColumnCount];

    /// <summary>LᵀGMᵀ.</summary>
    private void PullBack(ReadOnlySpan<double> g, Span<double> result)
    {
        Products.Multiply(_left, true, g, false, _first, _m, _m, _q);
        Products.Multiply(_first, false, _right, true, result, _m, _q, _q);
    }

    /// <summary>L, in place so that a step allocates nothing.</summary>
    private unsafe bool InvertLoop()
    {
        fixed (double* loopData = _loop, leftData = _left)
        {
            var inverse = new Block(leftData, _m, _m, _m);
            inverse.SetIdentity();
            if (!GaussianElimination<Lanes1>.Solve(new Block(loopData, _m, _m, _m), inverse, CancellationToken.None))
                return false;
        }
        for (int i = 0; i < _m; i++)
        {
            if (!(Math.Abs(_left[i * _m + i]) < LargestAmplification))
                return false;
        }
        return true;
    }
}

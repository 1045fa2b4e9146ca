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

    private readonly int m = feedthrough.ColumnCount, q = feedthrough.RowCount;
    private readonly double[] d = feedthrough.ToRowMajorArray();
    private readonly double[] left = Square(feedthrough.ColumnCount), loop = Square(feedthrough.ColumnCount);
    private readonly double[] right = Square(feedthrough.RowCount), outputs = Square(feedthrough.RowCount);
    private readonly double[] f = Like(feedthrough), dl = Like(feedthrough), gradient = Like(feedthrough);
    private readonly double[] first = Like(feedthrough), second = Like(feedthrough), direction = Like(feedthrough), column = Like(feedthrough);

    /// <summary>F at the last gain.</summary>
    public ReadOnlySpan<double> EffectiveGain => f;

    /// <summary>Computes F alone; false where I − KD is singular.</summary>
    public bool Close(ReadOnlySpan<double> k)
    {
        Products.Multiply(k, false, d, false, loop, m, q, m);
        Vectors.Scale(loop, -1);
        for (int i = 0; i < m; i++)
            loop[i * m + i] += 1;
        if (!InvertLoop())
            return false;
        Products.Multiply(left, false, k, false, f, m, m, q);
        return true;
    }

    public double Value(ReadOnlySpan<double> k) => Close(k) ? inner.Value(f) : double.PositiveInfinity;

    public void Gradient(Span<double> g)
    {
        Products.Multiply(d, false, left, false, dl, q, m, m);
        Products.Multiply(d, false, f, false, right, q, m, q);
        for (int j = 0; j < q; j++)
            right[j * q + j] += 1;
        inner.Gradient(second);
        PullBack(second, gradient);
        gradient.CopyTo(g);
    }

    public void Hessian(Directions directions, Span<double> h)
    {
        int p = directions.Count;
        for (int i = 0; i < p; i++)
        {
            directions.Expand(i, direction);
            HessianProduct(direction, column);
            directions.Reduce(column, h.Slice(i * p, p));
            for (int j = 0; j < i; j++)
                h[i * p + j] = h[j * p + i] = (h[i * p + j] + h[j * p + i]) / 2;
        }
    }

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        Products.Multiply(left, false, delta, false, second, m, m, q);
        Products.Multiply(second, false, right, false, first, m, q, q);
        inner.HessianProduct(first, second);
        PullBack(second, product);

        // G(DLΔ)ᵀ + (ΔDL)ᵀG, from d²F.
        Products.Multiply(dl, false, delta, false, outputs, q, m, q);
        Products.Multiply(gradient, false, outputs, true, first, m, q, q);
        Vectors.AddScaled(product, 1, first);
        Products.Multiply(delta, false, dl, false, loop, m, q, m);
        Products.Multiply(loop, true, gradient, false, first, m, m, q);
        Vectors.AddScaled(product, 1, first);
    }

    public void CurvatureScale(Span<double> c)
    {
        inner.CurvatureScale(second);
        for (int at = 0; at < loop.Length; at++)
            loop[at] = left[at] * left[at];
        for (int at = 0; at < outputs.Length; at++)
            outputs[at] = right[at] * right[at];
        Products.Multiply(loop, true, second, false, first, m, m, q);
        Products.Multiply(first, false, outputs, true, c, m, q, q);
    }

    private static double[] Square(int size) => new double[size * size];

    private static double[] Like(Matrix<double> matrix) => new double[matrix.RowCount * matrix.ColumnCount];

    /// <summary>LᵀGMᵀ.</summary>
    private void PullBack(ReadOnlySpan<double> g, Span<double> result)
    {
        Products.Multiply(left, true, g, false, first, m, m, q);
        Products.Multiply(first, false, right, true, result, m, q, q);
    }

    /// <summary>L, in place so that a step allocates nothing.</summary>
    private unsafe bool InvertLoop()
    {
        fixed (double* loopData = loop, leftData = left)
        {
            var inverse = new Block(leftData, m, m, m);
            inverse.SetIdentity();
            if (!GaussianElimination<Lanes1>.Solve(new Block(loopData, m, m, m), inverse, CancellationToken.None))
                return false;
        }
        for (int i = 0; i < m; i++)
        {
            if (!(Math.Abs(left[i * m + i]) < LargestAmplification))
                return false;
        }
        return true;
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Goals;

/// <summary>The cost of K on a plant with y = Cx + Du: that of <c>F = (I − KD)⁻¹K</c> on the plant without D.</summary>
/// <remarks>With L = (I − KD)⁻¹ and M = I + DF: dF = LΔM and d²F = LΔ₁DLΔ₂M + LΔ₂DLΔ₁M.</remarks>
internal sealed class Feedthrough(IObjective inner, Matrix<double> feedthrough) : IObjective
{
    private readonly int _m = feedthrough.ColumnCount, _q = feedthrough.RowCount;
    private readonly AlgebraicLoop _algebra = new(feedthrough);
    private readonly double[] _inputs = Square(feedthrough.ColumnCount);
    private readonly double[] _right = Square(feedthrough.RowCount), _outputs = Square(feedthrough.RowCount);
    private readonly double[] _dl = Like(feedthrough), _gradient = Like(feedthrough);
    private readonly double[] _first = Like(feedthrough), _second = Like(feedthrough);

    public double Value(ReadOnlySpan<double> k) => _algebra.Close(k) ? inner.Value(_algebra.F) : double.PositiveInfinity;

    public void Gradient(Span<double> g)
    {
        Products.Multiply(_algebra.D, false, _algebra.L, false, _dl, _q, _m, _m);
        Products.Multiply(_algebra.D, false, _algebra.F, false, _right, _q, _m, _q);
        for (int j = 0; j < _q; j++)
            _right[j * _q + j] += 1;
        inner.Gradient(_second);
        PullBack(_second, _gradient);
        _gradient.CopyTo(g);
    }

    public void Hessian(Directions directions, Span<double> h) => directions.Assemble(this, _gradient.Length, h);

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        Products.Multiply(_algebra.L, false, delta, false, _second, _m, _m, _q);
        Products.Multiply(_second, false, _right, false, _first, _m, _q, _q);
        inner.HessianProduct(_first, _second);
        PullBack(_second, product);

        // G(DLΔ)ᵀ + (ΔDL)ᵀG, from d²F.
        Products.Multiply(_dl, false, delta, false, _outputs, _q, _m, _q);
        Products.Multiply(_gradient, false, _outputs, true, _first, _m, _q, _q);
        Vectors.AddScaled(product, 1, _first);
        Products.Multiply(delta, false, _dl, false, _inputs, _m, _q, _m);
        Products.Multiply(_inputs, true, _gradient, false, _first, _m, _m, _q);
        Vectors.AddScaled(product, 1, _first);
    }

    public void CurvatureScale(Span<double> c)
    {
        inner.CurvatureScale(_second);
        for (int at = 0; at < _inputs.Length; at++)
            _inputs[at] = _algebra.L[at] * _algebra.L[at];
        for (int at = 0; at < _outputs.Length; at++)
            _outputs[at] = _right[at] * _right[at];
        Products.Multiply(_inputs, true, _second, false, _first, _m, _m, _q);
        Products.Multiply(_first, false, _outputs, true, c, _m, _q, _q);
    }

    private static double[] Square(int size) => new double[size * size];

    private static double[] Like(Matrix<double> matrix) => new double[matrix.RowCount * matrix.ColumnCount];

    /// <summary>LᵀGMᵀ.</summary>
    private void PullBack(ReadOnlySpan<double> g, Span<double> result)
    {
        Products.Multiply(_algebra.L, true, g, false, _first, _m, _m, _q);
        Products.Multiply(_first, false, _right, true, result, _m, _q, _q);
    }
}

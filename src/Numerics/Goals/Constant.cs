namespace Gainsmith.Numerics.Goals;

/// <summary>What stands for the smooth cost where there is none.</summary>
internal sealed class Constant(double value) : IObjective
{
    public double Value(ReadOnlySpan<double> k) => value;

    public void Gradient(Span<double> g) => g.Clear();

    public void Hessian(Directions directions, Span<double> h) => h.Clear();

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product) => product.Clear();

    public void CurvatureScale(Span<double> c) => c.Clear();
}

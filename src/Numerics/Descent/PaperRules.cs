using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Descent;

/// <summary>The step of Algorithm 2: the PT-matrix of the Hessian in all m·q entries, then the equalities.</summary>
/// <remarks>With ΔK = Zd, the paper's KKT system is <c>ZᵀH_ε Z d = −Zᵀg</c>.</remarks>
internal sealed class FullNewton(GainSet gains, double floor) : IDirectionRule
{
    private readonly int entries = gains.Offset.Length;
    private readonly Directions all = Directions.Of([.. Enumerable.Range(0, gains.Offset.Length)]);
    private readonly TruncatedModel model = new(gains);
    private readonly double[] hessian = new double[gains.Offset.Length * gains.Offset.Length];
    private readonly double[] eigenvalues = new double[gains.Offset.Length], work = new double[2 * gains.Offset.Length];
    private readonly double[] reduced = new double[gains.Count];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.Hessian(all, hessian);
        if (!SymmetricEigen.Decompose(hessian, entries, eigenvalues, work))
            Array.Fill(eigenvalues, double.NaN);
        Array.Clear(model.Hessian);
        for (int i = 0; i < entries; i++)
        {
            gains.Free.Reduce(hessian.AsSpan(i * entries, entries), reduced);
            Vectors.AddOuter(model.Hessian, Math.Max(Math.Abs(eigenvalues[i]), floor), reduced, reduced);
        }
        Array.Clear(reduced);
        model.ScaleByDiagonal(reduced);
        model.Solve(z, g, 1e-16, d);
        return eigenvalues[0] < 0;
    }
}

/// <summary>The paper's baseline: the negative gradient, projected on the allowed gains.</summary>
internal sealed class ProjectedGradient(GainSet gains) : IDirectionRule
{
    private readonly double[]? gram = gains.IsMask && gains.Bounds.Length == 0 ? null : gains.Free.Gram(gains.Offset.Length);
    private TruncatedModel? model;

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        if (gram is null)
        {
            g.CopyTo(d);
            Vectors.Scale(d, -1);
            return false;
        }
        model ??= new TruncatedModel(gains);
        gram.CopyTo(model.Hessian, 0);
        Array.Fill(model.Scale, 1);
        model.Solve(z, g, 1e-16, d);
        return false;
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>The PT-Newton step for a Hessian whose eigenvalues span more digits than a double has. It needs precise Hessians.</summary>
/// <remarks>
/// Rounding H to double loses its small eigenvalues, but hardly turns its eigenvectors. So H is computed again on those,
/// where it is nearly diagonal and each entry keeps its own digits. The step stays on the bounds that hold the gain back.
/// </remarks>
internal sealed class GradedNewton(GainSet gains) : INewtonRule
{
    /// <summary>Below this curvature, on a unit diagonal, the first Hessian has too few digits left.</summary>
    private const double Resolved = 1e-9;

    /// <summary>Below this one J does not depend on a direction, as with a sensor that is given twice.</summary>
    private const double Flat = 1e-23;

    private double[]? _downhill;

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        double[] estimate = new double[gains.Offset.Length];
        f.CurvatureScale(estimate);
        double[][] basis = Face(z, g);
        double[] curvatures = Diagonalize(f, ref basis, estimate);
        if (Array.Exists(curvatures, curvature => Math.Abs(curvature) < Resolved))
            curvatures = Diagonalize(f, ref basis, null);

        d.Clear();
        for (int i = 0; i < basis.Length; i++)
            Vectors.AddScaled(d, -Vectors.Dot(basis[i], g) / Math.Max(Math.Abs(curvatures[i]), 1e-13), basis[i]);
        Vectors.Scale(d, Math.Min(1, gains.LongestStep(z, d) is > 0 and var longest ? longest : 1));
        _downhill = curvatures is [< INewtonRule.NegativeCurvature and var least, ..]
            ? Array.ConvertAll(basis[0], entry => entry / Math.Sqrt(-least))
            : null;
        return _downhill is not null;
    }

    public bool TryNegativeCurvature(IObjective f, Span<double> d)
    {
        _downhill?.CopyTo(d);
        return _downhill is not null;
    }

    /// <summary>The directions in z that keep to every bound against which the gradient presses.</summary>
    private double[][] Face(ReadOnlySpan<double> z, ReadOnlySpan<double> g)
    {
        var equalities = new Elimination(Vectors.Generate(gains.Count, i => gains.Units[gains.EntryOf(i)]));
        foreach (Bound bound in gains.Bounds)
        {
            if (gains.Slack(bound, z) == 0 && Vectors.Dot(bound.Normal, g) < 0)
                equalities.Add(bound.Normal.Select((coefficient, i) => new Term(i, coefficient)), 0);
        }
        Directions free = equalities.Solution().Free;
        double[][] basis = new double[free.Count][];
        for (int i = 0; i < basis.Length; i++)
            free.Expand(i, basis[i] = new double[gains.Count]);
        return basis;
    }

    /// <summary>Scales the basis to a unit diagonal of H, and turns it to the eigenvectors. Returns the eigenvalues, least first.</summary>
    private double[] Diagonalize(IObjective f, ref double[][] basis, double[]? estimate)
    {
        int p = basis.Length;
        Directions directions = InGains(basis);
        double[] h = new double[p * p], scale = new double[p], eigenvalues = new double[p];
        f.Hessian(directions, h);
        if (estimate is not null)
            directions.ReduceDiagonal(estimate, scale);
        for (int i = 0; i < p; i++)
        {
            double curvature = Math.Max(Math.Abs(h[i * (p + 1)]), scale[i]);
            scale[i] = double.IsNormal(curvature) && (estimate is not null || curvature > Flat) ? 1 / Math.Sqrt(curvature) : 0;
        }
        for (int at = 0; at < h.Length; at++)
            h[at] *= scale[at / p] * scale[at % p];
        if (p > 0 && !SymmetricEigen.Decompose(h, p, eigenvalues, new double[2 * p]))
            Array.Fill(eigenvalues, double.NaN);

        double[][] turned = new double[p][];
        for (int i = 0; i < p; i++)
        {
            turned[i] = new double[gains.Count];
            for (int j = 0; j < p; j++)
                Vectors.AddScaled(turned[i], h[i * p + j] * scale[j], basis[j]);
        }
        basis = turned;
        return eigenvalues;
    }

    /// <summary>The directions in K.</summary>
    private Directions InGains(double[][] basis)
    {
        int entries = gains.Offset.Length;
        double[] values = new double[basis.Length * entries];
        for (int i = 0; i < basis.Length; i++)
            gains.Free.AddTo(basis[i], values.AsSpan(i * entries, entries));
        return new([.. Enumerable.Range(0, basis.Length + 1).Select(i => i * entries)], [.. values.Select((_, at) => at % entries)], values);
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Numerics.Analysis;

/// <summary>The gradient and the least curvature of J at a gain, on the directions that the active constraints leave free.</summary>
/// <param name="GradientNorm">In the user's units of K.</param>
/// <param name="LeastCurvature">Null where no direction is free, or where there are too many for a Hessian.</param>
internal sealed record Optimality(double GradientNorm, double? LeastCurvature)
{
    /// <summary>A direction in which the barriers are this many times stiffer than J is held by a constraint.</summary>
    private const double Stiffness = 1e3;

    /// <summary>Up to this many, the eigenvalues of the whole Hessian take about a millisecond.</summary>
    private const int FewParameters = 64;

    /// <summary>
    /// At the end of a barrier path, the Hessian of the smoothed objective is that of the Lagrangian plus a huge term across each
    /// active constraint. So the free directions are those of its eigenvectors along which J itself is about as curved.
    /// </summary>
    public static Optimality At(Formulation problem, Evaluator costs, double[] k, double j, double? wallWeight)
    {
        GainSet gains = problem.Gains;
        int p = gains.Count;
        if (p == 0)
            return new Optimality(0, null);
        if (p > Limits.HessianParameters)
            return new Optimality(Vectors.Norm(Gradient(costs.Mean, k)), null);
        double growth = costs.Growth(k);
        bool atLimit = problem.Poles.IsLimit && growth < problem.Poles.GrowthLimit && (wallWeight is not null || growth > problem.Poles.GrowthLimit * (1 + 1e-6));
        atLimit &= costs.ShapeExcess(k) < 1;
        var smoothing = new Smoothing(problem, costs, atLimit ? costs.Barriers : []);
        smoothing.Tighten(wallWeight ?? Smoothing.FinalWeight * j, k);
        if (problem.HasPeaks)
            return OfPeaks(problem, costs, smoothing.Objective, k, j);

        if (p > FewParameters && p == k.Length && gains is { Bounds: [], Freedom: null } && smoothing.Objective == costs.Mean
            && Gradient(costs.Mean, k) is var gradient && KroneckerCurvature.Least(costs.Mean, gains.Inputs, gains.Outputs) is { } least)
            return new Optimality(Vectors.Norm(gradient), least);

        Directions free = gains.IsMask ? gains.Free : Orthonormal(gains);
        IObjective Across(IObjective f) => gains.Freedom is { } freedom ? new AcrossFreedom(gains, freedom).Of(f) : f;
        var (g, h) = Derivatives(Across(smoothing.Objective), free, k);
        double plainCurvature = Vectors.Norm(
            smoothing.Objective == costs.Mean ? h : Derivatives(Across(costs.Mean), free, k).Hessian);
        double held = Stiffness * (plainCurvature + Vectors.Dot(g, g) / (j + double.Epsilon)) + double.Epsilon;
        if (gains.Bounds.Length > 0)
        {
            var face = new Face(gains with { Free = free, Bounds = [.. Touched(gains, k).Select(bound => InBasis(bound, free, k.Length))] });
            face.Bind(new double[p], g, Vectors.Generate(p, _ => 1));
            face.Restrict(h, 2 * held);
            g = face.Downhill;
        }
        return AlongFree(g, h, held);
    }

    /// <summary>The bounds that the gain lies on.</summary>
    public static IEnumerable<Bound> Touched(GainSet gains, double[] k) =>
        gains.Bounds.Where(bound => k[bound.Entry] == bound.Value);

    /// <summary>Those of the Lagrangian, in the free entries of K, with a huge curvature across each tie and bound.</summary>
    private static Optimality OfPeaks(Formulation problem, Evaluator costs, IObjective smooth, double[] k, double j)
    {
        GainSet gains = problem.Gains;
        double[] z = gains.Nearest(k), units = Vectors.Generate(z.Length, i => gains.Units[gains.EntryOf(i)]);
        Array.ForEach([.. costs.PeakCosts, .. costs.PeakLimits], peak => peak.FindTies(k));
        var (g, h, across) = new PeakMinimizer(problem, costs, units).Derivatives(smooth, z);
        double held = Stiffness * Math.Min(Vectors.Norm(h), Stiffness * j / Math.Pow(units.Min(), 2)) + double.Epsilon;
        if (Vectors.Norm(across) > 0)
            Vectors.AddScaled(h, Stiffness * Stiffness * held / Vectors.Norm(across), across);
        return AlongFree(g, h, held);
    }

    /// <summary>Leaves out the directions whose curvature shows that they are held.</summary>
    private static Optimality AlongFree(double[] g, double[] h, double held)
    {
        int p = g.Length;
        double[] eigenvalues = new double[p];
        if (!SymmetricEigen.Decompose(h, p, eigenvalues, new double[2 * p]))
            return new Optimality(Vectors.Norm(g), null);
        int freeCount = eigenvalues.Count(value => value <= held);
        double norm = Vectors.Norm(Vectors.Generate(freeCount, i => Vectors.Dot(h.AsSpan(i * p, p), g)));
        return new Optimality(norm, freeCount > 0 ? eigenvalues[0] : null);
    }

    private static (double[] Gradient, double[] Hessian) Derivatives(IObjective f, Directions free, double[] k)
    {
        double[] g = new double[free.Count], h = new double[free.Count * free.Count];
        free.Reduce(Gradient(f, k), g);
        f.Hessian(free, h);
        return (g, h);
    }

    private static double[] Gradient(IObjective f, double[] k)
    {
        double[] entries = new double[k.Length];
        f.Value(k);
        f.Gradient(entries);
        return entries;
    }

    private static Bound InBasis(Bound bound, Directions free, int entries)
    {
        double[] outward = new double[entries], normal = new double[free.Count];
        outward[bound.Entry] = bound.Upper ? 1 : -1;
        free.Reduce(outward, normal);
        return bound with { Normal = normal, Limit = 0 };
    }

    /// <summary>An orthonormal basis of the free directions, by Gram–Schmidt; it stays sparse where they do not overlap.</summary>
    private static Directions Orthonormal(GainSet gains)
    {
        List<int> offsets = [0], entries = [];
        List<double> values = [];
        double[] direction = new double[gains.Offset.Length];
        for (int d = 0; d < gains.Count; d++)
        {
            gains.Free.Expand(d, direction);
            var done = new Directions([.. offsets], [.. entries], [.. values]);
            double[] along = new double[d];
            for (int pass = 0; pass < 2; pass++)
            {
                done.Reduce(direction, along);
                Vectors.Scale(along, -1);
                done.AddTo(along, direction);
            }
            double length = Vectors.Norm(direction);
            int[] support = [.. Enumerable.Range(0, direction.Length).Where(entry => direction[entry] != 0)];
            entries.AddRange(support);
            values.AddRange(support.Select(entry => direction[entry] / length));
            offsets.Add(entries.Count);
        }
        return new Directions([.. offsets], [.. entries], [.. values]);
    }
}

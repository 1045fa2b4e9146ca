using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Formulations;

/// <summary>One side of a bound on an entry of K, as the half-space <c>Normal·z ≤ Limit</c>.</summary>
internal sealed record Bound(int Entry, bool Upper, double Value, double[] Normal, double Limit);

/// <summary>The allowed gains, for positive feedback: <c>vec K = k₀ + Zz</c>, within bounds. K is stored by rows.</summary>
/// <param name="Inputs">The rows of K.</param>
/// <param name="Outputs">The columns of K.</param>
/// <param name="Offset">k₀.</param>
/// <param name="Free">Z. Each z is the entry of K that its direction lists first.</param>
/// <param name="Bounds">The bounds on entries that can move.</param>
/// <param name="Units">The typical size of each entry of K.</param>
internal sealed record GainSet(int Inputs, int Outputs, double[] Offset, Directions Free, Bound[] Bounds, double[] Units)
{
    /// <summary>The directions in which different gains are the same controller; null where there are none.</summary>
    public StateFreedom? Freedom { get; init; }

    public int Count => Free.Count;

    /// <summary>Whether each z moves only its own entry.</summary>
    public bool IsMask => Free.Entries.Length == Free.Count;

    /// <summary>Whether an equality takes any freedom from K.</summary>
    public bool IsStructured => Count < Offset.Length;

    public bool IsRestricted => IsStructured || Bounds.Length > 0;

    /// <summary>The entry of K that a parameter stands for.</summary>
    public int EntryOf(int parameter) => Free.Entries[Free.Offsets[parameter]];

    /// <summary>The gain of z. An entry at or beyond a bound, up to rounding, is put exactly on it.</summary>
    public void ToGain(ReadOnlySpan<double> z, Span<double> k)
    {
        Offset.CopyTo(k);
        Free.AddTo(z, k);
        foreach (Bound bound in Bounds)
        {
            if (Slack(bound, z) == 0)
                k[bound.Entry] = bound.Value;
        }
    }

    public double[] ToGain(ReadOnlySpan<double> z)
    {
        double[] k = new double[Offset.Length];
        ToGain(z, k);
        return k;
    }

    /// <summary>How far the entry is from its bound; 0 where it is on it, up to rounding.</summary>
    public double Slack(Bound bound, ReadOnlySpan<double> z)
    {
        double slack = bound.Limit - Vectors.Dot(bound.Normal, z);
        double size = Math.Abs(bound.Limit) + Math.Abs(bound.Value);
        return slack > 1e-12 * (size > 0 ? size : Units[bound.Entry]) ? slack : 0;
    }

    /// <summary>The largest t for which z + t·d stays within the bounds.</summary>
    public double LongestStep(ReadOnlySpan<double> z, ReadOnlySpan<double> d)
    {
        double longest = double.PositiveInfinity;
        foreach (Bound bound in Bounds)
        {
            double rate = Vectors.Dot(bound.Normal, d);
            if (rate > 1e-13 * (Math.Abs(bound.Limit) + Units[bound.Entry]))
                longest = Math.Min(longest, Slack(bound, z) / rate);
        }
        return longest;
    }

    /// <summary>Moves z to the nearest point within the bounds, measured in <see cref="Units"/>; false if there is none.</summary>
    public bool Confine(Span<double> z)
    {
        if (IsMask)
        {
            foreach (Bound bound in Bounds)
            {
                if (Slack(bound, z) == 0)
                    z[Array.BinarySearch(Free.Entries, bound.Entry)] = bound.Value;
            }
            return true;
        }
        bool outside = false;
        foreach (Bound bound in Bounds)
            outside |= Vectors.Dot(bound.Normal, z) - bound.Limit > 1e-13 * (Math.Abs(bound.Limit) + Units[bound.Entry]);
        if (!outside)
            return true;

        var polytope = new Polytope(Count, Bounds.Length);
        double[] scaled = new double[Count];
        foreach (Bound bound in Bounds)
        {
            for (int i = 0; i < Count; i++)
                scaled[i] = bound.Normal[i] * Units[EntryOf(i)];
            polytope.Add(scaled, bound.Limit);
        }
        for (int i = 0; i < Count; i++)
            scaled[i] = z[i] / Units[EntryOf(i)];
        // A second pass removes the rounding that a projection from far away leaves.
        bool found = polytope.Project(scaled) && polytope.Project(scaled);
        for (int i = 0; i < Count; i++)
            z[i] = scaled[i] * Units[EntryOf(i)];
        return found;
    }

    /// <summary>Moves z to the well-scaled one of the gains that are the same controller.</summary>
    public void Balance(Span<double> z)
    {
        if (Freedom?.Balanced(ToGain(z)) is { } balanced && Array.TrueForAll(balanced, double.IsFinite))
        {
            for (int i = 0; i < Count; i++)
                z[i] = balanced[EntryOf(i)];
        }
    }

    /// <summary>The parameters of the allowed gain nearest to k. An allowed k keeps its bits.</summary>
    public double[] Nearest(ReadOnlySpan<double> k)
    {
        double[] z = new double[Count];
        for (int i = 0; i < Count; i++)
            z[i] = k[EntryOf(i)];
        if (!IsMask)
        {
            double[] miss = k.ToArray();
            Vectors.AddScaled(miss, -1, Offset);
            Free.AddTo(Array.ConvertAll(z, value => -value), miss);
            double[] weights = Array.ConvertAll(Units, unit => 1 / (unit * unit));
            double[] Weigh(double[] gain) => [.. gain.Select((value, entry) => value * weights[entry])];
            Vectors.AddScaled(z, 1, LeastSquares(Weigh, weights, Weigh(miss)));
        }
        Confine(z);
        return z;
    }

    /// <summary>Solves <c>ZᵀWZ z = Zᵀb</c> by conjugate gradients, for a positive semidefinite W with the given diagonal.</summary>
    public double[] LeastSquares(Func<double[], double[]> weigh, double[] diagonal, double[] b)
    {
        double[] z = new double[Count], residual = new double[Count], search = new double[Count], product = new double[Count];
        double[] scale = new double[Count], scaled = new double[Count];
        Free.Reduce(b, residual);
        Free.ReduceDiagonal(diagonal, scale);
        double first = 0, last = 1;
        for (int step = 0; step < Math.Min(3 * Count, 500); step++)
        {
            for (int i = 0; i < Count; i++)
                scaled[i] = scale[i] > 0 ? residual[i] / scale[i] : 0;
            double size = Vectors.Dot(scaled, residual);
            first = Math.Max(first, size);
            if (!(size > 1e-24 * first))
                break;
            Vectors.Scale(search, size / last);
            Vectors.AddScaled(search, 1, scaled);
            last = size;

            double[] gain = new double[Offset.Length];
            Free.AddTo(search, gain);
            Free.Reduce(weigh(gain), product);
            double curvature = Vectors.Dot(search, product);
            if (!(curvature > 0))
                break;
            Vectors.AddScaled(z, size / curvature, search);
            Vectors.AddScaled(residual, -size / curvature, product);
        }
        return z;
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Systems;

/// <summary>The path from one input to one output: a dead time, and then a fraction.</summary>
internal sealed record TransferEntry(int Output, int Input, StateSpace Delay, StateSpace Fraction);

/// <summary>Realizes a matrix of transfer functions with as few copies of each unstable pole as it needs.</summary>
/// <remarks>
/// A spare copy could not be moved by any gain. So each group of close unstable poles is split off from every entry,
/// as in partial fractions, and the sum of those parts is made minimal. Spare copies of stable poles do no harm, and stay.
/// </remarks>
internal static class TransferMatrix
{
    /// <summary>Poles this close, for their size, are one group. Rounding splits a repeated pole widely.</summary>
    private const double Close = 1e-3;

    /// <summary>The share of the fastest pole of an entry within which a pole counts as on the edge of stability.</summary>
    private const double Edge = 1e-7;

    /// <summary>A direction that the inputs reach, or the outputs see, by less than this share is rounding in the coefficients.</summary>
    private const double Negligible = 1e-9;

    /// <summary>The share of an entry's output below which a zero has cancelled a pole.</summary>
    private const double Cancelled = 1e-13;

    /// <summary>The system, and the number of its states that belong to unstable poles.</summary>
    /// <exception cref="InvalidProblemException">The unstable poles cannot be split off.</exception>
    public static (StateSpace System, int Unstable) Realized(IReadOnlyList<TransferEntry> entries, int inputs, int outputs, bool sampled)
    {
        Root[] roots = inputs * outputs == 1 ? [] : [.. entries.SelectMany(entry => RootsOf(entry.Fraction))];
        int groups = Group(roots, sampled);
        List<(StateSpace System, int Output, int Input)> parts = [];
        List<(StateSpace System, int Output, int Input)>[] unstable = [.. Enumerable.Range(0, groups).Select(_ => parts.ToList())];
        foreach (TransferEntry entry in entries)
        {
            var (fraction, sizes) = Sorted(entry.Fraction, roots, groups);
            StateSpace rest = fraction.After(entry.Delay);
            for (int group = 0; group < sizes.Length; group++)
            {
                if (sizes[group] == 0)
                    continue;
                (StateSpace part, rest) = Split(rest, sizes[group]);
                if (Vectors.Norm(part.C) > Cancelled * Vectors.Norm(fraction.C) && !Vectors.IsZero(part.B))
                    unstable[group].Add((part, entry.Output, entry.Input));
            }
            parts.Add((rest, entry.Output, entry.Input));
        }

        double RateOf(int group) => roots.Where(root => root.Group == group).Max(root => root.Fastest);
        StateSpace[] minimal = [.. unstable.Select((copies, group) => Minimal(copies, inputs, outputs, RateOf(group)))];
        return (Joined([.. minimal.Select(system => (system, 0, 0)), .. parts], inputs, outputs), minimal.Sum(system => system.States));
    }

    private static IEnumerable<Root> RootsOf(StateSpace fraction)
    {
        Complex[] poles = fraction.States == 0 ? [] : Spectrum.Of(fraction.A);
        return poles.Where(pole => pole.Imaginary >= 0).Select(pole => new Root(pole, poles.Max(other => other.Magnitude)));
    }

    /// <summary>Numbers the groups that hold an unstable pole, and returns how many there are.</summary>
    private static int Group(Root[] roots, bool sampled)
    {
        static bool AreClose(Root a, Root b) => (a.Value - b.Value).Magnitude
            <= Close * Math.Max(a.Value.Magnitude, b.Value.Magnitude) + 10 * Edge * Math.Max(a.Fastest, b.Fastest);
        int groups = 0;
        foreach (Root seed in roots.Where(root => root.Group < 0))
        {
            if (sampled ? seed.Value.Magnitude < 1 - Edge : seed.Value.Real < -Edge * seed.Fastest)
                continue;
            seed.Group = groups++;
            for (var open = new Stack<Root>([seed]); open.TryPop(out Root? root);)
            {
                foreach (Root other in roots.Where(other => other.Group < 0 && AreClose(root, other)))
                {
                    other.Group = seed.Group;
                    open.Push(other);
                }
            }
        }
        return groups;
    }

    /// <summary>The fraction with a block triangular A that begins with the groups, and the size of each.</summary>
    private static (StateSpace Fraction, int[] Sizes) Sorted(StateSpace fraction, Root[] roots, int groups)
    {
        if (groups == 0 || fraction.States == 0)
            return (fraction, []);
        var (schur, v, w) = Spectrum.Schur(fraction.A) ?? throw Inseparable();
        var (t, u, sizes) = SchurOrder.Grouped(schur, groups, pole => roots.MinBy(root => (root.Value - pole).Magnitude)!.Group)
            ?? throw Inseparable();
        return sizes.Sum() == 0 ? (fraction, []) : (fraction.InBasis(Times(v, u), Times(u.Transpose(), w)) with { A = t }, sizes);
    }

    /// <summary>Writes a block triangular system as a sum, by the X of <c>A₁₁X − XA₂₂ + A₁₂ = 0</c>. The first part has k states.</summary>
    private static (StateSpace First, StateSpace Others) Split(StateSpace system, int k)
    {
        int r = system.States - k;
        if ((long)k * r > Limits.States)
            throw Inseparable();
        Matrix<double> a11 = Part(system.A, 0, k, 0, k), a22 = Part(system.A, k, r, k, r), x = Part(system.A, 0, k, k, r);
        if (r > 0)
        {
            Matrix<double> equations = Matrix<double>.Build.Dense(
                k * r, k * r, (i, j) => (i % k == j % k ? a22.At(j / k, i / k) : 0) - (i / k == j / k ? a11.At(i % k, j % k) : 0));
            Matrix<double> solution = LinearSystem.Solve(equations, Matrix<double>.Build.Dense(k * r, 1, x.ToColumnMajorArray())) ?? throw Inseparable();
            x = Matrix<double>.Build.Dense(k, r, solution.ToColumnMajorArray());
        }
        Matrix<double> b2 = Part(system.B, k, r, 0, 1), c1 = Part(system.C, 0, 1, 0, k), c2 = Part(system.C, 0, 1, k, r);
        AddAt(c2, 0, 0, Times(c1, x));
        return (new(a11, Part(system.B, 0, k, 0, 1) - Times(x, b2), c1, 0 * system.D), new(a22, b2, c2, system.D));
    }

    /// <summary>The sum of the parts, without what no input reaches or no output sees. The units of neither decide that.</summary>
    private static StateSpace Minimal(List<(StateSpace System, int Output, int Input)> parts, int inputs, int outputs, double fastest)
    {
        if (parts.Count == 0)
            return Zeros(0, inputs, outputs);
        static double GainOf(StateSpace part) => Vectors.Norm(part.B) * Vectors.Norm(part.C);
        double[] rows = new double[outputs], columns = new double[inputs];
        foreach (var (part, i, _) in parts)
            rows[i] = Math.Max(rows[i], GainOf(part));
        foreach (var (part, i, j) in parts)
            columns[j] = Math.Max(columns[j], GainOf(part) / rows[i]);

        StateSpace Even(StateSpace part, double unit) => part with { B = part.B / Vectors.Norm(part.B), C = part.C * (Vectors.Norm(part.B) / unit) };
        StateSpace sum = Joined(
            parts.ConvertAll(part => part with { System = Even(part.System, rows[part.Output] * columns[part.Input]) }), inputs, outputs);

        // An integrator has no size of its own, but carries the rounding of the poles beside it.
        double rate = Math.Max(Vectors.Norm(sum.A), 1e-4 * fastest);
        StateSpace minimal = Reachable(Reachable(sum, rate).Dual(), rate).Dual();
        return minimal with { B = Products.Scaled(minimal.B, null, columns), C = Products.Scaled(minimal.C, rows, null) };
    }

    /// <summary>The system on the span of B, AB, A²B and so on, for columns of B of a length of about 1.</summary>
    private static StateSpace Reachable(StateSpace system, double rate)
    {
        List<Vector<double>> basis = [], candidates = [.. system.B.EnumerateColumns()];
        while (basis.Count < system.States && candidates.MaxBy(candidate => candidate.L2Norm()) is { } longest && longest.L2Norm() > Negligible)
        {
            Vector<double> Across(Vector<double> vector) => basis.Aggregate(vector, (left, known) => left - known.DotProduct(left) * known);
            basis.Add(Across(longest).Normalize(2));
            candidates.Add(rate > 0 ? system.A * basis[^1] / rate : 0 * longest);
            candidates = candidates.ConvertAll(Across);
        }
        Matrix<double> v = Matrix<double>.Build.DenseOfColumnVectors(basis);
        return basis.Count == system.States ? system : system.InBasis(v, v.Transpose());
    }

    private static InvalidProblemException Inseparable() => InvalidProblemException.OfKey(
        "den", "has unstable poles that cannot be told from the others, so it is not known which entries share them. Give the plant as A, B, C and D.");

    /// <summary>A pole of an entry, the size of the fastest one beside it, and its group or −1.</summary>
    private sealed record Root(Complex Value, double Fastest)
    {
        public int Group { get; set; } = -1;
    }
}

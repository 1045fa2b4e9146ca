using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Structures;

/// <summary>Predicts, at a minimum, what dropping a part of K costs once the rest has adapted, and what adding one wins.</summary>
/// <remarks>
/// With <c>G = ZH⁻¹Zᵀ</c>, holding entry i at zero costs <c>kᵢ²/2Gᵢᵢ</c> and moves K by <c>−Gᵢkᵢ/Gᵢᵢ</c> (Hassibi and Stork, 1993).
/// Freeing entry j wins <c>gⱼ²/2s</c>, where <c>s = Hⱼⱼ − hⱼᵀH⁻¹hⱼ</c> is its curvature once the rest adapts.
/// Under the H∞ norm, an H2 cost stands in for J.
/// </remarks>
internal sealed class Saliency
{
    /// <summary>Beyond this many parameters, an estimate of the Hessian's diagonal stands in for it.</summary>
    private const int MostExact = 1100;

    /// <summary>So many absent entries, the most promising by that estimate, get their rows of the Hessian.</summary>
    private const int MostAbsent = 160;

    private readonly double[] _k, _gradient, _curvature;

    /// <summary>The place in G of each entry that can move, or −1.</summary>
    private readonly int[] _places;
    private readonly double[][]? _g;

    /// <summary>For such an entry: s, and how far each entry in G gives way to a unit of it.</summary>
    private readonly Dictionary<int, (double Curvature, double[] Yield)> _absent = [];

    /// <param name="problem">The problem.</param>
    /// <param name="k">Its minimum.</param>
    /// <param name="absent">The entries that might be added.</param>
    public Saliency(Formulation problem, double[] k, IEnumerable<int> absent)
    {
        var evaluator = new Evaluator(problem, PoleRegion.Stable);
        IObjective cost = problem.IsHinf ? evaluator.MeanOf(evaluator.Barriers, evaluator.Weights) : evaluator.Mean;
        (_k, _gradient, _curvature, _places) = (k, new double[k.Length], new double[k.Length], new int[k.Length]);
        Array.Fill(_places, -1);
        if (!double.IsFinite(cost.Value(k)))
            return;
        cost.Gradient(_gradient);
        cost.CurvatureScale(_curvature);
        if (problem.Gains.Count is 0 or > MostExact)
            return;
        int[] moving = [.. problem.Gains.Free.Entries.Distinct()];
        foreach (var (place, entry) in moving.Index())
            _places[entry] = place;
        _g = Compliance(cost, problem.Gains, moving, [.. absent.OrderByDescending(RoughWin).Take(MostAbsent)]);
    }

    /// <summary>The parts by what dropping each alone would cost.</summary>
    public IEnumerable<int> CheapestFirst(IEnumerable<int> parts, int[][] entries) =>
        parts.OrderBy(part => Cost(entries[part], _k, _g));

    /// <summary>So many parts, each of them the cheapest once those before it are gone.</summary>
    public IEnumerable<int> InTurn(IEnumerable<int> parts, int[][] entries, int count)
    {
        if (_g is null)
            return CheapestFirst(parts, entries).Take(count);
        (double[] k, double[][] g) = ([.. _k], Array.ConvertAll(_g, row => row.ToArray()));
        List<int> left = [.. parts], dropped = [];
        int[] moving = [.. Enumerable.Range(0, k.Length).Where(entry => _places[entry] >= 0).OrderBy(entry => _places[entry])];
        while (dropped.Count < count && left.Count > 0)
        {
            dropped.Add(left.MinBy(part => Cost(entries[part], k, g)));
            left.Remove(dropped[^1]);
            double[] values = Array.ConvertAll(moving, entry => k[entry]);
            foreach (int entry in entries[dropped[^1]].Where(entry => _places[entry] >= 0))
                Hold(_places[entry], values, g);
            foreach (var (place, entry) in moving.Index())
                k[entry] = values[place];
        }
        return dropped;
    }

    /// <summary>The absent parts by what each would win, less what the best swap for it would then cost.</summary>
    public IEnumerable<int> MostPromisingFirst(IEnumerable<int> absent, IEnumerable<int> droppable, int[][] entries)
    {
        int[] singles = [.. droppable.Select(part => entries[part])
            .Where(part => part is [var only] && _places[only] >= 0).Select(part => part[0])];
        double Win(int entry) => _absent.TryGetValue(entry, out var known)
            ? Math.Pow(_gradient[entry], 2) / (2 * known.Curvature) : RoughWin(entry);
        double Swap(int added)
        {
            if (!_absent.TryGetValue(added, out var known))
                return double.PositiveInfinity;
            var (s, yield) = known;
            double CostOf(int entry, int i) =>
                Math.Pow(_k[entry] + yield[i] * _gradient[added] / s, 2) / (2 * (_g![i][i] + yield[i] * yield[i] / s));
            return singles.Min(entry => CostOf(entry, _places[entry]));
        }
        return absent.OrderByDescending(part =>
            entries[part].Sum(Win) - (entries[part] is [var only] && singles.Length > 0 ? Swap(only) : 0));
    }

    /// <summary>Holds one value at zero, lets the others adapt, and returns the cost. A value that cannot move stays.</summary>
    private static double Hold(int i, double[] values, double[][] g)
    {
        (double value, double[] pivot) = (values[i], [.. g[i]]);
        if (!(pivot[i] > 0))
            return 0;
        Vectors.AddScaled(values, -value / pivot[i], pivot);
        for (int j = 0; j < g.Length; j++)
            Vectors.AddScaled(g[j], -pivot[j] / pivot[i], pivot);
        return value * value / (2 * pivot[i]);
    }

    private double RoughWin(int entry) => _curvature[entry] > 0 ? Math.Pow(_gradient[entry], 2) / (2 * _curvature[entry]) : 0;

    private double Cost(int[] part, double[] k, double[][]? g)
    {
        if (g is null)
            return part.Sum(entry => _curvature[entry] * k[entry] * k[entry] / 2);
        int[] moving = Array.FindAll(part, entry => _places[entry] >= 0);
        double[] values = Array.ConvertAll(moving, entry => k[entry]);
        double[][] own = Array.ConvertAll(moving, row => Array.ConvertAll(moving, column => g[_places[row]][_places[column]]));
        return Enumerable.Range(0, moving.Length).Sum(i => Hold(i, values, own));
    }

    /// <summary>
    /// G. Where a bound, a limit or a controller's coordinates leave H indefinite or singular, its diagonal is raised.
    /// </summary>
    private double[][]? Compliance(IObjective cost, GainSet gains, int[] moving, int[] absent)
    {
        (int p, int all, Directions free) = (gains.Count, gains.Count + absent.Length, gains.Free);
        double[] whole = new double[all * all], diagonal = new double[p];
        Directions added = Directions.Of(absent);
        int[] offsets = [.. free.Offsets, .. added.Offsets.Skip(1).Select(offset => offset + free.Entries.Length)];
        cost.Hessian(new(offsets, [.. free.Entries, .. absent], [.. free.Values, .. added.Values]), whole);
        double[] h = Vectors.Generate(p * p, at => whole[at / p * all + at % p]);
        gains.Free.ReduceDiagonal(_curvature, diagonal);
        for (double ridge = 1e-10; ridge < 1e4; ridge *= 100)
        {
            double[] factor = [.. h];
            for (int i = 0; i < p; i++)
                factor[i * (p + 1)] += ridge * Math.Max(Math.Abs(h[i * (p + 1)]), diagonal[i]) + 1e-300;
            if (!Cholesky.Factor(factor, p))
                continue;
            foreach (var (place, entry) in absent.Index())
            {
                ReadOnlySpan<double> row = whole.AsSpan((p + place) * all, all);
                double[] z = row[..p].ToArray();
                Cholesky.Solve(factor, p, z);

                // Where the cost curves down along it, the size of the curvature still says how far a step would go.
                double s = Math.Max(Math.Abs(row[p + place] - Vectors.Dot(z, row)), 1e-6 * _curvature[entry] + 1e-300);
                _absent[entry] = (s, InEntries(z));
            }
            return Array.ConvertAll(moving, entry => Row(entry, factor));
        }
        return null;

        double[] Row(int entry, double[] factor)
        {
            double[] gain = new double[_k.Length], z = new double[p];
            gain[entry] = 1;
            gains.Free.Reduce(gain, z);
            Cholesky.Solve(factor, p, z);
            return InEntries(z);
        }

        double[] InEntries(double[] z)
        {
            double[] gain = new double[_k.Length];
            gains.Free.AddTo(z, gain);
            return Array.ConvertAll(moving, other => gain[other]);
        }
    }
}

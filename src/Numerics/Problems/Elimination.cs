namespace Gainsmith.Numerics.Problems;

/// <summary>Solves sparse linear equalities, one at a time, as <c>x = x₀ + Zz</c> (Theorem 2, by Gauss–Jordan elimination).</summary>
/// <remarks>
/// Each z is one of the unknowns, so masks stay index lists and tied gains stay equal to the last bit.
/// A coefficient counts as zero only where it cancels, which does not depend on units.
/// </remarks>
/// <param name="units">The typical size of each unknown, which guides the choice of pivots.</param>
internal sealed class Elimination(double[] units)
{
    private const double Cancellation = 1e-11;

    /// <summary>The key of the constant term in an expression.</summary>
    private const int Constant = -1;

    private readonly double[] offset = new double[units.Length];
    private readonly bool[] eliminated = new bool[units.Length];

    /// <summary>The eliminated unknowns that depend on free ones.</summary>
    private readonly Dictionary<int, Dictionary<int, double>> dependents = [];

    public int FreeCount { get; private set; } = units.Length;

    /// <summary>Fixes an unknown, before any equality is added.</summary>
    public void Fix(int unknown, double value)
    {
        FreeCount -= eliminated[unknown] ? 0 : 1;
        eliminated[unknown] = true;
        offset[unknown] = value;
    }

    /// <summary>Adds <c>Σ aᵢxᵢ = b</c>; false if it contradicts the others.</summary>
    public bool Add(IEnumerable<(int Unknown, double Coefficient)> terms, double b)
    {
        Dictionary<int, (double Sum, double Size)> sums = new() { [Constant] = (-b, Math.Abs(b)) };
        foreach (var (unknown, coefficient) in terms)
        {
            if (dependents.TryGetValue(unknown, out var expression))
            {
                foreach (var (other, factor) in expression)
                    Accumulate(other, coefficient * factor);
            }
            else if (eliminated[unknown])
                Accumulate(Constant, coefficient * offset[unknown]);
            else
                Accumulate(unknown, coefficient);
        }

        Dictionary<int, double> row = [];
        int pivot = Constant;
        foreach (var (unknown, (sum, size)) in sums)
        {
            if (Math.Abs(sum) <= Cancellation * size)
                continue;
            row[unknown] = sum;
            if (unknown != Constant && (pivot == Constant || Math.Abs(sum) * units[unknown] > Math.Abs(row[pivot]) * units[pivot]))
                pivot = unknown;
        }
        if (pivot == Constant)
            return row.Count == 0;
        Eliminate(pivot, row);
        return true;

        void Accumulate(int unknown, double term)
        {
            var (sum, size) = sums.GetValueOrDefault(unknown);
            sums[unknown] = (sum + term, size + Math.Abs(term));
        }
    }

    /// <summary>x₀ and Z. The first entry of each direction is the unknown that its z stands for.</summary>
    public (double[] Offset, Directions Free) Solution()
    {
        Dictionary<int, List<(int Unknown, double Factor)>> followers = [];
        foreach (var (unknown, expression) in dependents)
        {
            offset[unknown] = expression.GetValueOrDefault(Constant);
            foreach (var (free, factor) in expression)
            {
                if (!followers.TryGetValue(free, out var list))
                    followers[free] = list = [];
                list.Add((unknown, factor));
            }
        }
        List<int> offsets = [0], entries = [];
        List<double> values = [];
        for (int free = 0; free < units.Length; free++)
        {
            if (eliminated[free])
                continue;
            entries.Add(free);
            values.Add(1);
            if (followers.TryGetValue(free, out var list))
            {
                entries.AddRange(list.Select(follower => follower.Unknown));
                values.AddRange(list.Select(follower => follower.Factor));
            }
            offsets.Add(entries.Count);
        }
        return (offset, new Directions([.. offsets], [.. entries], [.. values]));
    }

    private void Eliminate(int pivot, Dictionary<int, double> row)
    {
        row.Remove(pivot, out double leading);
        Dictionary<int, double> solved = row.ToDictionary(term => term.Key, term => -term.Value / leading);
        foreach (Dictionary<int, double> expression in dependents.Values)
        {
            if (!expression.Remove(pivot, out double factor))
                continue;
            foreach (var (unknown, coefficient) in solved)
            {
                double old = expression.GetValueOrDefault(unknown), sum = old + factor * coefficient;
                if (Math.Abs(sum) <= Cancellation * Math.Abs(old))
                    expression.Remove(unknown);
                else
                    expression[unknown] = sum;
            }
        }
        dependents[pivot] = solved;
        eliminated[pivot] = true;
        FreeCount--;
    }
}

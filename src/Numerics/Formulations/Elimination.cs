using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Formulations;

/// <summary>A coefficient times an unknown.</summary>
internal readonly record struct Term(int Unknown, double Coefficient);

/// <summary>Solves sparse linear equalities, one at a time, as <c>x = x₀ + Zz</c> (Theorem 2, by Gauss–Jordan elimination).</summary>
/// <remarks>
/// Each z is one of the unknowns, so masks stay index lists and tied gains stay equal to the last bit.
/// A coefficient counts as zero only where it cancels, which does not depend on units.
/// </remarks>
/// <param name="units">The typical size of each unknown, which guides the choice of pivots.</param>
internal sealed class Elimination(double[] units)
{
    private const double Cancellation = 1e-11;

    private readonly double[] _offset = new double[units.Length];
    private readonly bool[] _eliminated = new bool[units.Length];

    /// <summary>For an unknown that an equality eliminated, its terms in the free ones; its constant is in the offset.</summary>
    private readonly Term[]?[] _expressions = new Term[]?[units.Length];
    private readonly List<int> _dependents = [];

    // A sparse sum under construction: by unknown its value and the size of its terms, and the unknowns that it has.
    private readonly double[] _sums = new double[units.Length], _sizes = new double[units.Length];
    private readonly List<int> _touched = [];

    public int FreeCount { get; private set; } = units.Length;

    /// <summary>Fixes an unknown, before any equality is added.</summary>
    public void Fix(int unknown, double value)
    {
        FreeCount -= _eliminated[unknown] ? 0 : 1;
        _eliminated[unknown] = true;
        _offset[unknown] = value;
    }

    /// <summary>Adds <c>Σ aᵢxᵢ = b</c>; false if it contradicts the others.</summary>
    public bool Add(IEnumerable<Term> terms, double b)
    {
        double size = Math.Abs(b);
        foreach (var (unknown, coefficient) in terms)
        {
            b -= coefficient * _offset[unknown];
            size += Math.Abs(coefficient * _offset[unknown]);
            Accumulate(_eliminated[unknown] ? _expressions[unknown] : [new Term(unknown, 1)], coefficient);
        }
        b = Math.Abs(b) <= Cancellation * size ? 0 : b;
        Term[] row = TakeSum();
        if (row.Length == 0)
            return b == 0;

        Term pivot = row[0];
        foreach (Term term in row)
            pivot = Math.Abs(term.Coefficient) * units[term.Unknown] > Math.Abs(pivot.Coefficient) * units[pivot.Unknown] ? term : pivot;
        Term[] solved = Array.ConvertAll(Without(row, pivot), term => term with { Coefficient = -term.Coefficient / pivot.Coefficient });
        Eliminate(pivot.Unknown, solved, b / pivot.Coefficient);
        return true;
    }

    /// <summary>x₀ and Z. The first entry of each direction is the unknown that its z stands for.</summary>
    public (double[] Offset, Directions Free) Solution()
    {
        var followers = new List<Term>?[units.Length];
        foreach (int unknown in _dependents)
        {
            foreach (var (free, coefficient) in _expressions[unknown] ?? [])
                (followers[free] ??= []).Add(new Term(unknown, coefficient));
        }
        List<int> offsets = [0];
        List<Term> terms = [];
        for (int free = 0; free < units.Length; free++)
        {
            if (_eliminated[free])
                continue;
            terms.Add(new Term(free, 1));
            terms.AddRange(followers[free] ?? []);
            offsets.Add(terms.Count);
        }
        Term[] all = [.. terms];
        return (_offset, new Directions([.. offsets], Array.ConvertAll(all, term => term.Unknown), Array.ConvertAll(all, term => term.Coefficient)));
    }

    private static Term[] Without(Term[] terms, Term left) => Array.FindAll(terms, term => term.Unknown != left.Unknown);

    /// <summary>Records <c>x = constant + solved</c>, and puts it into the earlier expressions.</summary>
    private void Eliminate(int x, Term[] solved, double constant)
    {
        foreach (int unknown in _dependents)
        {
            Term[] expression = _expressions[unknown] ?? [];
            if (Array.Find(expression, term => term.Unknown == x) is not { Coefficient: not 0 } found)
                continue;
            Accumulate(Without(expression, found), 1);
            Accumulate(solved, found.Coefficient);
            _expressions[unknown] = TakeSum();
            double moved = _offset[unknown] + found.Coefficient * constant;
            _offset[unknown] = Math.Abs(moved) <= Cancellation * Math.Abs(_offset[unknown]) ? 0 : moved;
        }
        (_expressions[x], _offset[x], _eliminated[x]) = (solved, constant, true);
        _dependents.Add(x);
        FreeCount--;
    }

    private void Accumulate(ReadOnlySpan<Term> terms, double factor)
    {
        foreach (var (unknown, coefficient) in terms)
        {
            double term = factor * coefficient;
            if (_sizes[unknown] == 0 && term != 0)
                _touched.Add(unknown);
            _sums[unknown] += term;
            _sizes[unknown] += Math.Abs(term);
        }
    }

    /// <summary>The terms of the sum that did not cancel. The next sum starts empty.</summary>
    private Term[] TakeSum()
    {
        List<Term> terms = [];
        foreach (int unknown in _touched)
        {
            if (Math.Abs(_sums[unknown]) > Cancellation * _sizes[unknown])
                terms.Add(new Term(unknown, _sums[unknown]));
            _sums[unknown] = _sizes[unknown] = 0;
        }
        _touched.Clear();
        return [.. terms];
    }
}

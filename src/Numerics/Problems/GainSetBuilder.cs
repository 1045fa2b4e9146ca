using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Problems.MatrixChecks;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Checks what a problem says about K and turns it into a <see cref="GainSet"/>.</summary>
internal sealed class GainSetBuilder
{
    private readonly Problem _problem;
    private readonly int _m, _q;
    private readonly double _sign;
    private readonly Elimination _equalities;

    private GainSetBuilder(Problem problem, Plant plant, double[] units)
    {
        _problem = problem;
        (_m, _q, _sign) = (plant.Inputs, plant.Outputs, Sign(problem));
        _equalities = new Elimination(units);
    }

    /// <summary>The factor between the user's K and that of positive feedback.</summary>
    public static double Sign(Problem problem) => problem.Feedback == Feedback.Negative ? -1 : 1;

    public static GainSet Build(Problem problem, Plant scaled)
    {
        double[] units = StateScaling.GainUnits(scaled);
        var builder = new GainSetBuilder(problem, scaled, units);
        builder.CheckShapes();
        builder.FixEntries();
        builder.AddEqualities();
        var (offset, free) = builder._equalities.Solution();
        var gains = new GainSet(scaled.Inputs, scaled.Outputs, offset, free, builder.Bounds(offset, free), units);
        return gains.Confine(new double[gains.Count])
            ? gains
            : throw new InvalidProblemException("lower and upper contradict the constraints: no gain within the bounds meets every equality.");
    }

    public static void RequireGainShape(string key, Matrix<double>? gain, int inputs, int outputs) =>
        RequireShape(key, gain, new Extent(inputs, "the plant", "input"), new Extent(outputs, "the plant", "output"));

    /// <summary>The user's bounds on an entry, infinite where open.</summary>
    public static (double Lower, double Upper) Range(Problem problem, int i, int j) => (
        problem.Lower?.At(i, j) is { } lower and not double.NaN ? lower : double.NegativeInfinity,
        problem.Upper?.At(i, j) is { } upper and not double.NaN ? upper : double.PositiveInfinity);

    private void CheckShapes()
    {
        RequireGainShape("structure", _problem.Structure, _m, _q);
        RequireGainShape("fixed", _problem.Fixed, _m, _q);
        RequireGainShape("K0", _problem.K0, _m, _q);
        RequireGainShape("lower", _problem.Lower, _m, _q);
        RequireGainShape("upper", _problem.Upper, _m, _q);
        RequireFinite("structure", _problem.Structure);
        RequireFinite("fixed", _problem.Fixed, allowNaN: true);
        RequireFinite("K0", _problem.K0);
    }

    private void FixEntries()
    {
        for (int i = 0; i < _m; i++)
        {
            for (int j = 0; j < _q; j++)
            {
                var (lower, upper) = Range(_problem, i, j);
                if (lower > upper || lower > Limits.Magnitude || upper < -Limits.Magnitude)
                    throw new InvalidProblemException($"{Entry("lower", i, j)} is {Exact(lower)} and {Entry("upper", i, j)} is {Exact(upper)}. No gain lies between them.");
                double value = _problem.Fixed?.At(i, j) ?? double.NaN;
                if (_problem.Structure?.At(i, j) == 0)
                {
                    if (Math.Abs(value) > 0)
                        throw new InvalidProblemException($"{Entry("fixed", i, j)} is {Exact(value)}, but structure forces that entry to zero.");
                    value = 0;
                }
                if (value < lower || value > upper)
                    throw OutOfBounds(i, j, value, _problem.Structure?.At(i, j) == 0 ? "structure" : "fixed");
                value = lower == upper ? lower : value;
                if (!double.IsNaN(value))
                    _equalities.Fix(i * _q + j, _sign * value);
            }
        }
    }

    private void AddEqualities()
    {
        long coefficients = 0;
        for (int c = 0; c < _problem.Constraints.Count; c++)
            coefficients += CheckEquality(_problem.Constraints[c], $"constraints[{c + 1}]");
        if (coefficients > Limits.EqualityCoefficients)
            throw new InvalidProblemException($"The constraints have {Count(coefficients, "coefficient")}. The limit is {Count(Limits.EqualityCoefficients, "coefficient")}.");

        for (int c = 0; c < _problem.Constraints.Count; c++)
        {
            Equality equality = _problem.Constraints[c];
            foreach (var (row, column, value) in equality.Value.EnumerateIndexed())
            {
                if (!_equalities.Add(equality.Terms.SelectMany(term => Coefficients(term, row, column)), _sign * value))
                {
                    throw new InvalidProblemException(
                        $"constraints[{c + 1}] cannot hold: {Entry("equals", row, column)} contradicts the structure, the fixed entries or the constraints before it.");
                }
            }
        }
        SizeCheck.RequireFewParameters(_equalities.FreeCount);
    }

    /// <summary>Returns the number of coefficients that the equality has when written out.</summary>
    private long CheckEquality(Equality equality, string key)
    {
        if (equality.Terms.Count == 0)
            throw new InvalidProblemException($"{key} has no terms.");
        RequireFinite($"{key}.equals", equality.Value);
        long coefficients = 0;
        for (int t = 0; t < equality.Terms.Count; t++)
        {
            var (left, right) = equality.Terms[t];
            string term = $"{key}.terms[{t + 1}]";
            RequireShape($"{term}.left", left, null, new Extent(_m, "the plant", "input"));
            RequireShape($"{term}.right", right, new Extent(_q, "the plant", "output"), null);
            RequireFinite($"{term}.left", left);
            RequireFinite($"{term}.right", right);
            int rows = left?.RowCount ?? _m, columns = right?.ColumnCount ?? _q;
            if (rows != equality.Value.RowCount || columns != equality.Value.ColumnCount)
                throw new InvalidProblemException($"{term} is {rows}×{columns}, but equals is {equality.Value.RowCount}×{equality.Value.ColumnCount}. They need the same size.");
            coefficients += (long)(left?.Enumerate().Count(value => value != 0) ?? _m) * (right?.Enumerate().Count(value => value != 0) ?? _q);
        }
        return coefficients;
    }

    /// <summary>(LKM)[row, column] = Σ L[row, i]·K[i, j]·M[j, column].</summary>
    private IEnumerable<Term> Coefficients(EqualityTerm term, int row, int column)
    {
        for (int i = 0; i < _m; i++)
        {
            double left = term.Left?.At(row, i) ?? (i == row ? 1 : 0);
            for (int j = 0; left != 0 && j < _q; j++)
            {
                double right = term.Right?.At(j, column) ?? (j == column ? 1 : 0);
                if (right != 0)
                    yield return new Term(i * _q + j, left * right);
            }
        }
    }

    private Bound[] Bounds(double[] offset, Directions free)
    {
        if (_problem.Lower is null && _problem.Upper is null)
            return [];
        var rowsOfZ = new double[]?[_m * _q];
        for (int d = 0; d < free.Count; d++)
        {
            for (int at = free.Offsets[d]; at < free.Offsets[d + 1]; at++)
                (rowsOfZ[free.Entries[at]] ??= new double[free.Count])[d] = free.Values[at];
        }

        List<Bound> bounds = [];
        for (int entry = 0; entry < _m * _q; entry++)
        {
            var (lower, upper) = Range(_problem, entry / _q, entry % _q);
            if (rowsOfZ[entry] is not { } row)
            {
                double value = _sign * offset[entry], allowed = Math.Clamp(value, lower, upper);
                if (Math.Abs(value - allowed) > 1e-12 * Math.Abs(value))
                    throw OutOfBounds(entry / _q, entry % _q, value, "constraints");
                offset[entry] = _sign * allowed;
                continue;
            }
            (lower, upper) = _sign > 0 ? (lower, upper) : (-upper, -lower);
            if (lower >= -Limits.Magnitude)
                bounds.Add(new Bound(entry, false, lower, Array.ConvertAll(row, value => -value), offset[entry] - lower));
            if (upper <= Limits.Magnitude)
                bounds.Add(new Bound(entry, true, upper, row, upper - offset[entry]));
        }
        return [.. bounds];
    }

    private InvalidProblemException OutOfBounds(int i, int j, double value, string cause)
    {
        var (lower, upper) = Range(_problem, i, j);
        return new($"{Entry(value < lower ? "lower" : "upper", i, j)} is {Exact(value < lower ? lower : upper)}, but {Entry("K", i, j)} is held at {Exact(value)} by {cause}.");
    }
}

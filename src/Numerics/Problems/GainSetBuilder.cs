using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;
using static Gainsmith.Numerics.Problems.MatrixChecks;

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

    /// <param name="problem">The problem.</param>
    /// <param name="scaled">Its first plant, which gives the size and the units of K.</param>
    /// <param name="more">Equalities besides those of the problem, on the gain of positive feedback.</param>
    /// <exception cref="InvalidProblemException">No gain meets all that is asked.</exception>
    public static GainSet Build(Problem problem, Plant scaled, params Equality[] more)
    {
        double[] units = StateScaling.GainUnits(scaled);
        var builder = new GainSetBuilder(problem, scaled, units);
        builder.CheckShapes();
        builder.FixEntries();
        builder.AddEqualities();
        if (more.Any(equality => Equalities.AddTo(builder._equalities, equality, builder._m, builder._q, sign: 1) is not null))
            throw Contradiction(null, "The equalities contradict each other.");
        var (offset, free) = builder._equalities.Solution();
        var gains = new GainSet(scaled.Inputs, scaled.Outputs, offset, free, builder.Bounds(offset, free), units);
        return gains.Confine(new double[gains.Count])
            ? gains with { Freedom = StateFreedom.Of(gains, problem.Controller?.Order ?? 0) }
            : throw Contradiction("lower", "and upper contradict the constraints: no gain within the bounds meets every equality.");
    }

    public static void RequireGainShape(string key, Matrix<double>? gain, Problem problem)
    {
        Sizes sizes = Sizes.OfModels(problem).First();
        Extent OfPlant(Extent extent) => extent.Noun is "input" or "output" ? extent with { Owner = "the plant" } : extent;
        RequireShape(key, gain, OfPlant(sizes[Dimension.GainRows]), OfPlant(sizes[Dimension.GainColumns]));
    }

    /// <summary>The user's bounds on an entry, infinite where open.</summary>
    public static (double Lower, double Upper) Range(Problem problem, int i, int j) => (
        problem.Lower?.At(i, j) is { } lower and not double.NaN ? lower : double.NegativeInfinity,
        problem.Upper?.At(i, j) is { } upper and not double.NaN ? upper : double.PositiveInfinity);

    /// <summary>The value at which the structure, the fixed entries or the bounds hold an entry; NaN where it is free.</summary>
    /// <exception cref="InvalidProblemException">They contradict each other.</exception>
    public static double HeldValue(Problem problem, int i, int j)
    {
        var (lower, upper) = Range(problem, i, j);
        if (lower > upper || lower > Limits.Magnitude || upper < -Limits.Magnitude)
            throw OfKey(Entry("lower", i, j), $"is {Exact(lower)} and {Entry("upper", i, j)} is {Exact(upper)}. No gain lies between them.");
        double value = problem.Fixed?.At(i, j) ?? double.NaN;
        if (problem.Structure?.At(i, j) == 0)
        {
            if (Math.Abs(value) > 0)
                throw OfKey(Entry("fixed", i, j), $"is {Exact(value)}, but structure forces that entry to zero.");
            value = 0;
        }
        if (value < lower || value > upper)
            throw OutOfBounds(problem, i, j, value, problem.Structure?.At(i, j) == 0 ? "structure" : "fixed");
        return lower == upper ? lower : value;
    }

    private void CheckShapes()
    {
        foreach (MatrixKey key in Keys.Matrices.Where(key => !key.PerModel))
        {
            RequireGainShape(key.Name, key.Get(_problem), _problem);
            RequireFinite(key.Name, key.HasGaps ? null : key.Get(_problem));
        }
        RequireFinite("fixed", _problem.Fixed, allowNaN: true);
    }

    private void FixEntries()
    {
        for (int i = 0; i < _m; i++)
        {
            for (int j = 0; j < _q; j++)
            {
                double value = HeldValue(_problem, i, j);
                if (!double.IsNaN(value))
                    _equalities.Fix(i * _q + j, _sign * value);
            }
        }
    }

    private void AddEqualities()
    {
        long coefficients = 0;
        for (int c = 0; c < _problem.Constraints.Count; c++)
            coefficients += Equalities.Check(_problem.Constraints[c], $"constraints[{c + 1}]", _m, _q);
        if (coefficients > Limits.EqualityCoefficients)
            throw new InvalidProblemException($"The constraints have {Count(coefficients, "coefficient")}. The limit is {Count(Limits.EqualityCoefficients, "coefficient")}.");

        for (int c = 0; c < _problem.Constraints.Count; c++)
        {
            if (Equalities.AddTo(_equalities, _problem.Constraints[c], _m, _q, _sign) is var (row, column))
            {
                throw Contradiction(
                    $"constraints[{c + 1}]",
                    $"cannot hold: {Entry("equals", row, column)} contradicts the structure, the fixed entries or the constraints before it.");
            }
        }
        if (!SizeCheck.MayBeFullState(_problem))
            SizeCheck.RequireFewParameters(_equalities.FreeCount, needsHessian: (_problem.Lower ?? _problem.Upper) is not null);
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
                    throw OutOfBounds(_problem, entry / _q, entry % _q, value, "constraints");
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

    private static InvalidProblemException OutOfBounds(Problem problem, int i, int j, double value, string cause)
    {
        var (lower, upper) = Range(problem, i, j);
        var (key, bound) = value < lower ? ("lower", lower) : ("upper", upper);
        return Contradiction(Entry(key, i, j), $"is {Exact(bound)}, but {Entry("K", i, j)} is held at {Exact(value)} by {cause}.");
    }
}

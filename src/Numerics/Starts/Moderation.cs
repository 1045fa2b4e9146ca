using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>Brings a gain on its way to infinity, or to the edge of stability, back to where little is left to win.</summary>
/// <remarks>
/// It minimizes J plus μ times the logarithms of the pole barriers and of the size of K. At that minimum a tenfold gain,
/// or a tenth of the decay rate, wins about μ. Where the minimum goes as μ falls tells which of the two J falls toward.
/// </remarks>
internal sealed class Moderation
{
    /// <summary>The share of J that is not worth a larger gain or a slower pole.</summary>
    public const double LeftToWin = 1e-4;

    /// <summary>The fall of μ over which the gain is watched, and the change in a logarithm that counts as moving.</summary>
    private const double Probe = 30, Moving = 0.2;

    private const int MaxAttempts = 8;

    /// <summary>The multiple of its typical size from which a gain may be beyond the reach of a light barrier.</summary>
    private const double FarOut = 1e4;

    private readonly Formulation _problem;
    private readonly Evaluator _evaluator;
    private readonly IDescent _newton;
    private readonly LocalSolver _solver;
    private readonly GainNorm _norm;
    private readonly Smoothing _smoothing;
    private readonly double _negligible;
    private readonly int _maxSteps;

    public Moderation(Formulation problem, TypicalSizes sizes, Evaluator evaluator, IDescent newton, LocalSolver solver,
        int maxSteps)
    {
        (_problem, _evaluator, _newton, _solver, _maxSteps) = (problem, evaluator, newton, solver, maxSteps);
        _negligible = TypicalSizes.Negligible * sizes.Cost;
        _norm = new GainNorm(sizes.EntryUnits);
        _smoothing = new Smoothing(problem, evaluator, [.. evaluator.Barriers, _norm]);
    }

    /// <summary>The moderate gain and what J does beyond it; null where rounding or the limit on steps hides that.</summary>
    public (double[] Z, StartEnd End)? Of(double[] extreme, double? ceiling)
    {
        double least = _solver.Cost(extreme), share = 1;
        double[] from = extreme;
        for (int attempt = 0; attempt < MaxAttempts; attempt++, share /= 2)
        {
            double allowance = Math.Max(LeftToWin * least, _negligible), mu = share * allowance;
            if (FromAfar(from, mu) is not { } moderate)
                return null;

            // A gain that the barriers hold back pays about μ for it.
            if (moderate.J < mu / Probe && Size(moderate) < LocalSolver.InfiniteGain)
                return (moderate.Z, StartEnd.Converged);
            Point beyond = Minimum(moderate.Z, mu / Probe) ?? new(extreme, _solver.Cost(extreme), IsMinimum: false);
            least = Math.Min(least, beyond.J);
            if (moderate.J - least <= allowance && !(moderate.J > ceiling * (1 + 1e-9) + _negligible))
                return Ending(moderate, beyond, least <= _negligible ? mu : null);
            from = moderate.Z;
        }
        return null;
    }

    /// <param name="moderate">The minimum at some μ.</param>
    /// <param name="beyond">One at a smaller μ.</param>
    /// <param name="vanishingMu">That first μ, where J tends to zero.</param>
    private (double[] Z, StartEnd End)? Ending(Point moderate, Point beyond, double? vanishingMu)
    {
        if (Math.Log(Size(beyond) / Size(moderate)) > Moving)
            return ((vanishingMu is { } mu ? BelowInfinite(moderate, mu) : moderate).Z, StartEnd.InfiniteGain);
        if (Math.Log(Decay(moderate) / Decay(beyond)) > Moving)
            return (moderate.Z, StartEnd.EdgeOfStability);

        // The gain stays put, so J has a minimum here, and only a flat direction led the descent away.
        return beyond.IsMinimum && Minimum(beyond.Z, Smoothing.FinalWeight * Math.Max(beyond.J, _negligible)) is { IsMinimum: true } last
            ? (last.Z, StartEnd.Converged)
            : null;
    }

    /// <summary>Where J tends to zero, a tenfold gain always wins much of it, so the size of the gain has to set the end.</summary>
    private Point BelowInfinite(Point point, double mu)
    {
        for (int decade = 0; decade < 12 && Size(point) > LocalSolver.InfiniteGain; decade++)
            point = Minimum(point.Z, mu *= 10) ?? point;
        return point;
    }

    /// <summary>Far out, rounding hides a light barrier. A heavy one draws the gain in, from where the light one can be felt.</summary>
    private Point? FromAfar(double[] extreme, double mu)
    {
        Point? direct = Minimum(extreme, mu);
        if (direct is not null && Size(direct) < FarOut)
            return direct;
        Point? drawn = Minimum(extreme, 1e3 * mu) is { } inner ? Minimum(inner.Z, mu) : null;
        bool isBetter = drawn is not null && (direct is null || drawn.J < direct.J + mu * Math.Log(Size(direct) / Size(drawn)));
        return isBetter ? drawn : direct;
    }

    /// <summary>Null where rounding has spoilt the cost that it reached.</summary>
    private Point? Minimum(double[] from, double mu)
    {
        double[] z = [.. from];
        double tolerance = Math.Max(1e-4 * mu / (_solver.Cost(z) + mu), LocalSolver.NewtonTolerance);
        _smoothing.Tighten(mu, _problem.Gains.ToGain(z));
        DescentEnd end = _newton.Run(_smoothing.Objective, z, new Stopping(tolerance, _maxSteps));
        double j = _solver.Cost(z);
        bool isSound = (j < _negligible || _solver.Noise(z) <= LocalSolver.CostNoise) && _solver.Meets(z);
        return isSound ? new(z, j, end == DescentEnd.Converged) : null;
    }

    /// <summary>With feedthrough, a finite K next to a singular I − KD acts as an infinite one.</summary>
    private double Size(Point point)
    {
        double[] k = _problem.Gains.ToGain(point.Z);
        return Math.Sqrt(_problem.Plants.Select(plant => plant.Effective(k).ToRowMajorArray()).Append(k).Max(gain => _norm.Value(gain)));
    }

    private double Decay(Point point) => -_evaluator.Growth(_problem.Gains.ToGain(point.Z));

    private sealed record Point(double[] Z, double J, bool IsMinimum);
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>Where a descent in extended precision ended.</summary>
/// <param name="Z">The parameters.</param>
/// <param name="J">Their cost.</param>
/// <param name="Error">Its rounding error.</param>
/// <param name="GainError">The <see cref="Accuracy.GainChange"/> that is left to the minimum, as far as it can be seen.</param>
internal sealed record RefinedGain(double[] Z, double J, double Error, double GainError);

/// <summary>Finishes a descent that double precision cannot be trusted to have finished. One thread uses it.</summary>
/// <remarks>
/// The poles of a plant in SI units can span so many decades that J is flat to rounding over a wide range of gains.
/// Newton steps on a precise gradient still find the minimum, and their length tells how far from it a gain is.
/// </remarks>
internal sealed class Refinement(Formulation problem, TypicalSizes sizes, Evaluator plain, Minimizer newton)
{
    /// <summary>A step this small leaves nothing to do. It is far below what is promised, since a Hessian may hide part of it.</summary>
    private const double Settled = 1e-8;

    private const int MaxSteps = 300, MaxWholeSteps = 12;

    /// <summary>
    /// The work of an evaluation in extended precision, in those of double precision, and what each doubling step adds.
    /// </summary>
    private const int Expense = 30, DoublingExpense = 10;

    private readonly double _smallestGain = 1e-6 * sizes.EntryUnits.Min();
    private Minimizer? _graded;

    /// <summary>The steps in extended precision, which the plain descent does not count.</summary>
    public long Steps => _graded?.Steps ?? 0;

    /// <summary>
    /// Their work, which the budget of starts has to know: a very stiff loop makes each a thousand times as dear.
    /// </summary>
    public long Evaluations { get; private set; }

    private Evaluator Refined => field ??= new(problem, problem.Poles, Precision.Refined);

    private Evaluator Extended => field ??= new(problem, problem.Poles, Precision.Extended);

    /// <summary>J in extended precision, and what error is left.</summary>
    public (double J, double Error) Cost(double[] z)
    {
        Refined.Stop = newton.Stop;
        double[] k = problem.Gains.ToGain(z);
        return Refined.CostWithError(k);
    }

    /// <summary>Whether the Newton step in double precision, which at a minimum is all rounding, leaves z where it is.</summary>
    public bool IsSettled(double[] z) => Remaining(newton, plain.Mean, z) <= 10 * Settled;

    /// <summary>Null where z is not stable after all.</summary>
    /// <param name="from">A gain near a minimum, or where rounding ended a descent.</param>
    /// <param name="onBarriers">Whether the minimum is that of a barrier path: at the limit on the poles, or of the worst model.</param>
    /// <param name="hessianHolds">Whether the Hessian in double precision is likely to serve.</param>
    public RefinedGain? Finish(double[] from, bool onBarriers, bool hessianHolds)
    {
        Refined.Stop = newton.Stop;
        double[] z = [.. from];
        double left = double.PositiveInfinity;
        long before = _graded?.Evaluations ?? 0;
        bool affordsExtended = Accuracy.AffordsExtended(problem);
        if (!affordsExtended || (hessianHolds && !onBarriers))
            left = onBarriers ? FollowBarriers(newton, Refined, z) : Polish(newton, Refined.Mean, z, descend: !affordsExtended);
        if (affordsExtended && !(left <= Settled))
        {
            _graded ??= new Minimizer(problem.Gains, new GradedNewton(problem.Gains));
            (_graded.Observer, _graded.History, _graded.Stop, Extended.Stop) = (newton.Observer, newton.History, newton.Stop, newton.Stop);
            left = onBarriers ? FollowBarriers(_graded, Extended, z) : Polish(_graded, Extended.Mean, z, descend: true);
        }
        var (j, error) = Cost(z);
        int doublings = double.IsFinite(j) ? Refined.Measures.Max(measure => (measure as PreciseEnergy)?.Doublings ?? 0) : 0;
        Evaluations += (Expense + DoublingExpense * doublings) * ((_graded?.Evaluations ?? 0) - before);
        return double.IsFinite(j) ? new(z, j, error, double.IsNaN(left) ? 1 : Math.Min(left, 1)) : null;
    }

    /// <summary>Descends while J shows it, and then takes whole steps while they shrink. Returns the size of the last.</summary>
    private double Polish(Minimizer minimizer, IObjective f, double[] z, bool descend)
    {
        if (descend)
            minimizer.Run(f, z, new Stopping(1e-15, MaxSteps, Polish: false));
        double left = Remaining(minimizer, f, z);
        for (int step = 0; step < MaxWholeSteps && left > Settled && minimizer.TakeWholeStep(f, z); step++)
        {
            double before = left;
            left = Remaining(minimizer, f, z);
            if (!descend && !(left < 0.1 * before))
                break;
        }
        return left;
    }

    /// <summary>Where J is flat, a light barrier still moves K far. So μ falls until K stays put. Returns its last move.</summary>
    private double FollowBarriers(Minimizer minimizer, Evaluator evaluator, double[] z)
    {
        var smoothing = new Smoothing(problem, evaluator, problem.Poles.IsLimit ? evaluator.Barriers : []);
        double j = evaluator.Cost(problem.Gains.ToGain(z)), moved = 1;
        for (double weight = Smoothing.FinalWeight; weight > 1e-19 && moved > Accuracy.Gain / 10 && double.IsFinite(j); weight /= 100)
        {
            double[] next = [.. z], before = problem.Gains.ToGain(z);
            smoothing.Tighten(weight * j, before);
            if (!(Polish(minimizer, smoothing.Objective, next, descend: true) <= Accuracy.Gain))
                break;
            next.CopyTo(z, 0);
            double[] after = problem.Gains.ToGain(z);
            Vectors.AddScaled(before, -1, after);
            moved = weight < Smoothing.FinalWeight ? Accuracy.GainChange(after, before, _smallestGain) : 1;
        }
        return moved;
    }

    private double Remaining(Minimizer minimizer, IObjective f, double[] z) => z.Length == 0 ? 0
        : minimizer.StepInGain(f, z) is { } change ? Accuracy.GainChange(problem.Gains.ToGain(z), change, _smallestGain)
        : double.PositiveInfinity;
}

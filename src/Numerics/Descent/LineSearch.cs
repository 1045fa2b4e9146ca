using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>A step that a line search took: its length, the value it reached, and whether it met the edge of the domain.</summary>
internal readonly record struct Step(double Length, double Value, int Trials, bool Blocked)
{
    public bool Taken => Length > 0;
}

/// <summary>Searches along z + t·d. An unstable gain has an infinite value, so no step leaves the stable set.</summary>
/// <remarks>After a step is taken, z is the new point and the objective was last evaluated there.</remarks>
internal sealed class LineSearch(GainSet gains)
{
    private const int MaxTrials = 60;

    private readonly double[] _trial = new double[gains.Count], _gain = new double[gains.Offset.Length];

    public long Evaluations { get; private set; }

    public double Evaluate(IObjective f, ReadOnlySpan<double> z)
    {
        Evaluations++;
        gains.ToGain(z, _gain);
        return f.Value(_gain);
    }

    /// <summary>Algorithm 1, with the paper's α = 0.2 and β = 0.1.</summary>
    public Step Backtrack(IObjective f, Span<double> z, ReadOnlySpan<double> d, double value, double slope)
    {
        bool blocked = false;
        double t = 1;
        for (int trials = 1; trials <= MaxTrials && IsResolvable(t * slope, value); trials++, t *= 0.1)
        {
            double reached = Try(f, z, d, t);
            if (reached < value + 0.2 * t * slope)
                return Take(z, new Step(t, reached, trials, blocked));
            blocked |= double.IsInfinity(reached);
        }
        return default;
    }

    /// <summary>Backtracks from t by interpolation; where t is accepted and the slope is still steep, triples it instead, up to reach·t.</summary>
    public Step Adapt(IObjective f, Span<double> z, ReadOnlySpan<double> d, double value, double slope, double t, double reach)
    {
        bool blocked = false;
        for (int trials = 1; trials <= MaxTrials && IsResolvable(t * slope, value); trials++)
        {
            double reached = Try(f, z, d, t), share = (reached - value) / (t * slope);
            if (share > 1e-3)
            {
                var step = new Step(t, reached, trials, blocked);
                // On a quadratic, the step gains 1 − t/2 of what its slope promises; next to a pole of J, a whole step gains two thirds.
                return Take(z, trials == 1 && share > 1 - 0.36 * t ? Extend(f, z, d, step, reach) : step);
            }
            blocked |= double.IsInfinity(reached);
            t *= double.IsInfinity(reached) ? 0.25 : Math.Clamp(0.5 / (1 - share), 0.25, 0.5);
        }
        return default;
    }

    /// <summary>Takes the whole step unless the value rises by more than rounding, which by then hides any fall.</summary>
    public Step Polish(IObjective f, Span<double> z, ReadOnlySpan<double> d, double value)
    {
        double reached = Try(f, z, d, 1);
        return reached <= value + 1e-12 * Math.Abs(value) ? Take(z, new Step(1, reached, 1, false)) : default;
    }

    /// <summary>Leaves a saddle along ±d, where dᵀHd = −1.</summary>
    public Step Escape(IObjective f, Span<double> z, Span<double> d, double value)
    {
        double t = Math.Sqrt(Math.Abs(value));
        for (int trials = 1; trials <= MaxTrials && t * t > 1e-9 * Math.Abs(value); trials++)
        {
            if (Try(f, z, d, t) is var reached && reached < value - 0.05 * t * t)
                return Take(z, new Step(t, reached, trials, false));
            Vectors.Scale(d, -1);
            t *= trials % 2 == 0 ? 0.25 : 1;
        }
        return default;
    }

    private static bool IsResolvable(double change, double value) => -change > 2e-16 * Math.Abs(value);

    private Step Extend(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> d, Step step, double reach)
    {
        double longest = Math.Min(gains.LongestStep(z, d), reach * step.Length);
        while (step.Length < longest)
        {
            double t = Math.Min(3 * step.Length, longest), reached = Try(f, z, d, t);
            if (!(reached < step.Value))
                return step with { Value = Try(f, z, d, step.Length), Trials = step.Trials + 1 };
            step = step with { Length = t, Value = reached, Trials = step.Trials + 1 };
        }
        return step;
    }

    private double Try(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> d, double t)
    {
        z.CopyTo(_trial);
        Vectors.AddScaled(_trial, t, d);
        return gains.Confine(_trial) ? Evaluate(f, _trial) : double.PositiveInfinity;
    }

    private Step Take(Span<double> z, Step step)
    {
        _trial.CopyTo(z);
        return step;
    }
}

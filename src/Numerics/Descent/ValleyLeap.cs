using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>Speeds a descent along a narrow curved valley, where no straight step that lowers J can be long.</summary>
/// <remarks>
/// A secant predictor with a Newton corrector, as in continuation: leap on along the recent path, even uphill,
/// and descend from there. The leap counts only if that ends below where it began.
/// </remarks>
internal sealed class ValleyLeap(GainSet gains, INewtonRule newton, LineSearch line)
{
    /// <summary>A descent that is longer than this is taken to be in a valley. It then leaps once in every period.</summary>
    private const int FirstStep = 40, Period = 4;

    private const int MaxCorrections = 8;

    /// <summary>The length of a leap as a multiple of the recent path, after a success; and the cut after a failure.</summary>
    private const double Growth = 1.5, Cut = 0.3;

    private readonly double[] _origin = new double[gains.Count], _trial = new double[gains.Count];
    private readonly double[] _entryGradient = new double[gains.Offset.Length], _g = new double[gains.Count], _d = new double[gains.Count];
    private double _reach;

    /// <summary>Follows a descent, and says whether it is time to leap.</summary>
    public bool IsDue(int steps, ReadOnlySpan<double> z)
    {
        if (steps == FirstStep - Period || (steps > FirstStep && _reach < 0.01))
        {
            z.CopyTo(_origin);
            _reach = Growth;
            return false;
        }
        return steps >= FirstStep && steps % Period == 0;
    }

    /// <summary>Moves z if the leap succeeds. Either way, f was last evaluated at z.</summary>
    public Step Try(IObjective f, Span<double> z, double value)
    {
        for (int i = 0; i < z.Length; i++)
            _trial[i] = z[i] + _reach * (z[i] - _origin[i]);
        double reached = gains.Confine(_trial) ? line.Evaluate(f, _trial) : double.PositiveInfinity;
        int trials = 1;
        for (int step = 0; step < MaxCorrections && double.IsFinite(reached) && !(reached < value); step++)
        {
            f.Gradient(_entryGradient);
            gains.Free.Reduce(_entryGradient, _g);
            newton.Direction(f, _trial, _g, _d);
            double slope = Vectors.Dot(_g, _d);
            Step correction = line.Adapt(f, _trial, _d, reached, slope, Math.Min(1, 2.5 * Math.Abs(reached / slope)), reach: 9);
            if (!correction.Taken)
                break;
            (reached, trials) = (correction.Value, trials + correction.Trials);
        }

        if (!(reached < value))
        {
            _reach *= Cut;
            line.Evaluate(f, z);
            return new Step(0, value, trials, false);
        }
        z.CopyTo(_origin);
        _trial.CopyTo(z);
        _reach = Growth;
        return new Step(1, reached, trials, false);
    }
}

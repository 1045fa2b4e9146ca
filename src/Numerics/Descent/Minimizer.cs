using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

internal enum DescentEnd
{
    /// <summary>At a local minimum.</summary>
    Converged,

    /// <summary>Rounding hides any further decrease, though the derivatives promise one.</summary>
    Stalled,

    /// <summary>Out of steps.</summary>
    StepLimit,

    /// <summary>The caller's condition ended it.</summary>
    Interrupted,
}

/// <summary>When a descent ends.</summary>
/// <param name="Tolerance">For <see cref="Method.Newton"/>, on the Newton decrement gᵀH⁻¹g over the value; else on ‖ΔK‖.</param>
/// <param name="MaxSteps">The most steps.</param>
/// <param name="Interrupt">Asked after each step; true ends the descent.</param>
/// <param name="Polish">Whether to take the last Newton step, which doubles the digits of z.</param>
/// <param name="Reach">The most that a line search may lengthen a Newton step, as a factor.</param>
internal readonly record struct Stopping(double Tolerance, int MaxSteps, Func<Step, bool>? Interrupt = null, bool Polish = true, double Reach = 1024);

/// <summary>Descends on any objective over the allowed gains. One thread uses it at a time, and a step allocates nothing.</summary>
internal sealed class Minimizer : IDescent
{
    /// <summary>A relative decrement below this is a minimum for every purpose, even if no step can confirm it.</summary>
    private const double NoiseLevel = 1e-7;

    private readonly GainSet _gains;
    private readonly INewtonRule _newton;
    private readonly IDirectionRule _rule;
    private readonly LineSearch _line;
    private readonly ValleyLeap _valley;
    private readonly AcrossFreedom? _across;
    private readonly double[] _entryGradient, _g, _d, _downhill;

    public Minimizer(GainSet gains, Method method, double? floor, bool matrixFree)
        : this(gains, NewtonRule(gains, method == Method.Newton ? floor : null, matrixFree))
    {
        _rule = method switch
        {
            Method.NewtonFull => new FullNewton(gains, floor ?? 1e-9),
            Method.Gradient => new ProjectedGradient(gains),
            _ => _newton,
        };
    }

    public Minimizer(GainSet gains, INewtonRule newton)
    {
        (_gains, _newton, _rule) = (gains, newton, newton);
        _line = new LineSearch(gains);
        _across = gains.Freedom is { } freedom ? new AcrossFreedom(gains, freedom) : null;
        _valley = new ValleyLeap(gains, _newton, _line);
        (_entryGradient, _g, _d, _downhill) = (new double[gains.Offset.Length], new double[gains.Count], new double[gains.Count], new double[gains.Count]);
    }

    public IIterationObserver? Observer { get; set; }

    public CancellationToken Stop { get; set; }

    public List<Iterate>? History { get; set; }

    public double Value { get; private set; }

    /// <summary>The gradient at z.</summary>
    public ReadOnlySpan<double> Gradient => _g;

    /// <summary>Whether the Hessian was indefinite where the last step began.</summary>
    public bool WasIndefinite { get; private set; }

    public long Steps { get; private set; }

    public long Evaluations => _line.Evaluations;

    public DescentEnd Run(IObjective f, Span<double> z, Stopping stopping)
    {
        f = _across?.Of(f) ?? f;
        var step = new Step(0, Value = _line.Evaluate(f, z), 0, false);
        double smallest = 1e-20 * Math.Abs(Value);
        if (!double.IsFinite(Value))
            return DescentEnd.Stalled;
        Differentiate(f, step);
        for (int steps = 0; _gains.Count > 0; steps++)
        {
            Stop.ThrowIfCancellationRequested();
            bool indefinite = _rule.Direction(f, z, _g, _d), mayStep = steps < stopping.MaxSteps;
            double slope = Vectors.Dot(_g, _d), size = Math.Abs(Value) + smallest;
            bool stationary = _rule == _newton ? Math.Abs(slope) <= stopping.Tolerance * size : StepNorm() <= stopping.Tolerance;
            if (!stationary && !mayStep)
                return DescentEnd.StepLimit;

            step = stationary ? default
                : _rule == _newton ? _line.Adapt(f, z, _d, Value, slope, FirstLength(step, slope, size), stopping.Reach)
                : _line.Backtrack(f, z, _d, Value, slope);
            if (!step.Taken && IsSaddle(f, z, refresh: !stationary))
            {
                if (!mayStep)
                    return DescentEnd.StepLimit;
                step = _line.Escape(f, z, _downhill, Value);
            }
            if (!step.Taken)
                return Finish(f, z, stationary, size, stopping.Polish && mayStep);
            Advance(f, step, indefinite);
            if (_rule == _newton && _valley.IsDue(steps, z) && steps + 1 < stopping.MaxSteps)
                steps += Leap(f, z) ? 1 : 0;
            if (stopping.Interrupt?.Invoke(step) == true)
                return DescentEnd.Interrupted;
        }
        return DescentEnd.Converged;
    }

    /// <summary>The Newton step from z as a change of K, which tells how far the minimum is. Null where f is not finite.</summary>
    public double[]? StepInGain(IObjective f, ReadOnlySpan<double> z)
    {
        f = _across?.Of(f) ?? f;
        if (!double.IsFinite(Value = _line.Evaluate(f, z)))
            return null;
        f.Gradient(_entryGradient);
        _gains.Free.Reduce(_entryGradient, _g);
        WasIndefinite = _newton.Direction(f, z, _g, _d);
        double[] change = new double[_entryGradient.Length];
        _gains.Free.AddTo(_d, change);
        return change;
    }

    /// <summary>Takes the step of <see cref="StepInGain"/> whole, where J is too flat to judge it; false if J rises.</summary>
    public bool TakeWholeStep(IObjective f, Span<double> z)
    {
        f = _across?.Of(f) ?? f;
        Step step = _line.Polish(f, z, _d, Value);
        if (step.Taken)
            Advance(f, step, indefinite: false);
        return step.Taken;
    }

    private static INewtonRule NewtonRule(GainSet gains, double? floor, bool matrixFree) =>
        matrixFree ? new KrylovNewton(gains, floor ?? 1e-13) : new ReducedNewton(gains, floor ?? 1e-13);

    /// <summary>J is not negative, so a step that promises far more than all of it is too long; so is one far longer than the last.</summary>
    private static double FirstLength(Step last, double slope, double size) =>
        Math.Min(Math.Min(1, last.Taken ? 8 * last.Length : 1), 2.5 * size / Math.Abs(slope));

    /// <summary>Whether J curves down from z. Leaves the Newton step in d, whatever the method.</summary>
    private bool IsSaddle(IObjective f, Span<double> z, bool refresh)
    {
        if (refresh)
        {
            _line.Evaluate(f, z);
            f.Gradient(_entryGradient);
        }
        if (_rule != _newton)
            _newton.Direction(f, z, _g, _d);
        return _newton.TryNegativeCurvature(f, _downhill);
    }

    private DescentEnd Finish(IObjective f, Span<double> z, bool stationary, double size, bool polish)
    {
        double decrement = Math.Abs(Vectors.Dot(_g, _d));
        if (!stationary)
            return decrement <= NoiseLevel * size ? DescentEnd.Converged : DescentEnd.Stalled;
        if (polish && _rule == _newton && decrement > 1e-24 * size && _line.Polish(f, z, _d, Value) is { Taken: true } step)
            Advance(f, step, indefinite: false);
        return DescentEnd.Converged;
    }

    private bool Leap(IObjective f, Span<double> z)
    {
        Step leap = _valley.Try(f, z, Value);
        if (leap.Taken)
            Advance(f, leap, indefinite: true);
        else
            f.Gradient(_entryGradient);
        return leap.Taken;
    }

    private void Advance(IObjective f, Step step, bool indefinite)
    {
        (Value, WasIndefinite) = (step.Value, indefinite);
        Steps++;
        Differentiate(f, step);
        Observer?.Stepped(Vectors.Norm(_g), step.Trials, indefinite);
    }

    private void Differentiate(IObjective f, Step step)
    {
        f.Gradient(_entryGradient);
        _gains.Free.Reduce(_entryGradient, _g);
        if (step.Taken || History?.Count == 0)
            History?.Add(new Iterate(Value, Vectors.Norm(_g), step.Length, step.Trials));
    }

    /// <summary>‖ΔK‖, for ΔK = Zd.</summary>
    private double StepNorm()
    {
        Array.Clear(_entryGradient);
        _gains.Free.AddTo(_d, _entryGradient);
        return Vectors.Norm(_entryGradient);
    }
}

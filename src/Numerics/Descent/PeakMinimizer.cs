using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>Descends on a smooth objective plus the peaks that count as costs, within the limits on other peaks.</summary>
/// <remarks>
/// This is sequential quadratic programming with the exact Hessian of the Lagrangian, so ties keep Newton's rate. A weight
/// ν on the relative step stands for a trust region. The limits are an exact penalty, which grows while it is too light.
/// So a descent may begin beyond them, and where it cannot get within, it ends as near as it can.
/// </remarks>
internal sealed class PeakMinimizer : IDescent
{
    /// <summary>A limit is aimed at from just inside.</summary>
    private const double Aim = 1 - 1e-9;

    /// <summary>The heaviest penalty, as a multiple of the objective.</summary>
    private const double HeaviestPenalty = 1e7;

    private const double LeastNu = 1e-12;

    private readonly int _p;
    private readonly GainSet _gains;
    private readonly double[] _units, _k, _entryGradient, _g, _lagrangian, _d, _correction, _trial, _further, _safe;
    private readonly PeakTerm[] _terms;
    private readonly PeakTerm? _limits;
    private readonly PeakPieces _pieces, _trialPieces;
    private readonly PeakProgram _program;
    private readonly LagrangianHessian _hessian;
    private double _nu, _progress, _reach, _excess, _safeValue, _negligible;
    private bool _isFresh;

    public PeakMinimizer(Formulation problem, Evaluator evaluator, double[] units)
    {
        (_gains, _p, _units) = (problem.Gains, problem.Gains.Count, units);
        double weights = evaluator.PeakCosts.Sum(peak => peak.Weight);
        PeakTerm[] costs = problem.WorstCase && weights > 0
            ? [new(evaluator.PeakCosts, 0)]
            : Array.ConvertAll(evaluator.PeakCosts, peak => new PeakTerm([peak], 0) { Factor = 1 / weights });
        _limits = evaluator.PeakLimits.Length > 0 ? new(evaluator.PeakLimits, Aim) : null;
        _terms = _limits is null ? costs : [.. costs, _limits];
        (_pieces, _trialPieces) = (new(_terms, _gains.Free), new(_terms, _gains.Free));
        (_program, _hessian) = (new(_gains, _terms), new(_p));
        (_k, _entryGradient) = (new double[_gains.Offset.Length], new double[_gains.Offset.Length]);
        (_g, _lagrangian, _d, _correction) = (new double[_p], new double[_p], new double[_p], new double[_p]);
        (_trial, _further, _safe) = (new double[_p], new double[_p], new double[_p]);
        Reset(1);
    }

    public IIterationObserver? Observer { get; set; }

    public CancellationToken Stop { get; set; }

    public List<Iterate>? History { get; set; }

    public double Value { get; private set; }

    public long Steps { get; private set; }

    public long Evaluations { get; private set; }

    /// <summary>Whether the gain at hand is within the limits.</summary>
    public bool IsWithin { get; private set; }

    /// <summary>The penalty of the last gain that was tried.</summary>
    private double Penalty => _limits is null ? 0 : _limits.Factor * (_excess - Aim);

    /// <summary>The share of the value that rounding hides. A penalty magnifies that of its peaks.</summary>
    private double Rounding => Math.Min(1e-13 * (1 + (_limits?.Factor ?? 0) / _program.Size), 1e-9);

    /// <summary>
    /// Begins a start, with a first penalty as a multiple of the objective. Later descents go on from what it learns.
    /// </summary>
    public void Reset(double penalty)
    {
        (_isFresh, _nu, _progress, _reach) = (true, 1, 0.1, 0.1);
        _limits?.Factor = penalty;
    }

    public DescentEnd Run(IObjective f, Span<double> z, Stopping stopping)
    {
        _safeValue = double.PositiveInfinity;
        if (!Begin(f, z))
            return DescentEnd.Stalled;
        try
        {
            long last = Steps + stopping.MaxSteps;
            DescentEnd end = Descend(f, z, stopping, last);

            // The sweeps may have missed a summit, which the descent then knows of.
            for (int proofs = 0; proofs < 4 && stopping.Polish && end != DescentEnd.Interrupted && Disproves(f, z); proofs++)
                end = Descend(f, z, stopping, last);
            if (IsWithin || _limits is null)
                return end;

            // A descent that ends early is a little beyond its limits.
            _limits.Factor = Math.Min(100 * _limits.Factor, HeaviestPenalty * _program.Size);
            Accept(f, z);
            Descend(f, z, new(stopping.Tolerance, 0, _ => IsWithin), end == DescentEnd.Converged || stopping.MaxSteps == 0 ? 0
                : Steps + 12);
            return IsWithin || double.IsInfinity(_safeValue) ? end : DescentEnd.Stalled;
        }
        finally
        {
            if (!IsWithin && double.IsFinite(_safeValue))
            {
                _safe.CopyTo(z);
                (IsWithin, Value) = (true, _safeValue);
            }
        }
    }

    /// <summary>
    /// The gradient and the Hessian of the Lagrangian at a minimum, and a curvature across its ties, in the parameters.
    /// </summary>
    public (double[] Gradient, double[] Hessian, double[] Across) Derivatives(IObjective f, double[] z)
    {
        Reset(1e3);
        (_progress, _reach, _nu) = (1e-9, 1e-6, 1e-6);
        for (int pass = 0; pass < 2 && Begin(f, z); pass++)
        {
            Model(f, z);
            _hessian.Factor(_nu, 1e3, _program.Factor);
        }
        double[] Unscaled(double[] h) =>
            Vectors.Generate(h.Length, at => h[at] * _program.Size / (_program.Scale[at / _p] * _program.Scale[at % _p]));
        return ([.. _lagrangian], Unscaled(_hessian.H), Unscaled(_hessian.Across));
    }

    private bool Begin(IObjective f, ReadOnlySpan<double> z)
    {
        if (!double.IsFinite(Accept(f, z)))
            return false;
        if (!_isFresh)
            return true;
        double objective = Math.Abs(Value - Penalty) + 1e-200;
        (_isFresh, _negligible) = (false, 1e-14 * objective);
        _limits?.Factor *= objective;
        Accept(f, z);
        Rescale(z);
        Array.Clear(_hessian.H);
        Array.Clear(_hessian.Across);
        _hessian.Factor(1, 0, _program.Factor);
        return true;
    }

    private DescentEnd Descend(IObjective f, Span<double> z, Stopping stopping, long lastStep)
    {
        double earlierExcess = double.PositiveInfinity;
        for (int idle = 0, steps = 1; _p > 0 && idle < 60; steps++)
        {
            Stop.ThrowIfCancellationRequested();
            bool isPenaltyLight = Model(f, z);
            if (History?.Count == 0)
                History.Add(new(Value, Vectors.Norm(_lagrangian), 0, 0));
            double first = Propose(z), firstNu = _nu, tolerance = Math.Max(stopping.Tolerance, 10 * Rounding);
            bool isStationary = first <= tolerance && first * _nu <= 1e-3 * tolerance;
            isStationary &= !isPenaltyLight
                && (IsWithin || first < Rounding || Penalty > 1e3 * stopping.Tolerance * _program.Size);
            if (Steps >= lastStep)
                return isStationary ? DescentEnd.Converged : DescentEnd.StepLimit;
            Step step = !isStationary ? Search(f, z, first) : stopping.Polish ? Escape(f, z) : default;
            if (isStationary && !step.Taken)
            {
                (_nu, _reach) = (firstNu, _progress);
                Accept(f, z);
                return DescentEnd.Converged;
            }
            if (!step.Taken)
            {
                (_nu, idle) = (firstNu, idle + 1);
                if (Rises(f, z) || (isPenaltyLight && !IsWithin))
                    continue;

                // No step confirms what is promised. That is a minimum if even a long step promises little.
                _nu = Math.Min(_nu, 1e-2);
                return Propose(z) <= Math.Max(1e-7, tolerance) ? DescentEnd.Converged : DescentEnd.Stalled;
            }
            _trial.CopyTo(z);
            Accept(f, z);
            Steps++;
            History?.Add(new(Value, Vectors.Norm(_lagrangian), step.Length, step.Trials));
            Observer?.Stepped(Vectors.Norm(_lagrangian), step.Trials, _hessian.IsIndefinite);
            if (stopping.Interrupt?.Invoke(step) == true)
                return DescentEnd.Interrupted;
            if (steps % 8 != 0 || IsWithin || Penalty < 0.99 * Value)
                continue;

            // Little but the penalty counts any more, and that hardly falls.
            if (_excess - 1 > 0.99 * (earlierExcess - 1))
                return DescentEnd.Converged;
            earlierExcess = _excess;
        }
        return _p == 0 ? DescentEnd.Converged : DescentEnd.Stalled;
    }

    /// <summary>
    /// Forms the model at z. The last Hessian gives the multipliers for the next. Returns whether the penalty had to
    /// grow.
    /// </summary>
    private bool Model(IObjective f, ReadOnlySpan<double> z)
    {
        Differentiate(f, _pieces, _g);
        f.Hessian(_gains.Free, _hessian.H);
        _program.Solve(_pieces, z, _g, 1, _d);
        _g.CopyTo(_lagrangian, 0);
        _program.AddLagrangian(_pieces, Math.Min(_progress, 1e-2), _lagrangian, _hessian.H, _hessian.Across);

        bool isLight = false;
        if (_limits is not null)
        {
            double objective = Math.Abs(Value - Penalty) + _negligible, spare = _program.OnFloor(_terms.Length - 1);
            isLight = spare < 0.3 && _limits.Factor < HeaviestPenalty * objective;
            _limits.Factor *= isLight ? 2.5 : spare > 0.8 && _limits.Factor > objective ? 0.7 : 1;
            Accept(f, z);
        }
        Span<double> old = _correction;
        _program.Scale.CopyTo(old);
        double oldSize = _program.Size;
        Rescale(z);
        for (int at = 0; at < _p * _p; at++)
        {
            double scale = _program.Scale[at / _p] * _program.Scale[at % _p] / _program.Size;
            _hessian.H[at] *= scale;
            _hessian.Across[at] *= scale * oldSize / (old[at / _p] * old[at % _p]);
        }
        return isLight;
    }

    private void Rescale(ReadOnlySpan<double> z)
    {
        _program.Size = Math.Abs(Value) + _negligible;
        for (int i = 0; i < _p; i++)
            _program.Scale[i] = _units[i] + Math.Abs(z[i]);
    }

    private void Differentiate(IObjective f, PeakPieces pieces, Span<double> g)
    {
        f.Gradient(_entryGradient);
        _gains.Free.Reduce(_entryGradient, g);
        pieces.Take(_k, _reach);
    }

    /// <summary>Sets d for the present ν, and returns the share of the value that it promises.</summary>
    private double Propose(ReadOnlySpan<double> z)
    {
        _hessian.Factor(_nu, Math.Clamp(0.5 / _progress, 1, 1e5), _program.Factor);
        return _program.Solve(_pieces, z, _g, 1, _d) + _nu * SquaredLength() / 2;
    }

    private double SquaredLength()
    {
        double sum = 0;
        for (int i = 0; i < _p; i++)
            sum += _d[i] / _program.Scale[i] * (_d[i] / _program.Scale[i]);
        return sum;
    }

    /// <summary>Raises ν until a step keeps a share of its promise. That step's end is then the trial point.</summary>
    private Step Search(IObjective f, ReadOnlySpan<double> z, double promise, int maxTrials = 30)
    {
        bool blocked = false;
        for (int trials = 1; trials <= maxTrials && promise > Rounding; trials++)
        {
            double reached = Try(f, z, _d, 1, _trial), length = 1;
            double Kept() => (Value - reached) / (promise * _program.Size);
            blocked |= double.IsInfinity(reached);
            _reach = double.IsFinite(reached) ? Math.Clamp(3 * (reached - Value) / _program.Size, _reach, 0.2) : _reach;

            // A step along a curved tie leaves it by the square of its length. A stiff step from there goes back onto it.
            for (int corrections = 0; corrections < 5 && Kept() is < 0.6 and > -1e3 && _pieces.All.Count > 0; corrections++)
            {
                Differentiate(f, _trialPieces, _further);
                double hoped = _program.Solve(_trialPieces, _trial, _further, 3, _correction);
                if (Kept() + hoped / promise < Math.Max(0.1, Kept() + 0.1) || !Improves(f, _trial, _correction, 1, ref reached))
                    break;
            }
            for (bool isShort = Kept() > 1.15; isShort && length < 100 && Improves(f, z, _d, 2 * length, ref reached);)
                length *= 2;

            if (Kept() > 0.02)
            {
                _nu = Kept() > 0.6 ? Math.Max(_nu / (trials == 1 ? 4 : 2), LeastNu) : Kept() < 0.25 ? Stiffer(promise, 0.5) : _nu;
                _progress = Math.Clamp(2 * (Value - reached) / _program.Size, 1e-9, 0.2);
                _reach = Math.Max(_progress, _reach / 2);
                return new(length, reached, trials, Blocked: blocked && _nu > 10);
            }

            // A step that fails badly may have found a summit that the sweep at z had missed.
            if (trials > 1 && Kept() is < -1 and > double.NegativeInfinity && Evaluate(f, z) > Value + 1e-9 * _program.Size)
                break;
            _nu = Stiffer(promise, 1);
            promise = Propose(z);
        }
        return default;
    }

    /// <summary>Leaves a saddle along the ties, where the Lagrangian curves down.</summary>
    private Step Escape(IObjective f, ReadOnlySpan<double> z)
    {
        for (double length = 0.2; Math.Abs(length) > 0.01; length /= -2)
        {
            double promise = -_hessian.Least(_d) * length * length / 2;
            if (!(promise > 1e-7))
                break;
            for (int i = 0; i < _p; i++)
                _d[i] *= length * _program.Scale[i];
            if (Search(f, z, promise, maxTrials: 1) is { Taken: true } step)
                return step;
        }
        return default;
    }

    /// <summary>A ν at which the step is shorter, however little ν mattered before.</summary>
    private double Stiffer(double promise, double share) => Math.Max((1.5 + share) * _nu, share * promise / SquaredLength());

    /// <summary>Moves the trial point to the end of a step, if that is lower.</summary>
    private bool Improves(IObjective f, ReadOnlySpan<double> from, double[] step, double length, ref double reached)
    {
        double value = Try(f, from, step, length, _further);
        if (!(value < reached))
            return false;
        reached = value;
        _further.CopyTo(_trial, 0);
        return true;
    }

    private double Try(IObjective f, ReadOnlySpan<double> from, double[] step, double length, double[] to)
    {
        from.CopyTo(to);
        Vectors.AddScaled(to, length, step);
        Evaluations++;
        return _gains.Confine(to) ? Evaluate(f, to) : double.PositiveInfinity;
    }

    private double Evaluate(IObjective f, ReadOnlySpan<double> z)
    {
        _gains.ToGain(z, _k);
        double value = f.Value(_k);
        foreach (PeakTerm term in _terms)
        {
            if (!double.IsFinite(value))
                break;
            value += term == _limits ? term.Factor * ((_excess = term.Level(_k)) - Aim) : term.Factor * term.Level(_k);
        }
        return double.IsNaN(value) ? double.PositiveInfinity : value;
    }

    /// <summary>Makes z the gain at hand, and keeps the best one within the limits.</summary>
    private double Accept(IObjective f, ReadOnlySpan<double> z)
    {
        Value = Evaluate(f, z);
        IsWithin = _excess <= Accuracy.Limit;
        if (IsWithin && Value < _safeValue)
        {
            z.CopyTo(_safe);
            _safeValue = Value;
        }
        return Value;
    }

    private bool Disproves(IObjective f, ReadOnlySpan<double> z)
    {
        Accept(f, z);
        foreach (PeakTerm term in _terms)
        {
            foreach (Peak peak in term.Peaks)
                peak.Prove(_k);
        }
        return Rises(f, z);
    }

    /// <summary>Evaluates the gain at hand again. Returns whether that shows a summit that was missed.</summary>
    private bool Rises(IObjective f, ReadOnlySpan<double> z)
    {
        bool rises = Evaluate(f, z) > Value + 1e-9 * Math.Abs(Value) || (IsWithin && _excess > Accuracy.Limit);
        _safeValue = rises && IsWithin ? double.PositiveInfinity : _safeValue;
        Accept(f, z);
        return rises;
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Formulations;

/// <summary>What is computed with more digits than a double has.</summary>
internal enum Precision
{
    Double,

    /// <summary>Values and gradients.</summary>
    Refined,

    /// <summary>Hessians too.</summary>
    Extended,
}

/// <summary>The goals of a formulation as functions of the gain, on one closed loop for each model. One thread uses it.</summary>
internal sealed class Evaluator
{
    private readonly Formulation _problem;
    private readonly AlgebraicLoop?[] _algebra;
    private readonly ShapeBarrier[] _shapes;

    /// <param name="problem">The formulation.</param>
    /// <param name="poles">The region outside which the costs are infinite.</param>
    /// <param name="precision">The precision.</param>
    public Evaluator(Formulation problem, PoleRegion poles, Precision precision = Precision.Double)
    {
        (_problem, Precision) = (problem, precision);
        _algebra = Array.ConvertAll(problem.Plants, plant => plant.D is null ? null : new AlgebraicLoop(plant.D));
        Loops = Array.ConvertAll(problem.Plants, ClosedLoop.Of);
        Measures = problem.IsHinf ? [] : Array.ConvertAll(problem.Costs, goal => Bind(goal, poles));
        Costs = [.. Measures.Select((measure, i) => OfGain(problem.Costs[i].Model, measure))];
        Weights = Array.ConvertAll(problem.Costs, goal => goal.Weight);
        Mean = problem.IsHinf ? new Constant(0) : MeanOf(Costs, Weights);
        PeakCosts = Array.ConvertAll(problem.PeakCosts, goal => Bind(goal, poles.GrowthLimit));
        _shapes = problem.Poles.HasShape
            ? [.. Loops.Zip(problem.Plants, (loop, plant) => new ShapeBarrier(loop, plant, problem.Poles))] : [];
        Shapes = [.. _shapes.Select((shape, model) => OfGain(model, shape))];
    }

    public Precision Precision { get; }

    public ClosedLoop[] Loops { get; }

    /// <summary>The smooth costs as functions of <see cref="EffectiveGain"/>.</summary>
    public IObjective[] Measures { get; }

    /// <summary>The same as functions of K, unweighted.</summary>
    public IObjective[] Costs { get; }

    public double[] Weights { get; }

    /// <summary>The weighted mean of the smooth costs; 0 where there are none.</summary>
    public IObjective Mean { get; }

    public Peak[] PeakCosts { get; }

    public Peak[] PeakLimits => field ??= Array.ConvertAll(_problem.PeakLimits, goal => Bind(goal, growthLimit: 0));

    /// <summary>The barrier of each model on the shape of the pole region, if it has one.</summary>
    public IObjective[] Shapes { get; }

    public IObjective[] Barriers => field ??=
        Array.ConvertAll(_problem.Barriers(), goal => OfGain(goal.Model, Bind(goal, _problem.Poles)));

    public CancellationToken Stop
    {
        set
        {
            foreach (ClosedLoop loop in Loops)
                loop.Stop = value;
        }
    }

    /// <summary>A measure on the loop of a model, as a function of K.</summary>
    public IObjective OfGain(int model, IObjective measure) =>
        _problem.Plants[model].D is { } d ? new Feedthrough(measure, d) : measure;

    public IObjective MeanOf(IObjective[] parts, double[] weights) =>
        parts.Length == 1 ? parts[0] : new WeightedMean(parts, weights, _problem.Gains.Offset.Length);

    /// <summary>The value of each cost under k.</summary>
    public double[] Values(double[] k) =>
        Vectors.Generate(Weights.Length, i => _problem.IsHinf ? PeakCosts[i].Value(k) : Costs[i].Value(k));

    /// <summary>The largest factor by which k breaks a limit, with every peak proved. It is at most 1 within them all.</summary>
    public double Excess(double[] k)
    {
        double growth = Growth(k);
        if (!(growth < 0))
            return double.PositiveInfinity;
        Array.ForEach(PeakLimits, peak => peak.Prove(k));
        return Math.Max(_problem.Poles.GrowthLimit / growth, RoughExcess(k));
    }

    /// <summary>Whether k is within the limits that its cost does not enforce, up to rounding.</summary>
    public bool Meets(double[] k) => !_problem.HasFurtherLimits || Excess(k) <= Accuracy.Limit;

    /// <summary>The excess of the shape and of the peaks, as the sweeps see them.</summary>
    public double RoughExcess(double[] k)
    {
        double excess = ShapeExcess(k);
        foreach (Peak peak in PeakLimits)
            excess = Math.Max(excess, peak.Weight * peak.Value(k));
        return excess;
    }

    public double ShapeExcess(ReadOnlySpan<double> k)
    {
        double excess = 0;
        for (int model = 0; model < _shapes.Length; model++)
        {
            ReadOnlySpan<double> f = EffectiveGain(model, k);
            excess = Math.Max(excess, f.IsEmpty ? double.PositiveInfinity : _shapes[model].Excess(f, _problem.Poles));
        }
        return excess;
    }

    /// <summary>Makes the peaks as they were before any proof.</summary>
    public void Forget()
    {
        foreach (Peak peak in PeakCosts.Concat(PeakLimits))
            peak.Forget();
    }

    /// <summary>J under k.</summary>
    public double Cost(double[] k) => _problem.Combine(Values(k));

    /// <summary>J under k, with an estimate of how far rounding has moved it. Both are infinite where k is not allowed.</summary>
    /// <remarks>A peak is proved, and has no such estimate.</remarks>
    public (double J, double Error) CostWithError(double[] k)
    {
        Array.ForEach(PeakCosts, peak => peak.Prove(k));
        double[] values = Values(k), scratch = new double[k.Length];
        if (!Array.TrueForAll(values, double.IsFinite))
            return (double.PositiveInfinity, double.PositiveInfinity);
        if (_problem.IsHinf)
            return (_problem.Combine(values), 0);
        double ErrorOf(IObjective measure)
        {
            measure.Gradient(scratch);
            return measure is IEnergy energy ? energy.RoundingError() : 0;
        }

        double error = _problem.Combine(Array.ConvertAll(Measures, ErrorOf));
        return (_problem.Combine(values), double.IsNaN(error) ? double.PositiveInfinity : error);
    }

    /// <summary><c>(I − KD)⁻¹K</c>, which closes the loop of a model; empty where I − KD is singular.</summary>
    public ReadOnlySpan<double> EffectiveGain(int model, ReadOnlySpan<double> k) =>
        _algebra[model] is not { } algebra ? k : algebra.Close(k) ? algebra.F : [];

    /// <summary>The largest growth rate that any model may have under k; +∞ where I − KD is singular.</summary>
    public double Growth(ReadOnlySpan<double> k)
    {
        double growth = double.NegativeInfinity;
        for (int model = 0; model < Loops.Length; model++)
        {
            ReadOnlySpan<double> f = EffectiveGain(model, k);
            if (f.IsEmpty)
                return double.PositiveInfinity;
            Loops[model].Close(f);
            growth = Math.Max(growth, Loops[model].SafeGrowth);
        }
        return growth;
    }

    private Peak Bind(PeakGoal goal, double growthLimit) =>
        new(Loops[goal.Model], _problem.Plants[goal.Model], goal, growthLimit);

    private IObjective Bind(Goal goal, PoleRegion poles) => Precision == Precision.Double
        ? goal.Measure.On(Loops[goal.Model], poles)
        : goal.Measure.Precisely(Loops[goal.Model], poles, withHessian: Precision == Precision.Extended);
}

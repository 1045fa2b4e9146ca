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

    /// <param name="problem">The formulation.</param>
    /// <param name="poles">The region outside which the costs are infinite.</param>
    /// <param name="precision">The precision.</param>
    public Evaluator(Formulation problem, PoleRegion poles, Precision precision = Precision.Double)
    {
        (_problem, Precision) = (problem, precision);
        _algebra = Array.ConvertAll(problem.Plants, plant => plant.D is null ? null : new AlgebraicLoop(plant.D));
        Loops = Array.ConvertAll(problem.Plants, ClosedLoop.Of);
        Measures = Array.ConvertAll(problem.Costs, goal => Bind(goal, poles));
        Costs = [.. problem.Costs.Select((goal, i) => OfGain(goal.Model, Measures[i]))];
        Weights = Array.ConvertAll(problem.Costs, goal => goal.Weight);
        Mean = MeanOf(Costs, Weights);
    }

    public Precision Precision { get; }

    public ClosedLoop[] Loops { get; }

    /// <summary>The costs as functions of <see cref="EffectiveGain"/>.</summary>
    public IObjective[] Measures { get; }

    /// <summary>The costs as functions of K, unweighted.</summary>
    public IObjective[] Costs { get; }

    public double[] Weights { get; }

    public IObjective Mean { get; }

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
    public double[] Values(double[] k) => Vectors.Generate(Costs.Length, i => Costs[i].Value(k));

    /// <summary>J under k.</summary>
    public double Cost(double[] k) => _problem.Combine(Values(k));

    /// <summary>J under k, with an estimate of how far rounding has moved it. Both are infinite where k is not allowed.</summary>
    public (double J, double Error) CostWithError(double[] k)
    {
        double[] values = Values(k), scratch = new double[k.Length];
        if (!Array.TrueForAll(values, double.IsFinite))
            return (double.PositiveInfinity, double.PositiveInfinity);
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

    private IObjective Bind(Goal goal, PoleRegion poles) => Precision == Precision.Double
        ? goal.Measure.On(Loops[goal.Model], poles)
        : goal.Measure.Precisely(Loops[goal.Model], poles, withHessian: Precision == Precision.Extended);
}

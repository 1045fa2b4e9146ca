using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Analysis;

/// <summary>What a search has paid for already, on a plant where that counts.</summary>
/// <param name="Evaluator">One for every stable gain, which may hold the factorized loop.</param>
/// <param name="J">The cost to more digits than it has.</param>
internal sealed record KnownLoop(Evaluator Evaluator, double? J = null);

/// <summary>The poles and the costs of a formulation under one gain, whether or not that meets its limits.</summary>
internal sealed class Performance
{
    /// <summary>The most states for which the slow poles of a stiff loop are worth a precise inverse.</summary>
    private const int LargestPrecise = 200;

    private readonly Formulation _problem;
    private readonly double[] _k;

    /// <param name="problem">The formulation.</param>
    /// <param name="k">The gain, by rows and for positive feedback.</param>
    /// <param name="known">What is known of this gain already.</param>
    public Performance(Formulation problem, double[] k, KnownLoop? known = null)
    {
        (_problem, _k, Evaluator) = (problem, k, known?.Evaluator ?? new Evaluator(problem, PoleRegion.Stable));
        Evaluator.Stop = CancellationToken.None;
        if (!double.IsFinite(Evaluator.Growth(k)))
        {
            (Poles, Costs) = ([], Evaluator.Values(k));
            return;
        }

        Poles = Array.ConvertAll(Evaluator.Loops, loop => SlowestFirst(loop.Poles()));
        var (j, error) = Evaluator.CostWithError(k);
        if (known?.J is { } precise && Math.Abs(precise - j) < 1e-5 * j)
        {
            Costs = Array.ConvertAll(Evaluator.Values(k), cost => cost * (precise / j));
            return;
        }
        if (Accuracy.IsDoubtful(j, error))
        {
            bool needsHessian = !(error < 1e-7 * j) && Accuracy.AffordsExtended(problem);
            Evaluator = new Evaluator(problem, PoleRegion.Stable, needsHessian ? Precision.Extended : Precision.Refined);
            Poles = [.. Poles.Select((poles, model) => problem.Plants[model].States <= LargestPrecise ? PrecisePoles(model) : poles)];
        }
        Costs = Evaluator.Values(k);
    }

    public double[] K => _k;

    public Evaluator Evaluator { get; }

    /// <summary>The poles of each model, slowest first; none where the loop has no solution.</summary>
    public Complex[][] Poles { get; }

    /// <summary>The poles of the model that has the slowest one.</summary>
    public Complex[] SlowestPoles => Poles.Aggregate((a, b) => Compare(a[0], b[0]) <= 0 ? a : b);

    /// <summary>The value of each cost, unweighted.</summary>
    public double[] Costs { get; }

    public double J => _problem.Combine(Costs);

    /// <summary>The parts of J from the states and outputs, and from the inputs: their mean, or those of one model.</summary>
    /// <param name="worstOf">The costs that say which model is the worst, where only that one counts.</param>
    public (double State, double Control) Parts(double[] worstOf)
    {
        double[] state = new double[Costs.Length], control = new double[Costs.Length];
        for (int i = 0; i < Costs.Length; i++)
            (state[i], control[i]) = Evaluator.Measures[i] is IEnergy energy ? Parts(i, energy) : (double.NaN, double.NaN);
        if (!_problem.IsMinimax)
            return (_problem.Combine(state), _problem.Combine(control));
        int worst = Enumerable.Range(0, Costs.Length).MaxBy(i => worstOf[i] * Evaluator.Weights[i]);
        return (state[worst] * Evaluator.Weights[worst], control[worst] * Evaluator.Weights[worst]);
    }

    /// <summary>⟨Q, Γ⟩ and ⟨R, U⟩, for the covariance U of the inputs. All that weighs Cx + Du goes to the first.</summary>
    private (double State, double Control) Parts(int goal, IEnergy energy)
    {
        int model = _problem.Costs[goal].Model;
        Plant plant = _problem.Plants[model];
        Evaluator.Costs[goal].Value(_k);
        energy.Gradient(new double[_k.Length]);

        // The input of a stiff loop is a small difference of large terms, so these products keep every digit of Γ.
        PreciseMatrix gamma = energy.StateCovariance(), f = EffectiveGain(model), fc = f * PreciseMatrix.Of(plant.C);
        PreciseMatrix inputsWithStates = fc * gamma;
        Matrix<double> u = (inputsWithStates * fc.Transpose()).Rounded(), cross = inputsWithStates.Rounded().Transpose();
        if (plant is { Sampled: true, IsNoisy: true })
            u += Multiply(f.Rounded(), Multiply(plant.Moments().V, f.Rounded().Transpose()));
        double state = PreciseMatrix.Dot(PreciseMatrix.Of(plant.Q), gamma), control = Vectors.Dot(plant.R, u);
        if (plant is not { OutputWeight: { } qy, D: { } d })
            return (state, control);
        Matrix<double> weighted = Multiply(qy, d);
        double throughD = Vectors.Dot(MultiplyTransposed(d, weighted), u);
        return (state + throughD + 2 * Vectors.Dot(MultiplyTransposed(plant.C, weighted), cross), Math.Max(0, control - throughD));
    }

    private PreciseMatrix EffectiveGain(int model) =>
        PreciseMatrix.Of(Evaluator.EffectiveGain(model, _k), _problem.Gains.Inputs, _problem.Gains.Outputs);

    private Complex[] PrecisePoles(int model)
    {
        var plant = new PrecisePlant(_problem.Plants[model]);
        return SlowestFirst(plant.Poles(EffectiveGain(model) * plant.C));
    }

    private int Compare(Complex a, Complex b)
    {
        int order = _problem.Plants[0].Sampled ? b.Magnitude.CompareTo(a.Magnitude) : b.Real.CompareTo(a.Real);
        return order != 0 ? order : b.Imaginary.CompareTo(a.Imaginary);
    }

    // Sorting indices needs no code for complex numbers, which the command would first have to compile.
    private Complex[] SlowestFirst(Complex[] poles)
    {
        List<int> order = [.. Enumerable.Range(0, poles.Length)];
        order.Sort((i, j) => Compare(poles[i], poles[j]));
        var sorted = new Complex[poles.Length];
        for (int i = 0; i < sorted.Length; i++)
            sorted[i] = poles[order[i]];
        return sorted;
    }
}

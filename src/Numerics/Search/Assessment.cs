using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Problems;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Search;

/// <summary>Everything that a result says about one gain, computed afresh from that gain.</summary>
internal static class Assessment
{
    /// <summary>Fills in the gain, its poles and, if it is stable, its costs.</summary>
    /// <param name="result">The result so far.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="k">The gain, by rows and for positive feedback.</param>
    /// <param name="splitBy">The problem whose weights split J into state and control cost.</param>
    /// <param name="stop">Gives up the derivatives, which can take long, and nothing else.</param>
    public static Result Describe(Result result, PreparedProblem problem, double[] k, PreparedProblem splitBy, CancellationToken stop)
    {
        var costs = new ModelCosts(problem.Plants);
        result = result with { K = problem.ToUser(k), Feedback = problem.Problem.Feedback };
        if (!double.IsFinite(costs.Growth(k)))
            return result;

        bool sampled = problem.Plants[0].Sampled;
        double Slowness(Complex pole) => sampled ? pole.Magnitude : pole.Real;
        Complex[][] poles = Array.ConvertAll(costs.Loops, loop => loop.Poles.OrderByDescending(Slowness).ThenByDescending(pole => pole.Imaginary).ToArray());
        Complex[] slowest = poles.MaxBy(each => Slowness(each[0])) ?? [];
        result = result with { Poles = slowest, SpectralAbscissa = sampled ? null : slowest[0].Real, SpectralRadius = sampled ? slowest[0].Magnitude : null };
        double[] each = Array.ConvertAll(costs.Each, cost => cost.Value(k));
        double j = problem.Combine(each);
        if (!double.IsFinite(j))
            return result;

        var (stateCost, controlCost) = Split(splitBy, splitBy == problem ? costs : new ModelCosts(splitBy.Plants), k, each);
        Optimality? optimality = null;
        try
        {
            costs.Stop = stop;
            optimality = stop.IsCancellationRequested && problem.Gains.Count > 100 ? null : Optimality.At(problem, costs, k, j, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
        }
        return result with
        {
            J = j,
            StateCost = stateCost,
            ControlCost = controlCost,
            GradientNorm = optimality?.GradientNorm,
            HessianMinEigenvalue = optimality?.LeastCurvature,
            Models = problem.Problem.Models.Count == 0 ? [] : [.. problem.Plants.Select((plant, i) => new ModelCost(plant.Name, each[i], poles[i][0]))],
            ActiveConstraints = [.. Optimality.Touched(problem.Gains, k).Select(bound => Name(problem, bound)), .. optimality?.AtDecayLimit == true ? ["minDecayRate"] : Array.Empty<string>()],
        };
    }

    private static string Name(PreparedProblem problem, Bound bound) => Wording.Entry(
        bound.Upper == (problem.Problem.Feedback == Feedback.Positive) ? "upper" : "lower", bound.Entry / problem.Gains.Outputs, bound.Entry % problem.Gains.Outputs);

    /// <summary>tr(QΓ) and tr(RFCΓCᵀFᵀ): averaged over the models, or those of the worst one.</summary>
    private static (double State, double Control) Split(PreparedProblem problem, ModelCosts costs, double[] k, double[] each)
    {
        double[] gradient = new double[k.Length];
        var parts = new (double State, double Control)[each.Length];
        for (int i = 0; i < each.Length; i++)
        {
            costs.Each[i].Value(k);
            costs.Each[i].Gradient(gradient);
            parts[i] = costs.Loops[i].Split();
        }
        if (!problem.IsMinimax)
            return (problem.Combine(parts.Select(part => part.State)), problem.Combine(parts.Select(part => part.Control)));
        int worst = Enumerable.Range(0, each.Length).MaxBy(i => each[i] * costs.Weights[i]);
        return (parts[worst].State * costs.Weights[worst], parts[worst].Control * costs.Weights[worst]);
    }
}

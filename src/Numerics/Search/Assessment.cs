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
    /// <param name="wallWeight">The weight of the barrier that held the descent back from the limit on the poles, if one did.</param>
    /// <param name="splitBy">The problem whose weights split J into state and control cost.</param>
    /// <param name="stop">Gives up the derivatives, which can take long, and nothing else.</param>
    public static Result Describe(Result result, PreparedProblem problem, double[] k, double? wallWeight, PreparedProblem splitBy, CancellationToken stop)
    {
        var costs = new ModelCosts(problem.Plants);
        result = result with { K = problem.ToUser(k), Feedback = problem.Problem.Feedback };
        if (!double.IsFinite(costs.Growth(k)))
            return result;

        bool sampled = problem.Plants[0].Sampled;
        Complex[][] poles = Array.ConvertAll(costs.Loops, loop => SlowestFirst(loop.Poles, sampled));
        Complex[] slowest = poles.Aggregate((a, b) => Compare(a[0], b[0], sampled) <= 0 ? a : b);
        result = result with { Poles = slowest, SpectralAbscissa = sampled ? null : slowest[0].Real, SpectralRadius = sampled ? slowest[0].Magnitude : null };
        double[] each = costs.Values(k);
        double j = problem.Combine(each);
        if (!double.IsFinite(j))
            return result;

        var (stateCost, controlCost) = Split(splitBy, splitBy == problem ? costs : new ModelCosts(splitBy.Plants), k, each);
        Optimality? optimality = null;
        try
        {
            costs.Stop = stop;
            optimality = stop.IsCancellationRequested && problem.Gains.Count > 100 ? null : Optimality.At(problem, costs, k, j, wallWeight, stop);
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

    private static int Compare(Complex a, Complex b, bool sampled) =>
        (sampled ? b.Magnitude.CompareTo(a.Magnitude) : b.Real.CompareTo(a.Real)) is var order and not 0 ? order : b.Imaginary.CompareTo(a.Imaginary);

    private static Complex[] SlowestFirst(Complex[] poles, bool sampled)
    {
        List<int> order = [.. Enumerable.Range(0, poles.Length)];
        order.Sort((i, j) => Compare(poles[i], poles[j], sampled));
        var sorted = new Complex[poles.Length];
        for (int i = 0; i < sorted.Length; i++)
            sorted[i] = poles[order[i]];
        return sorted;
    }

    private static string Name(PreparedProblem problem, Bound bound) => Wording.Entry(
        bound.Upper == (problem.Problem.Feedback == Feedback.Positive) ? "upper" : "lower", bound.Entry / problem.Gains.Outputs, bound.Entry % problem.Gains.Outputs);

    /// <summary>tr(QΓ) and tr(RFCΓCᵀFᵀ): averaged over the models, or those of the worst one.</summary>
    private static (double State, double Control) Split(PreparedProblem problem, ModelCosts costs, double[] k, double[] each)
    {
        double[] gradient = new double[k.Length];
        double[] state = new double[each.Length], control = new double[each.Length];
        for (int i = 0; i < each.Length; i++)
        {
            costs.Each[i].Value(k);
            costs.Each[i].Gradient(gradient);
            (state[i], control[i]) = costs.Loops[i].Split();
        }
        if (!problem.IsMinimax)
            return (problem.Combine(state), problem.Combine(control));
        int worst = Enumerable.Range(0, each.Length).MaxBy(i => each[i] * costs.Weights[i]);
        return (state[worst] * costs.Weights[worst], control[worst] * costs.Weights[worst]);
    }
}

using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>Tries a gain on the full plants of a sparse problem, which its formulation only has models of.</summary>
internal static class SparseCheck
{
    /// <summary>The share by which the J of the models may miss that of the plants, for their minimum to count as one.</summary>
    private const double Agreement = 1e-7;

    private const string Nearest = "The poles are those of the full plant that lie nearest to the origin.";

    private const string Undecided =
        "The loop could not be shown to be stable: it has a pole on the axis, or too many lightly damped ones.";

    /// <summary>J on the full plants; +∞ unless they are shown to be stable.</summary>
    public static double Cost(CompiledProblem problem, double[] k) =>
        problem.Formulation.Combine(Array.ConvertAll(Outcomes(problem, k), outcome => outcome.J));

    /// <summary>The result with the J and the poles of the full plants. That of any other problem stays as it is.</summary>
    public static Result OnFullPlant(Result result, CompiledProblem problem, double[] k)
    {
        if (problem.Sparse is null || result.SpectralAbscissa is null)
            return result;
        SparseOutcome[] outcomes = Outcomes(problem, k);
        var poles = outcomes.MaxBy(outcome => outcome.Poles[0].Real)!.Poles;
        result = result with { Poles = poles, SpectralAbscissa = poles[0].Real, Notes = [.. result.Notes, Nearest] };
        double j = Cost(problem, k);
        if (!double.IsFinite(j))
        {
            result = result with { Notes = outcomes.Any(outcome => outcome.IsUndecided) ? [.. result.Notes, Undecided] : result.Notes };
            return result with { J = null, StateCost = null, ControlCost = null, GradientNorm = null, HessianMinEigenvalue = null, Models = [] };
        }
        if (result is { Status: Status.Converged, Starts.Run: > 0 } && !(Math.Abs(j - (result.J ?? 0)) <= Agreement * j))
        {
            result = result with
            {
                Status = Status.Stopped,
                Message = $"K is a minimum of the finest model, but that has J = {Number(result.J ?? 0)}, which is not quite that of the plant. "
                    + "So K may be a little off the plant's minimum. It is stable there, and J is its true cost.",
            };
        }
        return result with
        {
            J = j,
            Minima = [.. result.Minima.Take(1).Select(best => best with { J = j })],
            Models = [.. result.Models.Zip(outcomes, (model, outcome) =>
                model with { J = outcome.J, SlowestPole = outcome.Poles[0] })],
        };
    }

    private static SparseOutcome[] Outcomes(CompiledProblem problem, double[] k) =>
        Array.ConvertAll(problem.Sparse!.Loops, loop => loop.Under(problem.Law(problem.ToUser(k))));
}

using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Starts;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Search;

/// <summary>Puts the end of a search in the user's terms.</summary>
internal static class Verdict
{
    /// <summary>The status, message, counts and minima. The best gain itself is left to <see cref="Assessment"/>.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The options of the search.</param>
    /// <param name="tally">Its outcomes.</param>
    /// <param name="lowerBound">The cost of the best full-state feedback.</param>
    /// <param name="interruption">What cut the search short, as the subject of a sentence; null if nothing did.</param>
    public static Result Of(PreparedProblem problem, SolveOptions options, Tally tally, double? lowerBound, string? interruption)
    {
        Basin? best = tally.Basins.FirstOrDefault();
        var (status, message) = (best?.Best.End, interruption) switch
        {
            (null, not null) => (Status.Stopped, $"{interruption} ended the search before it had a stable gain."),
            (null, _) => (Status.NotStabilized, NotStabilized(problem, tally)),
            (_, not null) => (Status.Stopped, $"{interruption} ended the search. This is the best gain so far."),
            (StartEnd.Converged, _) when best.J() < lowerBound * (1 - 1e-5) => (Status.Stopped,
                "J came out below its lower bound, so rounding has spoilt it and K may not be a minimum. The poles are too far apart: remove the slowest or the fastest modes from the model."),
            (StartEnd.Converged, _) => (Status.Converged, (string?)null),
            (StartEnd.EdgeOfStability, _) => (Status.NotAttained,
                "J keeps falling toward the edge of stability, so this gain is barely stable. The cost does not see the slowest mode: "
                + "weigh it in Q and excite it in X0, or set minDecayRate."),
            (StartEnd.InfiniteGain, _) => (Status.NotAttained,
                "J keeps falling toward an infinite gain, so this gain is only a very large one. Set lower and upper bounds"
                + (problem.HasNaturalBarrier ? "." : ", or weigh every state in Q and excite it in X0.")),
            (StartEnd.Stalled, _) => (Status.Stopped, "Rounding ended the best descent before it reached a minimum: the closed loop is very ill-conditioned. This is the best gain so far."),
            _ => (Status.Stopped, "The limit on iterations ended the best descent before it reached a minimum. This is the best gain so far; raise --max-iterations to go on."),
        };
        return new Result
        {
            Status = status,
            Message = message,
            Iterations = best?.Best.Iterations ?? 0,
            History = best?.Best.History ?? [],
            Starts = Counts(tally),
            Minima = [.. tally.Basins.Where(basin => ReferenceEquals(basin, best) || basin.Best.End == StartEnd.Converged).Select(basin => Describe(problem, basin))],
            Notes = [.. Notes(problem, options, tally)],
        };
    }

    public static StartCounts Counts(Tally tally) => new(tally.Run, tally.Stabilized, tally.Basins.IsEmpty ? 0 : tally.Basins[0].Count());

    private static Minimum Describe(PreparedProblem problem, Basin basin)
    {
        Dictionary<StartSource, int> sources = [];
        for (int source = 0; source < basin.Counts.Length; source++)
        {
            if (basin.Counts[source] > 0)
                sources[(StartSource)source] = basin.Counts[source];
        }
        return new Minimum(basin.J(), problem.ToUser(basin.K()), basin.Count(), basin.FirstSource, sources);
    }

    private static string NotStabilized(PreparedProblem problem, Tally tally)
    {
        bool sampled = problem.Plants[0].Sampled, limited = problem.GrowthLimit < 0;
        string Rate(double growth) => Number(sampled ? Math.Exp(growth) : Math.Abs(growth) < 1e-12 * Vectors.Norm(problem.Plants[0].A) ? 0 : growth);
        string reached = tally.LeastGrowth is { } least
            ? $" The best spectral {(sampled ? "radius" : "abscissa")} reached was {Rate(least)}; it must be below {Rate(problem.GrowthLimit)}."
            : problem.HasFeedthrough ? " I − KD was singular for every gain that was tried." : "";
        return $"No gain that {(limited ? "meets minDecayRate" : "stabilizes the plant")} was found in {Count(tally.Run, "start")}, though none is ruled out.{reached} "
            + $"Try {(limited ? "a lower minDecayRate, " : "")}{(problem.Gains.Bounds.Length > 0 ? "wider bounds, " : "")}more --starts, a K0 that works, more free entries of K, or another sensor.";
    }

    private static IEnumerable<string> Notes(PreparedProblem problem, SolveOptions options, Tally tally)
    {
        if (options.StartFrom?.Contains(StartSource.Lmi) == false)
            yield break;
        if (!LmiStart.Fits(problem))
            yield return $"The LMI starts take at most {LmiStart.MaxStates} states and {LmiStart.MaxParameters} free parameters, so other starts took their place.";
        else if (tally.LmiInfeasible > 0)
            yield return $"Random starts took the place of {tally.LmiInfeasible} of {Count(tally.LmiInfeasible + tally.LmiSolved, "LMI start")}, whose LMI was infeasible. That is common, and no fault of the problem.";
    }
}

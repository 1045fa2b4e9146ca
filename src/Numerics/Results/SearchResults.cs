using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>Puts the end of a search in the user's terms.</summary>
internal static class SearchResults
{
    private const string BestSoFar = "This is the best gain so far", LmiNoun = "LMI start";
    private const string Riccati = "Every state is measured and K is free, so this is the solution of the Riccati equation, the global minimum.";
    private const string Optimal = "The order is that of the plant or more, so this is the LQG controller, which no other beats.";
    private const string Unbounded = "The usual tuning has no best gain here: no gain is too high for this plant to keep maxSensitivity = 1.6, "
        + "and R = 0 holds none back. Give R above 0 beside loadStep and maxSensitivity, or add the lag or the dead time that the plant has.";

    private const string Rescale = "Choose weights that suit the units of the states, or remove the slowest or the fastest modes.";

    /// <summary>The status, message, counts and minima. The best gain itself is left to <see cref="GainResults"/>.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The options of the search.</param>
    /// <param name="tally">Its outcomes.</param>
    /// <param name="lowerBound">The cost of the best full-state feedback.</param>
    /// <param name="interruption">What cut the search short, as the subject of a sentence; null if nothing did.</param>
    public static Result Of(CompiledProblem problem, SolveOptions options, Tally tally, double? lowerBound, string? interruption)
    {
        Basin? best = tally.Basins.FirstOrDefault();
        LimitValue[]? missed = best is null && tally.Nearest is { K: var k }
            ? new LimitCheck(problem, k, new Performance(problem.Formulation, k).Poles).Limits()
            : null;
        (Status status, string? message) = (best, interruption) switch
        {
            (null, null) when missed is not null => (Status.NotMet, NotMet(problem, missed, tally.Run)),
            (null, null) => (Status.NotStabilized, NotStabilized(problem.Formulation, tally) + NoiseAdvice(problem)),
            (null, _) => (Status.Stopped,
                $"{interruption} ended the search before it had a {(missed is null ? "stable gain" : "gain within the limits")}."),
            (_, not null) => (Status.Stopped, $"{interruption} ended the search. {BestSoFar}."),
            _ => Ending(problem.Formulation, best, lowerBound),
        };
        IEnumerable<Basin> minima = tally.Basins.Where(basin => ReferenceEquals(basin, best) || basin.Best.End == StartEnd.Converged);
        bool isSolved = !options.AsksForSearch && tally.Run == 1 && interruption is null;
        string? solution = problem.Formulation.IsFullState ? Riccati : problem.Formulation.Order > 0
            && best?.FirstSource == StartSource.Riccati ? Optimal : null;
        Result blank = GainResults.Blank(problem);
        return blank with
        {
            Status = status,
            Message = problem.HasUsualTuning && status == Status.NotAttained ? Unbounded : message,
            Limits = missed,
            LowerBound = lowerBound,
            Iterations = best?.Best.Iterations ?? 0,
            History = best?.Best.History ?? [],
            Starts = tally.Counts(),
            Minima = [.. minima.Select(basin => Describe(problem, basin))],
            Notes = [.. blank.Notes, .. isSolved && solution is not null ? [solution] : Notes(problem.Formulation, options, tally)],
        };
    }

    /// <summary>Whether a note only tells how the search went, and not what the user should know of the problem.</summary>
    public static bool IsRoutine(string note) => note is Riccati or Optimal || note.Contains(LmiNoun, StringComparison.Ordinal);

    private static string NoiseAdvice(CompiledProblem problem) =>
        problem.HeldEntries is null ? "" : $" {problem.HeldEntries} Filter the noisy sensors, or use a sample time.";

    private static (Status, string?) Ending(Formulation problem, Basin best, double? lowerBound) => best.Best.End switch
    {
        StartEnd.Converged when best.J() < lowerBound * (1 - 1e-5) => (Status.Stopped,
            $"J came out below its lower bound, so rounding has spoilt it and K may not be a minimum. {Remedy(problem)}"),
        StartEnd.Stalled when best.Best.GainError <= Accuracy.Gain => (Status.Stopped,
            $"Rounding limits the accuracy: K is right to {Digits(best.Best.GainError.Value)}, but J is so sensitive to the "
            + $"last ones that it may miss its minimum. {BestSoFar}. {Remedy(problem)}"),
        StartEnd.Stalled when best.Best.GainError is { } error => (Status.Stopped,
            $"Rounding limits the accuracy: {(error < 0.1 ? $"only {Digits(error)}" : "no digit")} of K can be trusted, even with extended precision. {BestSoFar}. {Remedy(problem)}"),
        StartEnd.Converged => (Status.Converged, null),
        StartEnd.InfiniteGain when problem.IsHinf => (Status.NotAttained,
            "The H∞ norm keeps falling toward an infinite gain, as it often does, so this gain is only a large one, beyond which "
            + "little is left to win. Set lower and upper bounds or maxFrequency, or give the sensors a noise."),
        StartEnd.EdgeOfStability when problem.Controller is not null => (Status.NotAttained,
            "J keeps falling toward the edge of stability, so this controller is barely stable, and its gains may be very large. "
            + "The cost does not see the slowest mode. Set minDecayRate, or lower and upper bounds."),
        StartEnd.InfiniteGain when problem.Controller is not null => (Status.NotAttained,
            "J keeps falling toward an infinite gain, so this controller is only a very fast one, beyond which little is left to win. "
            + "Nothing in the cost holds it back: set lower and upper bounds, or weigh every input and give every sensor a noise"
            + (problem.Order > 0 || problem.Plants[0].Sampled ? "." : ", with a sample time.")),
        StartEnd.EdgeOfStability => (Status.NotAttained,
            "J keeps falling toward the edge of stability, so this gain is barely stable. The cost does not see the slowest "
            + "mode: weigh it in Q and excite it in X0, or set minDecayRate."),
        StartEnd.InfiniteGain => (Status.NotAttained,
            "J keeps falling toward an infinite gain, so this gain is only a large one, beyond which little is left to win. "
            + (problem.HasFeedthrough ? "With D, the gain that acts is (I − KD)⁻¹K. " : "")
            + "Set lower and upper bounds"
            + (problem.HasNaturalBarrier ? "." : ", or give every input a weight, and every state a weight and a disturbance.")),
        StartEnd.Flat => (Status.Stopped,
            "The descent ended where its steps won next to nothing, since a peak is nearly flat or the limits leave no room. K is not shown to be "
            + $"a minimum. {BestSoFar}; bounds on K, a larger weight on the inputs or looser limits often make one."),
        StartEnd.Stalled => (Status.Stopped,
            $"Rounding ended the best descent before it reached a minimum: the closed loop is very ill-conditioned. {BestSoFar}."),
        _ => (Status.Stopped,
            $"The limit on iterations ended the best descent before it reached a minimum. {BestSoFar}; raise --max-iterations to go on."
            + (problem.Controller is null ? "" : $" {Remedy(problem)}")),
    };

    private static string Remedy(Formulation problem) => problem.Controller is null
        ? Rescale
        : "J may be falling toward an infinite gain, or a term of the controller may be of no use: give noise or bounds, or try a simpler controller.";

    private static string Digits(double error) => $"about {Count((int)Math.Min(-Math.Log10(error), 9), "digit")}";

    private static Minimum Describe(CompiledProblem problem, Basin basin)
    {
        Dictionary<StartSource, int> sources = [];
        for (int source = 0; source < basin.Counts.Length; source++)
        {
            if (basin.Counts[source] > 0)
                sources[(StartSource)source] = basin.Counts[source];
        }
        return new Minimum(basin.J(), problem.ToUser(basin.K()), basin.Count(), basin.FirstSource, sources);
    }

    private static string NotMet(CompiledProblem problem, LimitValue[] nearest, int starts)
    {
        LimitValue[] missed = nearest.Any(LimitCheck.IsBroken) ? Array.FindAll(nearest, LimitCheck.IsBroken)
            : [nearest.MaxBy(LimitCheck.Excess)!];
        string advice = problem.HasUsualTuning
            ? "That limit comes with the usual tuning. Give a larger maxSensitivity, beside loadStep = 1 and R = 0, or try another controller."
            : $"Relax {Listed([.. missed.Select(limit => limit.Name)])}, or try a controller with more freedom, or more --starts.";
        return $"No gain within the limits was found in {Count(starts, "start")}, though none is ruled out. "
            + $"The nearest loop {string.Join("; it ", missed.Select(LimitCheck.Miss))}. {advice}";
    }

    private static string NotStabilized(Formulation problem, Tally tally)
    {
        if (tally.Run > 0 && problem.Gains.Bounds.Length == 0 && problem.Plants.All(plant => FixedModes.IsStableAtRest(problem, plant)))
        {
            return $"No stable gain was found in {Count(tally.Run, "start")}, though the loop is stable with the free entries of K at zero. "
                + $"Try that gain as K0. If it fails too, rounding hides the slow poles: {char.ToLowerInvariant(Rescale[0])}{Rescale[1..]}";
        }
        bool sampled = problem.Plants[0].Sampled, limited = problem.Poles.GrowthLimit < 0;
        double rounding = 1e-12 * Vectors.Norm(problem.Plants[0].A);
        string Rate(double growth) => Number(sampled ? Math.Exp(growth) : Math.Abs(growth) < rounding ? 0 : growth);
        string reached = tally.LeastGrowth is { } least
            ? $" The best spectral {(sampled ? "radius" : "abscissa")} reached was {Rate(least)}; "
                + $"it must be below {Rate(problem.Poles.GrowthLimit)}."
            : problem.HasFeedthrough ? " I − KD was singular for every gain that was tried." : "";
        string relax = (limited ? "a lower minDecayRate, " : "") + (problem.Gains.Bounds.Length > 0 ? "wider bounds, " : "");
        return $"No gain that {(limited ? "meets minDecayRate" : "stabilizes the plant")} was found in {Count(tally.Run, "start")}, "
            + $"though none is ruled out.{reached} Try {relax}more --starts, a K0 that works, more free entries of K, or another sensor.";
    }

    private static IEnumerable<string> Notes(Formulation problem, SolveOptions options, Tally tally)
    {
        if (options.StartFrom?.Contains(StartSource.Lmi) == false || problem.Order > 0)
            yield break;
        if (!LmiStart.Fits(problem))
        {
            yield return $"The {LmiNoun}s take at most {LmiStart.MaxStates} states and {LmiStart.MaxParameters} free parameters, "
                + "so other starts took their place.";
        }
        else if (tally.LmiInfeasible > 0 && options.StartFrom is not null)
        {
            yield return $"Random starts took the place of {tally.LmiInfeasible} of {Count(tally.LmiInfeasible + tally.LmiSolved, LmiNoun)}, "
                + "whose LMI was infeasible. That is common, and no fault of the problem.";
        }
    }
}

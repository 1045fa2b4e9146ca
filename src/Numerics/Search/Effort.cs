using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>How many starts a search runs, and in which rounds. It depends on outcomes alone, never on time.</summary>
internal static class Effort
{
    /// <summary>Up to this many states, a start takes milliseconds.</summary>
    public const int FewStates = 32;

    /// <summary>The starts that open a small search, and that a search with trusted hints runs in any case.</summary>
    private const int Probes = 2;

    /// <summary>The least starts that must all end at one minimum; up to twice as many while their work stays below a trifle.</summary>
    private const int Agreement = 20;

    /// <summary>The least starts where there are several minima, or no stable gain yet.</summary>
    private const int Doubt = 256;

    private const int MostStarts = 1024, LargestRound = 2048;

    /// <summary>The work after which no further round begins, in units of <see cref="WorkPerEvaluation"/>: a few seconds of one core.</summary>
    private const double Budget = 5e9;

    /// <summary>A few milliseconds.</summary>
    private const double Trifle = 0.75e6;

    /// <summary>The size of the next round; 0 ends the search.</summary>
    public static int NextRound(Survey survey, SolveOptions options, Tally tally)
    {
        int wanted = options.Starts ?? Wanted(survey, options, tally);
        int round = options.Starts is null ? Math.Max(2 * LeastStarts(survey), tally.Run / 2) : Math.Max(32, 3 * tally.Run);
        return Math.Clamp(wanted - tally.Run, 0, Math.Min(round, LargestRound));
    }

    public static int FirstRound(Survey survey, SolveOptions options) => NextRound(survey, options, Tally.Empty);

    /// <summary>The starts of the first round that run before the rest.</summary>
    public static int Opening(Survey survey, SolveOptions options, Hints hints) =>
        Math.Min(FirstRound(survey, options), hints.Trusted || IsSmall(survey) ? Probes : int.MaxValue);

    /// <summary>Whether starts are so short that the others can wait for the first two, and then end early at the minimum that those found.</summary>
    public static bool IsSmall(Survey survey) => survey.States <= FewStates;

    /// <summary>Whether the starts agree so well that few more are needed.</summary>
    private static bool IsSimple(Tally tally) => tally.Basins.Length == 1;

    private static int LeastStarts(Survey survey) => survey.States switch { <= FewStates => 16, <= 128 => 8, _ => 4 };

    private static int Wanted(Survey survey, SolveOptions options, Tally tally)
    {
        if (survey.Parameters == 0 || options.UsesOnlyGiven())
            return 1;
        if (tally.Run == 0)
            return LeastStarts(survey);

        // No gain does better than the best full-state feedback.
        if (tally.Basins is [{ Best.End: StartEnd.Converged } best, ..] && Math.Abs(best.J() - (survey.LowerBound ?? 0)) < 1e-9 * best.J())
            return tally.Run;

        // Where every start agrees, only a third of the budget is spent on looking for dissent.
        double work = (tally.Evaluations + 1) * WorkPerEvaluation(survey);
        int affordable = (int)Math.Min(MostStarts, tally.Run * (IsSimple(tally) ? Budget / 3 : Budget) / work);
        int wanted = Math.Min(Needed(tally, work), affordable);
        return wanted > tally.Run ? Math.Max(wanted, tally.Run + Math.Min(affordable - tally.Run, 4)) : wanted;
    }

    private static int Needed(Tally tally, double work)
    {
        if (tally.Basins.IsEmpty)
            return Doubt;

        // Long descents mean narrow stable regions, where a rare basin is likelier: ask for more starts in proportion.
        if (IsSimple(tally))
        {
            double least = Math.Clamp(tally.Run * Trifle / work, Agreement, 2 * Agreement);
            return tally.Run * (int)Math.Clamp(0.55 * tally.Evaluations / tally.Run, least, Doubt) / tally.Stabilized;
        }

        // Go on for three times as long as it took to find the latest of the good minima, while the best is rare, and the longer the more there are.
        int latest = tally.Basins.Take(8).Max(basin => basin.FoundAfter);
        int minima = tally.Basins.Count(basin => basin.Best.End == StartEnd.Converged);
        return Math.Max(Math.Max(Doubt, 3 * latest), Math.Max(tally.Run * 8 / tally.Basins[0].Count(), 40 * minima));
    }

    /// <summary>A factorization and its share of a Hessian, with a constant for what dominates on tiny plants.</summary>
    private static double WorkPerEvaluation(Survey survey) =>
        survey.Models * (Math.Pow(survey.States + 4, 3) * (1 + Math.Min(survey.Parameters, 100) / 30.0) + Math.Pow(Math.Min(survey.Parameters, 200), 3) / 5);
}

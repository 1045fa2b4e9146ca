using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>How many starts a search runs, and in which rounds. It depends on outcomes alone, never on time.</summary>
internal static class StartBudget
{
    /// <summary>Up to this many states, a start takes milliseconds.</summary>
    public const int FewStates = 32;

    /// <summary>The starts that open a small search, and that a search with trusted hints runs in any case.</summary>
    private const int Probes = 2;

    /// <summary>The least starts that must all end at one minimum.</summary>
    private const int Agreement = 16;

    /// <summary>
    /// The further J is from its bound, the more may be left to win. Beyond these multiples of it, half as many starts
    /// again must agree, and then twice as many, as they must without a bound.
    /// </summary>
    private const double NearBound = 2, FarFromBound = 5;

    /// <summary>The least starts where there is no stable gain yet, or several minima and much left to win.</summary>
    private const int Doubt = 256;

    /// <summary>The least starts where there are several minima, but descents are short and little is left to win.</summary>
    private const int SlightDoubt = 48;

    private const int MostStarts = 1024, LargestRound = 2048;

    /// <summary>
    /// The work after which no further round begins, in units of <see cref="WorkPerEvaluation"/>: some ten seconds of one core.
    /// </summary>
    private const double Budget = 5e9;

    /// <summary>
    /// Descents on peaks go on to this many starts while their work stays below a trifle: some hundredths of a second.
    /// </summary>
    private const int CheapStarts = 40;
    private const double Trifle = 7.5e6;

    /// <summary>The size of the next round; 0 ends the search.</summary>
    public static int NextRound(ProblemOutline outline, SolveOptions options, Tally tally)
    {
        int wanted = options.Starts ?? Wanted(outline, options, tally);
        int round = options.Starts is null ? Math.Max(2 * LeastStarts(outline), tally.Run / 2) : Math.Max(32, 3 * tally.Run);
        return Math.Clamp(wanted - tally.Run, 0, Math.Min(round, LargestRound));
    }

    public static int FirstRound(ProblemOutline outline, SolveOptions options) => NextRound(outline, options, Tally.Empty);

    /// <summary>The starts of the first round that run before the rest.</summary>
    public static int Opening(ProblemOutline outline, SolveOptions options, Hints hints) =>
        Math.Min(FirstRound(outline, options), hints.Trusted || IsSmall(outline) ? Probes : int.MaxValue);

    /// <summary>How many of the best basins go on, if the limit on steps ended them. In a long valley, the order may yet change.</summary>
    public static int Continuations(Tally tally) => Math.Clamp(tally.Run / 32, 1, 12);

    /// <summary>Whether starts are so short that the others can wait for the first two, and then end early at the minimum that those found.</summary>
    public static bool IsSmall(ProblemOutline outline) => outline.States <= FewStates;

    /// <summary>Whether the starts agree so well that few more are needed.</summary>
    private static bool IsSimple(Tally tally) => tally.Basins.Length == 1;

    private static int Minima(Tally tally) => tally.Basins.Count(basin => basin.Best.End == StartEnd.Converged);

    private static int LeastStarts(ProblemOutline outline) =>
        outline.States switch { <= FewStates when !AgreesByCost(outline) => 16, <= 128 => 8, _ => 4 };

    private static int Wanted(ProblemOutline outline, SolveOptions options, Tally tally)
    {
        if (outline.IsSolved || outline.Parameters == 0 || options.UsesOnlyGiven)
            return 1;
        if (tally.Run == 0)
            return LeastStarts(outline);

        // No gain does better than the best full-state feedback.
        if (tally.Basins is [{ Best.End: StartEnd.Converged } best, ..] && Math.Abs(best.J() - (outline.LowerBound ?? 0)) < 1e-9 * best.J())
            return tally.Run;

        if (tally.Basins is [var least, ..] && least.J() < TypicalSizes.Negligible * outline.Cost)
            return tally.Run;

        double work = (tally.Evaluations + 1) * WorkPerEvaluation(outline);
        int affordable = (int)Math.Clamp(tally.Run * Budget * ShareOfBudget(outline, tally) / work, outline.LeastStarts, MostStarts);
        int needed = tally.Basins.IsEmpty || !AgreesByCost(outline) ? Needed(tally, outline.LowerBound)
            : outline.IsHinf ? NeededForPeaks(tally, work)
            : NeededForOrder(tally);
        int wanted = Math.Min(Math.Max(needed, outline.LeastStarts), affordable);
        return wanted > tally.Run ? Math.Max(wanted, tally.Run + Math.Min(affordable - tally.Run, 4)) : wanted;
    }

    /// <summary>The easier the best minimum was to find, the less is spent on looking for a better one.</summary>
    private static double ShareOfBudget(ProblemOutline outline, Tally tally)
    {
        if (outline.HasFurtherLimits || AgreesByCost(outline))
            return IsSimple(tally) && !outline.HasFurtherLimits ? 1 / 3.0 : 1;

        // Where minima are many and only a start or two have reached the best, a better one may well be left.
        if (tally.Basins is [var rare, ..] && rare.Count() <= 2 && Minima(tally) >= 3)
            return 1;
        double reached = tally.Basins is [var best, ..] && best.Count() >= 4 && 2 * best.FoundAfter < tally.Run ? best.Count() : 0;
        return (reached / tally.Run) switch { >= 0.25 => 1 / 20.0, >= 0.08 => 1 / 10.0, _ => 4 * tally.Stabilized < tally.Run ? 0.6 : 0.35 };
    }

    private static int Needed(Tally tally, double? lowerBound)
    {
        if (tally.Basins.IsEmpty)
            return Doubt;

        double care = (tally.Basins[0].J() / lowerBound) switch { <= NearBound => 1, <= FarFromBound => 1.5, _ => 2 };

        // Long descents mean narrow stable regions, where a rare basin is likelier: ask for more starts in proportion.
        double length = (double)tally.Evaluations / tally.Run;
        if (IsSimple(tally))
            return (int)(tally.Run * care * (int)Math.Clamp(0.3 * length, Agreement, Doubt / 4) / tally.Stabilized);

        // An end that rounding made is no minimum.
        // Go on for three times as long as it took to find the latest of the good minima, while the best is rare, and the longer the more there are.
        int latest = tally.Basins.Take(3).Where((basin, rank) => rank == 0 || basin.Best.End != StartEnd.Stalled)
            .Max(basin => basin.FoundAfter);
        int usual = care == 2 ? Doubt / 2 : (int)Math.Clamp(2 * length, SlightDoubt, Doubt / 2);
        int doubt = Math.Max(care == 2 ? Doubt : usual, tally.Run * (usual / 2) / tally.Stabilized);
        return Math.Max(Math.Max(doubt, 3 * latest), Math.Max(tally.Run * 8 / tally.Basins[0].Count(), 20 * Minima(tally)));
    }

    /// <summary>A controller has many gains, and a peak is often flat in some of them.</summary>
    private static bool AgreesByCost(ProblemOutline outline) => outline.Order > 0 || outline.IsHinf;

    /// <summary>
    /// Descents on peaks are dear, and many end unfinished. So a few that come near the best suffice, if it was found
    /// early.
    /// </summary>
    private static int NeededForPeaks(Tally tally, double work)
    {
        double best = tally.Basins[0].J();
        Basin[] near = [.. tally.Basins.Where(basin => basin.J() < (1 + 3e-3) * best)];
        int agreeing = near.Sum(basin => basin.Count()), cheap = (int)Math.Min(tally.Run * Trifle / work, CheapStarts);
        return Math.Max(Math.Max(cheap, 2 * near.Min(basin => basin.FoundAfter)),
            Math.Min(agreeing == 1 ? Doubt : Doubt / 2, 3 * tally.Run / agreeing));
    }

    /// <summary>
    /// These starts come from the order below and from LQG controllers, so fewer must agree. Unfinished ones agree by
    /// their J.
    /// </summary>
    private static int NeededForOrder(Tally tally)
    {
        double best = tally.Basins[0].J();
        Basin[] near = [.. tally.Basins.Where(basin => basin.J() < (1 + 1e-3) * best)];
        int agreeing = near.Sum(basin => basin.Count());
        return agreeing == tally.Stabilized && 2 * agreeing > tally.Run ? 0
            : Math.Max(Math.Max(Doubt / 8, 3 * near.Min(basin => basin.FoundAfter)), Math.Min(Doubt, 4 * tally.Run / agreeing));
    }

    /// <summary>A factorization and its share of a Hessian, with a constant for what dominates on tiny plants.</summary>
    /// <remarks>
    /// Sweeps and barriers take several times that, the more so for all of w and z, and have a larger constant.
    /// </remarks>
    private static double WorkPerEvaluation(ProblemOutline outline)
    {
        double loop = Math.Pow(outline.States + 4, 3) * (1 + Math.Min(outline.Parameters, 100) / 30.0)
            + Math.Pow(Math.Min(outline.Parameters, 200), 3) / 5;
        return outline.Models * (outline.IsHinf ? 8 * loop : outline.HasFurtherLimits ? 2 * loop + 4e4 : loop);
    }
}

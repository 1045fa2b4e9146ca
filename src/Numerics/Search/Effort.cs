namespace Gainsmith.Numerics.Search;

/// <summary>How many starts a search runs, and in which rounds. It depends on outcomes alone, never on time.</summary>
internal static class Effort
{
    private const int LargestRound = 2048;

    /// <summary>The size of the next round; 0 ends the search.</summary>
    public static int NextRound(Survey survey, SolveOptions options, Tally tally)
    {
        int wanted = options.Starts ?? Wanted(survey, options, tally);
        int round = options.Starts is null ? Math.Max(FirstRound(survey), tally.Run / 4) : Math.Max(32, tally.Run);
        return Math.Clamp(wanted - tally.Run, 0, Math.Min(round, LargestRound));
    }

    /// <summary>Whether the starts agree so well that few more are needed.</summary>
    public static bool IsSimple(Tally tally) => tally.Basins.Length == 1;

    private static int FirstRound(Survey survey) => survey.States switch { <= 32 => 16, <= 128 => 8, _ => 4 };

    private static int Wanted(Survey survey, SolveOptions options, Tally tally)
    {
        if (survey.Parameters == 0 || options.UsesOnlyGiven())
            return 1;
        if (tally.Run == 0)
            return FirstRound(survey);
        int wanted = tally.Basins.Length == 1 && tally.Stabilized == tally.Run ? 32 : 400;
        double work = tally.Evaluations * survey.Models * (Math.Pow(survey.States + 4, 3) * (1 + survey.Parameters / 10.0));
        return (int)Math.Min(wanted, tally.Run * 2e9 / (work + 1));
    }
}

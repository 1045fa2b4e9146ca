using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Structures;

/// <summary>How widely a prune looks at each count.</summary>
/// <param name="Beam">How many of the best structures it goes on from.</param>
/// <param name="Removals">How many of the cheapest parts of each it drops in turn.</param>
/// <param name="Additions">How many of the most promising parts it takes back in turn, to swap.</param>
/// <param name="Starts">The starts of each trial, beside the gains of its neighbours.</param>
/// <param name="Contenders">How many of the best then get the search that they would get alone.</param>
internal sealed record FrontEffort(int Beam, int Removals, int Additions, int Starts, int Contenders)
{
    /// <summary>The most structures that are all tried, and the most work for that, in cubed states.</summary>
    private const double MostStructures = 4096, MostWork = 6e7;

    /// <summary>The work up to which the greedy search is wide, for each pair of parts.</summary>
    private const double MostWideWork = 3e6;

    public static FrontEffort Exhaustive { get; } =
        new(int.MaxValue, TrialWorker.Ranked, TrialWorker.Ranked, Starts: 4, Contenders: 3);

    public static FrontEffort Wide { get; } = new(Beam: 24, TrialWorker.Ranked, TrialWorker.Ranked, Starts: 4, Contenders: 3);

    /// <summary>For a count at which J leaps, so that the predictions are poor.</summary>
    public static FrontEffort Careful { get; } = new(Beam: 3, Removals: 4, Additions: 2, Starts: 2, Contenders: 0);

    public static FrontEffort Lean { get; } = new(Beam: 1, Removals: 2, Additions: 1, Starts: 0, Contenders: 0);

    public static FrontEffort For(Problem problem, StructureSpace space, Pruning pruning)
    {
        int parts = space.IsOptional.Count(optional => optional);
        bool hasLimits = Robustness.WeighsPeak(problem) || LimitKeys.All.Any(key => key.IsGiven(problem));
        double work = (hasLimits ? 30 : 1) * Sizes.OfModels(problem)
            .Sum(sizes => Math.Pow(Math.Max(sizes.States, 4) + sizes.Layout.Columns - sizes.Outputs + 4, 3));
        double structures = Math.Pow(2, parts);
        return !pruning.Greedy && (structures <= 16 || (structures <= MostStructures && structures * work <= MostWork)) ? Exhaustive
            : parts <= TrialWorker.Ranked && parts * parts * work <= MostWideWork ? Wide
            : parts <= TrialWorker.Ranked ? Careful
            : Lean;
    }
}

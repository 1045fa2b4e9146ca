using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Numerics.Studies;

internal enum WorkKind
{
    /// <summary>Compiles a problem, and looks for a proof that it is infeasible.</summary>
    Prepare,

    Start,

    /// <summary>Turns the merged starts into a row.</summary>
    Conclude,
}

/// <summary>A piece of computing. Its outcome depends on it and the job alone, so it can run anywhere, and twice.</summary>
/// <param name="Item">The problem: a row of the job or, after the last row, the shared gain of a fleet.</param>
/// <param name="Kind">What to do.</param>
/// <param name="Start">The plan of a start.</param>
internal sealed record Work(int Item, WorkKind Kind, StartPlan? Start = null)
{
    /// <summary>When the time limit ends.</summary>
    public DateTimeOffset? Deadline { get; init; }

    /// <summary>What there is to conclude from.</summary>
    public FinishedSearch? Search { get; init; }

    /// <summary>In a prune, the structure to search or to make a row of. The item then only counts such work.</summary>
    public Trial? Trial { get; init; }

    /// <summary>For such a row, how that search ended.</summary>
    public TrialOutcome? Tried { get; init; }

    /// <summary>A name that no other work of the job has.</summary>
    public string Key => Start is null ? $"{Item}/{Kind}" : FormattableString.Invariant($"{Item}/{Start.Index}");
}

/// <summary>The end of a problem's search.</summary>
internal sealed record FinishedSearch(Tally Tally, double? LowerBound)
{
    /// <summary>The best controller with a state less.</summary>
    public KnownMinimum? LowerOrder { get; init; }

    /// <summary>Why no gain can work.</summary>
    public string? Infeasibility { get; init; }

    /// <summary>What cut the search short, as the subject of a sentence.</summary>
    public string? Interruption { get; init; }

    /// <summary>The result for the fleet as a whole, where it shares a gain.</summary>
    public Result? Shared { get; init; }
}

internal sealed record WorkOutcome(int Item, WorkKind Kind, StartOutcome? Start = null)
{
    /// <summary>From a preparation, unless it was stopped or there is nothing to search.</summary>
    public ProblemOutline? Outline { get; init; }

    public string? Infeasibility { get; init; }

    public TrialOutcome? Tried { get; init; }

    /// <summary>From a conclusion, and from the preparation of an invalid problem.</summary>
    public JobRow? Row { get; init; }
}

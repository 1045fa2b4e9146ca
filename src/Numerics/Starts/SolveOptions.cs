namespace Gainsmith.Numerics;

/// <summary>How to search. The same problem and options give the same bits, unless the time limit ends the search.</summary>
public sealed record SolveOptions
{
    /// <summary>The exact number of starts. By default the effort adapts to the problem.</summary>
    public int? Starts { get; init; }

    /// <summary>The sources of starts; all by default.</summary>
    public IReadOnlyList<StartSource>? StartFrom { get; init; }

    /// <summary>The descent that each start runs.</summary>
    public Method Method { get; init; }

    /// <summary>Where a descent ends: the relative Newton decrement, or for the methods of the paper the norm of the step.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The smallest eigenvalue ε that the truncated Hessian keeps.</summary>
    public double? PtFloor { get; init; }

    /// <summary>The most steps of one descent.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The seed of every random draw.</summary>
    public long Seed { get; init; }

    /// <summary>When to stop and return the best gain so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The threads that compute; one per core by default.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether to compute the lower bound beyond 600 states too, where it costs more than the search.</summary>
    public bool LowerBound { get; init; }

    internal bool IsDefaultDescent => Method == Method.Newton && Tolerance is null && PtFloor is null && MaxIterations is null;

    /// <summary>Whether anything says how to search, so that even a Riccati equation is solved by a search.</summary>
    internal bool AsksForSearch => Starts is not null || StartFrom is not null || !IsDefaultDescent;

    internal bool UsesOnlyGiven => StartFrom?.All(source => source == StartSource.Given) ?? false;
}

/// <summary>Where a start comes from.</summary>
public enum StartSource
{
    /// <summary>K0, and in a sweep or a fleet the minima of similar problems.</summary>
    Given,

    /// <summary>The linear matrix inequalities of Crusius and Trofino.</summary>
    Lmi,

    /// <summary>A full-state gain projected on the allowed gains.</summary>
    Riccati,

    /// <summary>A random gain, drawn afresh or around the minima found so far.</summary>
    Random,
}

namespace Gainsmith.Numerics.Starts;

internal enum StartEnd
{
    /// <summary>At a local minimum.</summary>
    Converged,

    /// <summary>Next to the edge of stability, toward which J still falls.</summary>
    EdgeOfStability,

    /// <summary>At a very large gain, along which J still falls.</summary>
    InfiniteGain,

    /// <summary>Stable, but rounding ended the descent early.</summary>
    Stalled,

    /// <summary>Stable, but out of steps.</summary>
    StepLimit,

    /// <summary>Cancelled, or out of time; it has a gain if it had found a stable one.</summary>
    Stopped,

    NotStabilized,

    /// <summary>Stable, but beyond a limit.</summary>
    NotMet,

    /// <summary>Stable, and within the limits, where steps on tied peaks won next to nothing.</summary>
    Flat,
}

/// <summary>A stable m×q gain, by rows, and the largest factor by which it breaks a limit.</summary>
internal sealed record Miss(double[] K, double Excess);

/// <summary>Where a start ended.</summary>
/// <param name="Index">That of its plan.</param>
/// <param name="Source">The source that it used, which is random where the planned one had nothing to give.</param>
/// <param name="End">How it ended.</param>
internal sealed record StartOutcome(int Index, StartSource Source, StartEnd End)
{
    /// <summary>The stable m×q gain, by rows and for positive feedback, if there is one.</summary>
    public double[]? K { get; init; }

    public double? J { get; init; }

    /// <summary>An estimate of how far rounding has moved J.</summary>
    public double Error { get; init; }

    /// <summary>Where extended precision had to finish the descent: the relative error that may be left in K.</summary>
    public double? GainError { get; init; }

    /// <summary>The cost of a given gain, where that was stable as it came.</summary>
    public double? FirstJ { get; init; }

    /// <summary>The last weight of the barrier on the poles, where that barrier holds K back.</summary>
    public double? WallWeight { get; init; }

    /// <summary>The least growth rate reached, where no gain was stable.</summary>
    public double? Growth { get; init; }

    /// <summary>Where it ended, if that is stable but beyond a limit.</summary>
    public Miss? Miss { get; init; }

    /// <summary>The steps from the first stable gain on.</summary>
    public int Iterations { get; init; }

    /// <summary>All evaluations of the cost, as a measure of effort that does not depend on the machine.</summary>
    public long Evaluations { get; init; }

    /// <summary>Whether the plan was an LMI start, and the LMI had no solution.</summary>
    public bool LmiInfeasible { get; init; }

    public IReadOnlyList<Iterate>? History { get; init; }
}

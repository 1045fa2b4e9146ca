namespace Gainsmith.Numerics.Starts;

/// <summary>What one start is to do. With the problem and the options, it determines the outcome.</summary>
/// <param name="Index">Its place in the search, which seeds its random draws. A hint has a negative one.</param>
/// <param name="Source">Where its first gain comes from.</param>
/// <param name="Ordinal">Its place among the starts from that source.</param>
internal sealed record StartPlan(int Index, StartSource Source, int Ordinal)
{
    /// <summary>For a given start, the m×q gain to use in place of K0. For a random one, the minimum to explore around.</summary>
    public double[]? Anchor { get; init; }

    /// <summary>A second minimum, to explore between the two.</summary>
    public double[]? Partner { get; init; }

    /// <summary>For a random start, a good controller of the order below, to which it adds a state.</summary>
    public double[]? LowerOrder { get; init; }

    /// <summary>Whether a random start should keep near the zero gain, where a stable gain is cheap to find.</summary>
    public bool Cautious { get; init; }

    /// <summary>Whether it should take the surest way to a stable gain, and not a varied one.</summary>
    public bool Patient { get; init; }

    /// <summary>Whether a fresh random start should draw again where its gain is unstable, before it works on one.</summary>
    public bool Redraws { get; init; }

    /// <summary>The best cost of earlier rounds. Only a start that beats it returns its history.</summary>
    public double? CostToBeat { get; init; }

    /// <summary>The best minimum of earlier rounds. A descent that comes into its bowl ends there.</summary>
    public KnownMinimum? Known { get; init; }
}

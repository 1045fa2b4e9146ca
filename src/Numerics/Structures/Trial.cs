using Gainsmith.Numerics.Starts;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Structures;

/// <summary>A search on one structure.</summary>
/// <param name="Mask">A 1 or a 0 for each part of the <see cref="StructureSpace"/>.</param>
/// <param name="Starts">The starts beside the anchors; null for the search that the problem would get alone.</param>
/// <param name="Anchors">The gains of nearby structures, by rows and for positive feedback.</param>
internal sealed record Trial(string Mask, int? Starts, IReadOnlyList<double[]> Anchors);

/// <summary>How a trial ended. A checkpoint holds one for every trial, so it has only the entries of K that the mask keeps.</summary>
/// <param name="Starts">How its starts fared.</param>
internal sealed record TrialOutcome(StartCounts Starts)
{
    /// <summary>The best end, without its gain; null where none was stable and within the limits.</summary>
    public StartOutcome? Best { get; init; }

    /// <summary>The kept entries of that gain, as a row.</summary>
    public Matrix<double>? Entries { get; init; }

    /// <summary>The parts to drop next, the cheapest first.</summary>
    public int[] Removals { get; init; } = [];

    /// <summary>The parts to take back, the most promising first.</summary>
    public int[] Additions { get; init; } = [];

    /// <summary>Whether it is proved that no gain of this structure works, and so none of any within it.</summary>
    public bool IsInfeasible { get; init; }

    /// <summary>Whether some gain was stable, but beyond a limit.</summary>
    public bool MissedLimits { get; init; }

    public double J() => Best?.J ?? double.PositiveInfinity;
}

namespace Gainsmith.Numerics;

/// <summary>How the starts of a search fared.</summary>
/// <param name="Run">The starts that ran.</param>
/// <param name="Stabilized">Those that found a stable gain.</param>
/// <param name="ReachedBest">Those that ended at the best minimum.</param>
public sealed record StartCounts(int Run, int Stabilized, int ReachedBest);

using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>The minima of similar problems, as extra starts.</summary>
/// <param name="Gains">The gains, by rows and for positive feedback.</param>
/// <param name="Trusted">Whether the full searches that found them saw a simple landscape, so that a few starts may settle this one.</param>
internal sealed record Hints(IReadOnlyList<double[]> Gains, bool Trusted)
{
    private const int MaxGains = 4;

    public static Hints None { get; } = new([], false);

    /// <summary>What a finished search has to pass on. It is trusted if that is every minimum that it saw, and the best is easy to find.</summary>
    public static Hints From(Tally tally) => new(
        [.. tally.Basins.Take(MaxGains).Select(basin => basin.K())],
        tally.Basins is [var best, ..] && tally.Basins.Length <= MaxGains && 4 * best.Count() >= tally.Stabilized
            && tally.Basins.All(basin => basin.Best.End == StartEnd.Converged));

    /// <summary>The hints of several neighbours together, without near duplicates.</summary>
    public static Hints Join(IReadOnlyList<Hints> neighbours, ProblemOutline outline)
    {
        List<double[]> gains = [];
        foreach (double[] gain in neighbours.SelectMany(hints => hints.Gains))
        {
            if (gain.Length == outline.Units.Length && gains.TrueForAll(known => outline.Distance(known, gain) > 0.1))
                gains.Add(gain);
        }

        // Two minima of one neighbour could pass for duplicates, or one of them draw the other's descent.
        bool AreApart(IReadOnlyList<double[]> minima) => minima.All(a => minima.Count(b => a.Length != outline.Units.Length || outline.Distance(a, b) < 0.3) == 1);
        return new Hints(gains, gains.Count > 0 && neighbours.All(hints => hints.Trusted && AreApart(hints.Gains)));
    }

    /// <summary>Whether every hint was close to a minimum of this problem too, and the probes found nothing else.</summary>
    public bool AreConfirmed(IReadOnlyList<StartOutcome> outcomes, Tally probes, ProblemOutline outline) =>
        Trusted
        && outcomes.All(outcome => outcome is { End: StartEnd.Converged, K: { } k } && outcome.FirstJ <= 1.5 * outcome.J && outline.Distance(k, Gains[~outcome.Index]) < 0.5)
        && probes.Basins.Length > 0
        && probes.Basins.All(basin => outcomes.Any(outcome => Math.Abs(basin.J() / (outcome.J ?? 0) - 1) < 1e-7));
}

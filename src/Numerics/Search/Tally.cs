using System.Collections.Immutable;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>A place where starts ended.</summary>
/// <param name="Best">The start that stands for it.</param>
/// <param name="Counts">The starts that ended there, by <see cref="StartSource"/>.</param>
/// <param name="FirstSource">The source of the first of them.</param>
/// <param name="FoundAfter">The starts that had run before that one.</param>
internal sealed record Basin(StartOutcome Best, ImmutableArray<int> Counts, StartSource FirstSource, int FoundAfter)
{
    /// <summary>The basin of one start.</summary>
    public static Basin Of(StartOutcome outcome, int foundAfter) =>
        new(outcome, ImmutableArray.Create(0, 0, 0, 0).SetItem((int)outcome.Source, 1), outcome.Source, foundAfter);

    public double J() => Best.J ?? double.PositiveInfinity;

    public double[] K() => Best.K ?? [];

    public int Count() => Counts.Sum();

    /// <summary>Whether the descent ran to its end.</summary>
    public bool IsSettled() => IsSettled(Best);

    public static bool IsSettled(StartOutcome outcome) => outcome.End is StartEnd.Converged or StartEnd.EdgeOfStability or StartEnd.InfiniteGain;
}

/// <summary>The merged outcomes of a search. Its size does not grow with their number.</summary>
internal sealed record Tally
{
    public const int MaxBasins = 64;

    public int Run { get; init; }

    public int Stabilized { get; init; }

    public long Evaluations { get; init; }

    public int LmiSolved { get; init; }

    public int LmiInfeasible { get; init; }

    /// <summary>The least growth rate of the starts that were not stabilized.</summary>
    public double? LeastGrowth { get; init; }

    /// <summary>The starts that were stable, but ended beyond a limit.</summary>
    public int Missed { get; init; }

    /// <summary>The nearest of them.</summary>
    public Miss? Nearest { get; init; }

    /// <summary>The best basins, best first.</summary>
    public ImmutableArray<Basin> Basins { get; init; }

    public static Tally Empty { get; } = new() { Basins = [] };

    public StartCounts Counts() => new(Run, Stabilized + Missed, Basins.IsEmpty ? 0 : Basins[0].Count());

    public Tally With(StartOutcome outcome, ProblemOutline outline) => this with
    {
        Run = Run + 1,
        Stabilized = Stabilized + (outcome.K is null ? 0 : 1),
        Evaluations = Evaluations + outcome.Evaluations,
        LmiSolved = LmiSolved + (outcome.Source == StartSource.Lmi ? 1 : 0),
        LmiInfeasible = LmiInfeasible + (outcome.LmiInfeasible ? 1 : 0),
        LeastGrowth = LeastGrowth is null || outcome.Growth < LeastGrowth ? outcome.Growth : LeastGrowth,
        Missed = Missed + (outcome.Miss is null ? 0 : 1),
        Nearest = Nearest is null || outcome.Miss?.Excess < Nearest.Excess ? outcome.Miss : Nearest,
        Basins = outcome.K is null ? Basins : Merged(Basins, Basin.Of(outcome, Run), outline),
    };

    /// <summary>The tally after the start that stands for a basin has gone on to another place.</summary>
    public Tally Replaced(Basin basin, StartOutcome outcome, ProblemOutline outline) =>
        this with { Basins = Merged(Basins.Remove(basin), basin with { Best = outcome }, outline) };

    /// <summary>The share by which the cost at such an end may differ from that of the minimum next to it.</summary>
    private static double Noise(StartEnd end) =>
        end switch { StartEnd.Stalled => LocalSolver.CostNoise, StartEnd.Flat => 1e-5, _ => 1e-7 };

    private static ImmutableArray<Basin> Merged(ImmutableArray<Basin> basins, Basin basin, ProblemOutline outline)
    {
        (StartOutcome outcome, double[] k, double j) = (basin.Best, basin.K(), basin.J());
        foreach (Basin known in basins)
        {
            // Equal costs are one minimum even at different gains, as with a duplicated sensor.
            // Descents that did not converge end wherever they happen to, so for them near costs suffice.
            double difference = Math.Abs(j - known.J()), size = j + 1e-6 * outline.Cost;
            bool vague = outcome.End != StartEnd.Converged && outcome.End == known.Best.End;
            double noise = size * Math.Max(Noise(outcome.End), Noise(known.Best.End));
            double errors = outcome.Error + known.Best.Error;
            noise = Math.Max(noise, errors);
            if (difference > noise && (difference > 1e-3 * size || !(vague || outline.Distance(k, known.K()) <= 1e-3)))
                continue;
            bool better = Basin.IsSettled(outcome) == known.IsSettled() || difference > noise ? j < known.J() - Math.Max(1e-10 * size, errors) : Basin.IsSettled(outcome);
            basin = known with
            {
                Best = better ? outcome with { History = outcome.History ?? known.Best.History } : known.Best,
                Counts = [.. known.Counts.Select((count, source) => count + basin.Counts[source])],
            };
            basins = basins.Remove(known, ReferenceEqualityComparer.Instance);
            break;
        }

        basins = basins.Insert(basins.Count(other => other.J() <= basin.J()), basin);
        for (int i = 1; i < basins.Length; i++)
        {
            if (basins[i].Best.History is not null)
                basins = basins.SetItem(i, basins[i] with { Best = basins[i].Best with { History = null } });
        }
        return basins.Length > MaxBasins ? basins.RemoveAt(MaxBasins) : basins;
    }
}

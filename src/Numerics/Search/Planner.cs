using System.Collections.Immutable;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>Decides where each start comes from, given what earlier rounds found.</summary>
internal static class Planner
{
    /// <summary>Of every so many starts, one is a Riccati start.</summary>
    private const int Period = 16;

    /// <summary>A search that goes on beyond so many starts is after rare minima.</summary>
    private const int MostRedrawing = 128;

    /// <summary>Up to this many states, an LMI costs about as much as two descents.</summary>
    private const int CheapLmiStates = 4;

    public static StartPlan Plan(int index, ProblemOutline outline, SolveOptions options, ImmutableArray<Basin> found)
    {
        bool Uses(StartSource source) => options.StartFrom?.Contains(source) ?? true;
        bool given = outline.HasGuess && Uses(StartSource.Given);
        int place = given ? index - 1 : index;
        bool random = Uses(StartSource.Random), riccati = Uses(StartSource.Riccati);
        bool isPlain = StartBudget.IsSmall(outline) && outline is { Order: 0, IsHinf: false, HasFurtherLimits: false };

        // An LMI helps where stable gains are hard to find. Elsewhere it can wait for a search that has its doubts.
        int firstLmi = isPlain && !found.IsEmpty && outline.States > CheapLmiStates ? Period + 5 : 5;

        // For a fixed order, every other start adds a state to a controller of the order below, and every fourth cuts
        // down an LQG one.
        bool grows = place >= 0 && place % 2 == 0 && outline.LowerOrder.Length > 0 && (place == 0 || random);
        var (source, ordinal) = place < 0 ? (StartSource.Given, 0)
            : grows ? (StartSource.Random, place / 2)
            : outline.Order > 0
                && random ? (riccati && place % 4 == 1 ? (StartSource.Riccati, place / 4) : (StartSource.Random, place))
            : Choose(place, Uses(StartSource.Lmi) && outline.LmiFits, riccati, random, outline.States, firstLmi);
        var plan = new StartPlan(index, source, ordinal)
        {
            // A walk to a stable gain reaches small stable regions more often than a draw, which matters once minima differ.
            Redraws = isPlain && found.Length <= 1 && index < MostRedrawing,
            CostToBeat = found.IsEmpty ? null : found[0].J() * (1 + 1e-7),
            Known = found is [{ Best: { End: StartEnd.Converged, K: { } k, J: { } j } best }, ..]
                ? new KnownMinimum(k, j) { IsAtWall = best.WallWeight is not null }
                : null,
        };
        if (source != StartSource.Random)
            return plan;
        if (grows)
            return plan with { LowerOrder = outline.LowerOrder[ordinal % 4 == 3 ? (1 + ordinal / 4) % outline.LowerOrder.Length : 0].K };

        // A large plant gets few starts, and a bold one on it is slow and often fails. So its first ones are cautious.
        // So are a few more of any plant, once a whole round has found no stable gain.
        int firstRound = StartBudget.FirstRound(outline, options);
        bool isCautious = place < 4 ? !StartBudget.IsSmall(outline) : index >= firstRound && index < firstRound + 4;
        if (isPlain && !found.IsEmpty && index < firstRound && index % 4 == 3)
            return plan with { Anchor = found[0].K() };
        if (found.IsEmpty || index < firstRound)
            return plan with { Cautious = found.IsEmpty && isCautious };

        var draws = new Draws(~options.Seed, index);
        if (draws.Chance(0.4))
            return plan;
        double[] Pick() => found[(int)(found.Length * Math.Pow(draws.Uniform(), 2))].K();
        return plan with { Anchor = Pick(), Partner = found.Length > 1 ? Pick() : null };
    }

    private static (StartSource Source, int Ordinal) Choose(int place, bool lmi, bool riccati, bool random, int states, int firstLmi)
    {
        if (!random && (lmi || riccati))
            return lmi && riccati ? (place % 2 == 0 ? StartSource.Riccati : StartSource.Lmi, place / 2) : (lmi ? StartSource.Lmi : StartSource.Riccati, place);
        if (riccati && place % Period == 0)
            return (StartSource.Riccati, place / Period);

        // An LMI costs as much as several descents, the more so the more states it has. After one of each kind, little new comes of it.
        int lmiPeriod = (states <= 10 ? 2 : 4) * Period;
        return lmi && place % lmiPeriod == firstLmi && (states <= 10 || place < 2 * lmiPeriod)
            ? (StartSource.Lmi, place / lmiPeriod) : (StartSource.Random, place);
    }
}

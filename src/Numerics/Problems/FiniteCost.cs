using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>What the <see cref="DirectTerm"/>s of a problem leave of its allowed gains, and how to tell the user.</summary>
internal static class FiniteCost
{
    private const int EntriesNamed = 12;

    /// <summary>The allowed gains that also cancel the direct terms; null where there is none.</summary>
    public static GainSet? Gains(Problem problem, Plant plant, DirectTerm[] terms)
    {
        try
        {
            Equality[] equalities = [.. terms.Select(term => term.Equality).OfType<Equality>()];
            return equalities.Length == terms.Length ? GainSetBuilder.Build(problem, plant, equalities) : null;
        }
        catch (InvalidProblemException fault) when (fault.LeavesNoGain)
        {
            return null;
        }
    }

    public static string WhyInfinite(DirectTerm[] terms) => Array.Find(terms, term => term.Equality is null) is { } stuck
        ? $"The H2 cost is infinite under every gain: w passes straight to z, and no K makes {stuck.Formula} zero. "
            + "Remove D11, or use a sample time."
        : $"The H2 cost is infinite under every allowed gain: noise passes straight to z unless {terms[0].Formula} is zero, "
            + $"which the structure, the fixed entries, the bounds or the constraints forbid{(terms.Length > 1 ? " for some model" : "")}. "
            + "Free more entries of K, filter the noisy sensors, or use a sample time.";

    public static string HeldEntries(Model names, GainLayout layout, DirectTerm term, GainSet asked, GainSet finite)
    {
        string Named(int[] entries) => Listed(
        [
            .. entries.Take(EntriesNamed)
                .Select(entry => SignalNames.OfEntry(names, layout, entry / asked.Outputs, entry % asked.Outputs)),
            .. entries.Length > EntriesNamed ? [$"{entries.Length - EntriesNamed} more"] : Array.Empty<string>(),
        ]);
        static IEnumerable<int> Tied(Directions free) => Enumerable.Range(0, free.Count)
            .Select(d => free.Entries[free.Offsets[d]..free.Offsets[d + 1]])
            .Where(entries => entries.Length > 1)
            .SelectMany(entries => entries);

        int[] held = [.. asked.Free.Entries.Except(finite.Free.Entries).Order()];
        int[] tied = asked.Count - finite.Count > held.Length ? [.. Tied(finite.Free).Distinct().Order()] : [];
        string?[] effects =
        [
            held.Length == 0 ? null : $"holds {Named(held)}{(held.All(entry => finite.Offset[entry] == 0) ? " at 0" : "")}",
            tied.Length == 0 ? null : $"ties {Named(tied)}",
        ];
        return $"A finite cost needs {term.Formula} = 0, which {string.Join(", and ", effects.OfType<string>())}.";
    }

    public static void RequireProportionalAction(GainLayout layout, GainSet asked, GainSet? finite, DirectTerm[] terms)
    {
        bool IsHeldKp(int entry) => entry % asked.Outputs < layout.Outputs && finite?.Offset[entry] == 0;
        int[] held = layout.IsPid && finite is not null ? [.. asked.Free.Entries.Except(finite.Free.Entries).Where(IsHeldKp)] : [];
        if (held is not [var first, ..])
            return;
        string cause = $"would have {layout.NameOf(first / asked.Outputs, first % asked.Outputs)} held at 0: in continuous time, "
            + $"white noise that reaches a weighted input costs infinitely much unless {terms[0].Formula} is zero. "
            + "Use a sample time, or put the sensor's filter into the plant.";
        throw new InvalidProblemException(cause) { Key = "controller", HeldAtZero = held };
    }
}

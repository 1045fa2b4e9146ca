using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats;

/// <summary>Takes the gains in service of a fleet from the results of an earlier run.</summary>
internal static class PreviousResults
{
    /// <summary>Sets K0 by name. A unit without an earlier gain keeps its own, and one whose earlier gain does not fit gets an error.</summary>
    /// <exception cref="InvalidProblemException">The file holds no results, or a name twice.</exception>
    public static Job Apply(Job fleet, string path, Action<string>? notice)
    {
        var earlier = new Dictionary<string, StoredGain>();
        foreach (var gain in StoredGains.Read(path, new ReadOptions { Notice = notice }))
        {
            if (!earlier.TryAdd(gain.Name?.Trim() ?? throw gain.Place.Error("a gain has no name, but --previous matches results to units by name."), gain))
                throw gain.Place.Error($"there are two results for {UserText.Quoted(gain.Name)}.");
        }

        var unmatched = new List<string>();
        T WithGain<T>(T unit, string name, Func<StoredGain, T> set, Func<string, T> fail)
        {
            try
            {
                if (earlier.GetValueOrDefault(name) is { K: not null } gain)
                    return set(gain);
                unmatched.Add(name);
                return unit;
            }
            catch (InvalidProblemException error)
            {
                return fail(error.Message);
            }
        }

        Unit OfUnit(Unit unit) => unit.Error is null && fleet.Entries[0].Problem is { } problem
            ? WithGain(unit, unit.Name, gain => unit with { Changes = Changes(unit, gain.For(problem, fleet.DiscretizeStep)) },
                error => unit with { Error = error })
            : unit;
        JobEntry OfEntry(JobEntry entry) => entry.Problem is { } problem
            ? WithGain(entry, entry.Name, gain => entry with { Problem = problem with { K0 = gain.For(problem, fleet.DiscretizeStep) } },
                error => entry with { Problem = null, Error = error })
            : entry;

        fleet = fleet.Units.Count > 0 ? fleet with { Units = [.. fleet.Units.Select(OfUnit)] } : fleet with { Entries = [.. fleet.Entries.Select(OfEntry)] };
        if (unmatched.Count > 0)
            notice?.Invoke(InputFile.PlaceOf(path).Say($"no gain for {UserText.List(unmatched)}; each keeps its own K0."));
        return fleet;
    }

    private static CellValue[] Changes(Unit unit, Matrix<double> gain) =>
    [
        .. unit.Changes.Where(change => change.Cell.Key != "K0"),
        .. gain.EnumerateIndexed().Select(entry => new CellValue(new("K0", entry.Item1, entry.Item2), entry.Item3)),
    ];
}

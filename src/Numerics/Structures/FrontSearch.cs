namespace Gainsmith.Numerics.Structures;

/// <summary>A structure, with the best that its trials have found.</summary>
internal sealed record Candidate(string Mask, TrialOutcome Outcome)
{
    public double J => Outcome.J();
}

/// <summary>Decides which structures a prune tries: it drops parts from the best of each count, and swaps them for others.</summary>
/// <remarks>A round depends only on the outcomes of earlier ones, so those are all that it takes to come back to any point.</remarks>
internal sealed class FrontSearch(StructureSpace space, FrontEffort effort, double? maxLoss)
{
    /// <summary>A J that is lower by less than this share is the same.</summary>
    private const double Same = 1e-9, Better = 1e-6;

    /// <summary>The factor by which J has to rise from one count to the next for that one to get more care.</summary>
    private const double Leap = 1.25;

    private const int MostSwaps = 6, MostPasses = 3, Anchors = 2;

    private readonly Dictionary<int, Dictionary<string, Candidate>> _tried = [];
    private readonly HashSet<(string Mask, double J, string Neighbour, int Starts)> _moves = [];
    private readonly HashSet<string> _searchedAlone = [], _improved = [];

    /// <summary>The share of the counts that it has passed.</summary>
    public double Fraction { get; private set; }

    public Candidate? Unpruned => Tried(space.Counts[0]).FirstOrDefault();

    /// <summary>Each round in turn. All its outcomes must be taken before the next is asked for.</summary>
    public IEnumerable<Trial[]> Rounds() => AllRounds().Where(round => round.Length > 0);

    public void Take(Trial trial, TrialOutcome outcome)
    {
        int count = StructureSpace.CountOf(trial.Mask);
        Dictionary<string, Candidate> level = _tried.TryGetValue(count, out var known) ? known : _tried[count] = [];
        bool isKnown = level.TryGetValue(trial.Mask, out Candidate? before);
        if (isKnown && outcome.J() < before!.J * (1 - Better))
            _improved.Add(trial.Mask);
        else if (isKnown && (before!.Outcome.Best is not null || outcome.Starts.Run < before.Outcome.Starts.Run))
            return;
        level[trial.Mask] = new(trial.Mask, outcome);
    }

    /// <summary>The structures of a count that were tried, the best first.</summary>
    public IEnumerable<Candidate> Tried(int count) => _tried.GetValueOrDefault(count, []).Values
        .OrderBy(candidate => candidate.J).ThenBy(candidate => candidate.Mask, StringComparer.Ordinal);

    /// <summary>The counts to report, with the best of each. One that a lower count matches is left out.</summary>
    /// <param name="isComplete">Whether the rounds ran to their end, so that a count without a gain is a finding.</param>
    public List<(int Count, Candidate? Best)> Front(bool isComplete)
    {
        List<(int, Candidate?)> front = [];
        double least = double.PositiveInfinity;
        bool reportsFailures = isComplete && maxLoss is null && Unpruned?.Outcome.Best is not null;
        foreach (int count in space.Counts.Skip(1).Reverse())
        {
            if (Best(count) is { } best && best.J < least * (1 - Same) && IsWithinLoss(best))
                front.Add((count, best));
            else if (reportsFailures && count > 0 && Best(count) is null && double.IsInfinity(least))
                front.Add((count, null));
            least = Math.Min(least, Best(count)?.J ?? least);
        }
        if (Unpruned is not null)
            front.Add((space.Counts[0], Unpruned));
        front.Reverse();
        return front;
    }

    private Candidate? Best(int count) => Stable(count).FirstOrDefault();

    private IEnumerable<Candidate> Stable(int count) => Tried(count).Where(candidate => double.IsFinite(candidate.J));

    private bool IsWithinLoss(Candidate candidate) => !(candidate.J > (1 + maxLoss) * Unpruned!.J);

    private IEnumerable<Trial[]> AllRounds()
    {
        _searchedAlone.Add(space.All);
        yield return [new(space.All, null, [])];

        // A basin that a sparse structure finds may serve the fuller ones, and from there other sparse ones.
        for (int pass = 0; pass < MostPasses; pass++)
        {
            foreach (Trial[] round in Downward())
                yield return round;
            double[] before = [.. space.Counts.Select(count => Best(count)?.J ?? 0)];
            foreach (int count in space.Counts.Reverse().Where(count => space.Counts.Contains(count + 1)))
                yield return Additions(count, effort, onlyIfBetter: effort.Contenders == 0 || effort == FrontEffort.Exhaustive);
            if (space.Counts.Select(count => Best(count)?.J ?? 0).SequenceEqual(before))
                yield break;
        }
    }

    private IEnumerable<Trial[]> Downward()
    {
        for (int place = 1; place < space.Counts.Length && Best(space.Counts[place - 1]) is { } last && IsWithinLoss(last); place++)
        {
            (int above, int count) = (space.Counts[place - 1], space.Counts[place]);
            Fraction = Math.Max(Fraction, (double)place / space.Counts.Length);
            FrontEffort here = effort;
            yield return Removals(above, count, here);
            if (here == FrontEffort.Lean && !(Best(count)?.J <= Leap * last.J))
                yield return Removals(above, count, here = FrontEffort.Careful);
            for (int swaps = 0; swaps < MostSwaps && above == count + 1 && effort != FrontEffort.Exhaustive; swaps++)
            {
                Candidate? before = Best(count);
                Trial[] grown = Additions(count, here with { Beam = Math.Min(here.Beam, FrontEffort.Careful.Beam) },
                    onlyIfBetter: false);
                yield return grown;
                IEnumerable<Candidate> fuller = grown.Select(trial => _tried[above][trial.Mask]);
                yield return Moves(fuller, from => Without(from, count, here), here, onlyIfBetter: false);
                if (ReferenceEquals(Best(count), before))
                    break;
            }

            // Before a count is given up, its structures get the search that they would get alone.
            int contenders = Best(count) is null ? Math.Min(here.Beam, FrontEffort.Wide.Beam) : here.Contenders;
            yield return [.. Tried(count).Where(candidate => !candidate.Outcome.IsInfeasible).Take(contenders)
                .Where(candidate => _searchedAlone.Add(candidate.Mask))
                    .Select(candidate => new Trial(candidate.Mask, null, GainsOf([candidate])))];
        }
    }

    private Trial[] Removals(int above, int count, FrontEffort here) =>
        Moves(Stable(above).Take(here.Beam), from => Without(from, count, here), here, onlyIfBetter: false);

    private Trial[] Additions(int count, FrontEffort here, bool onlyIfBetter) => Moves(
        Stable(count).Take(here.Beam),
        from => from.Outcome.Additions.Take(here.Additions).Select(part => StructureSpace.With(from.Mask, [part], '1')),
        here,
        onlyIfBetter);

    private static IEnumerable<string> Without(Candidate from, int count, FrontEffort here) =>
        StructureSpace.CountOf(from.Mask) > count + 1
        ? [StructureSpace.With(from.Mask, from.Outcome.Removals, '0')]
        : from.Outcome.Removals.Take(here.Removals).Select(part => StructureSpace.With(from.Mask, [part], '0'));

    /// <summary>A trial for each neighbour that is new, that has not had so many starts, or that a source shows to be wrong.</summary>
    /// <param name="sources">The structures to go on from, the best first.</param>
    /// <param name="neighbours">Those of a source.</param>
    /// <param name="here">The effort.</param>
    /// <param name="onlyIfBetter">Whether to try only a neighbour that is sure to become the best of its count, or to improve.</param>
    private Trial[] Moves(IEnumerable<Candidate> sources, Func<Candidate, IEnumerable<string>> neighbours,
        FrontEffort here, bool onlyIfBetter)
    {
        bool IsWorth(Candidate from, string mask)
        {
            int count = StructureSpace.CountOf(mask);
            Candidate? known = _tried.GetValueOrDefault(count)?.GetValueOrDefault(mask);
            bool grows = count > StructureSpace.CountOf(from.Mask);

            // More freedom cannot cost more. And a source that has just improved may have found a basin that its neighbour lacks.
            bool isWrong = grows ? !((known ?? Best(count))?.J <= from.J * (1 + Better)) : _improved.Contains(from.Mask);
            bool isFresh = known is null || (known.Outcome.Best is null && known.Outcome.Starts.Run <= here.Starts);
            return known?.Outcome.IsInfeasible != true && (isWrong || (isFresh && !onlyIfBetter))
                && _moves.Add((from.Mask, from.J, mask, here.Starts));
        }
        var moves = from source in sources.Where(source => double.IsFinite(source.J)).ToList()
                    from mask in neighbours(source)
                    where IsWorth(source, mask)
                    group source by mask;
        return [.. moves.Select(move => new Trial(move.Key, here.Starts, GainsOf(move.Take(Anchors))))];
    }

    private double[][] GainsOf(IEnumerable<Candidate> candidates) =>
        [.. candidates.Where(from => from.Outcome.Entries is not null).Select(from => space.Unpack(from.Mask, from.Outcome.Entries!))];
}

using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Studies;

/// <summary>Units that each have a gain in service: a table of changes to one problem, or else a problem each.</summary>
/// <remarks>Where they share a gain, one more item after the rows is the problem of the whole fleet.</remarks>
internal sealed class FleetStudy(Job job) : Study(job)
{
    public override int RowCount => HasTable ? Job.Units.Count : Job.Entries.Count;

    public override string RowNoun => "unit";

    private bool HasTable => Job.Units.Count > 0;

    public override Pilots Pilots() =>
        Studies.Pilots.Along(Job.Units.Count, stride: 1, Job.Options) with { SharedItem = Job.Shared ? RowCount : null };

    public override void Validate()
    {
        base.Validate();
        if (HasTable)
            RequireBase("A table of units");
        if (!(Job.MinImprovement is >= 0 and < 1))
        {
            throw InvalidProblemException.OfOption(
                "min-improvement", $"is {Wording.Number(Job.MinImprovement)}. It is a fraction from 0 to below 1: 0.01 means 1 %.");
        }
        HashSet<string> names = [];
        if (Enumerable.Range(0, RowCount).Select(NameOf).FirstOrDefault(name => !names.Add(name)) is { } twice)
            throw new InvalidProblemException($"Two units are named \"{twice}\". Each needs a name of its own.");
    }

    public override Problem ProblemOf(int item)
    {
        if (item == RowCount)
            return SharedProblem.Of(this);
        Problem problem = base.ProblemOf(item);
        if (!HasTable)
            return problem;
        Unit unit = Job.Units[item];
        return unit.Error is null ? ProblemEdits.Set(problem, unit.Changes) : throw new InvalidProblemException(unit.Error);
    }

    public override string NameOf(int item) => item == RowCount ? "fleet" : HasTable ? Job.Units[item].Name : base.NameOf(item);

    public override string MessageOf(int item, InvalidProblemException fault)
    {
        if (item == RowCount)
            return fault.Message;
        return HasTable ? Job.Units[item].Error ?? base.MessageOf(item, fault.Within($"unit {NameOf(item)}")) : base.MessageOf(item, fault);
    }

    public override JobRow Row(int item, Result result) => base.Row(item, result) with { Advice = FleetAdvice.Failed };

    public override JobRow Complete(JobRow row, CompiledProblem problem, Result? shared, CancellationToken stop) =>
        row.Index < RowCount ? FleetAdvice.Advise(row, problem, Job.MinImprovement, shared, stop) : row;

    protected override JobEntry EntryOf(int item) => Job.Entries[HasTable ? 0 : item];
}

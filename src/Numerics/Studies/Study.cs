using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Studies;

/// <summary>
/// What a kind of job means: its problems, which of them wait for which, and the rows that their results make.
/// Runners, the coordinator, HTTP and the commands see only this.
/// </summary>
/// <remarks>An item is one problem to search. The first items are the rows, and any after them only serve those.</remarks>
internal abstract class Study(Job job)
{
    public Job Job => job;

    public virtual int RowCount => job.Entries.Count;

    /// <summary>What a row is, for messages.</summary>
    public abstract string RowNoun { get; }

    /// <summary>
    /// Whether each problem stands alone: it has its own time limit, and gets a row even after a stop.
    /// Otherwise the limit is for the whole job, and a stop keeps only the rows that have a gain.
    /// </summary>
    public virtual bool ProblemsStandAlone => false;

    /// <summary>
    /// Whether it chooses its rows as it goes, so that <see cref="RowCount"/> is only the most, and some have no gain.
    /// </summary>
    public virtual bool ChoosesRows => false;

    public virtual ISchedule Schedule(JobCheckpoint checkpoint) => new ItemSchedule(this, checkpoint);

    /// <summary>Does work that only this study's schedule hands out; null for any other.</summary>
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public virtual WorkOutcome? Execute(Work work, IIterationObserver? observer, CancellationToken stop) => null;

    public virtual Pilots Pilots() => new();

    /// <summary>Null where a row is complete without the others.</summary>
    public virtual IRowMarks? Marks() => null;

    public RowMarker Marker() => new(Marks());

    /// <summary>The quick checks that refuse a job as a whole. A bad problem within a good job only gets an invalid row.</summary>
    /// <exception cref="InvalidProblemException">The job is not valid.</exception>
    public virtual void Validate()
    {
        OptionsCheck.Validate(job.Options);
        if (job.DiscretizeStep is { } step)
            Compiler.RequireHoldStep(step);
        if (job.Entries.Count == 0)
            throw new InvalidProblemException("There is no problem to solve.");
        if (RowCount > Limits.Points)
            throw new InvalidProblemException($"The job has more than {Wording.Count(Limits.Points, RowNoun)}, which is the limit.");
    }

    /// <summary>The problem of an item, with its changes made.</summary>
    /// <exception cref="InvalidProblemException">It has none, or one that is not valid.</exception>
    public virtual Problem ProblemOf(int item) => EntryOf(item) is { Problem: { } problem, Error: null }
        ? problem with { Name = NameOf(item) }
        : throw new InvalidProblemException(EntryOf(item).Error ?? "There is no problem.");

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public CompiledProblem Compile(int item) => Compiler.Compile(ProblemOf(item), job.DiscretizeStep);

    public virtual string NameOf(int item) => EntryOf(item).Name;

    /// <summary>The whole message of an invalid row.</summary>
    public virtual string MessageOf(int item, InvalidProblemException fault) =>
        EntryOf(item).Error ?? (EntryOf(item).Origin is { } origin ? fault.Within(origin) : fault).Message;

    /// <summary>The problem whose weights split the cost of an item into its parts.</summary>
    public virtual CompiledProblem CostBasis(int item, CompiledProblem problem) => problem;

    /// <summary>The row of any result, even one without a search.</summary>
    public virtual JobRow Row(int item, Result result) => new(item, result with { Name = NameOf(item), Seed = job.Options.Seed });

    /// <summary>Adds what takes computing to the row of a search.</summary>
    /// <param name="row">The row.</param>
    /// <param name="problem">Its problem.</param>
    /// <param name="shared">The result of <see cref="Studies.Pilots.SharedItem"/>, where there is one.</param>
    /// <param name="stop">Gives up what can take long.</param>
    public virtual JobRow Complete(JobRow row, CompiledProblem problem, Result? shared, CancellationToken stop) => row;

    protected virtual JobEntry EntryOf(int item) => job.Entries[item];

    /// <summary>The one entry that a sweep or a table of units varies.</summary>
    protected Problem RequireBase(string subject)
    {
        if (job.Entries is not [var entry])
            throw new InvalidProblemException($"{subject} takes one base problem, not {job.Entries.Count}.");
        return entry.Problem ?? throw new InvalidProblemException(entry.Error ?? $"{subject} needs a problem.");
    }
}

using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Starts;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Numerics.Studies;

/// <summary>The best structure of one problem for each count of its entries, sensors or actuators.</summary>
internal sealed class PruneStudy : Study
{
    private readonly Lazy<StructureSpace> _space;
    private readonly Lazy<TrialWorker> _worker;

    public PruneStudy(Job job) : base(job)
    {
        _space = new(() => new(ProblemOf(0), Pruning.By));
        _worker = new(() => new(ProblemOf(0), Space, job.DiscretizeStep, job.Options));
    }

    public Pruning Pruning => Job.Pruning ?? new();

    public StructureSpace Space => _space.Value;

    public override int RowCount => Space.Counts.Length;

    public override string RowNoun => "count";

    public override bool ChoosesRows => true;

    public override ISchedule Schedule(JobCheckpoint checkpoint) => new PruneSchedule(this, checkpoint);

    /// <summary>Every row needs the whole problem, so any fault in it refuses the job.</summary>
    public override void Validate()
    {
        Problem problem = RequireBase("A prune");
        try
        {
            OptionsCheck.Validate(Job.Options, Compiler.Sketch(problem, Job.DiscretizeStep).Formulation);
            SizeCheck.RequireFewParameters(Space.Kept(Space.All).Length);
        }
        catch (InvalidProblemException fault) when (!fault.IsOption && Job.Entries[0].Origin is { } origin)
        {
            throw fault.Within(origin);
        }
        base.Validate();
        if (!Enum.IsDefined(Pruning.By))
            throw InvalidProblemException.OfOption("by", "must be entry, sensor or actuator.");
        if (Pruning.MaxLoss is { } loss && !(loss >= 0 && double.IsFinite(loss)))
            throw InvalidProblemException.OfOption("max-loss",
                $"is {Wording.Number(loss)}. It is a fraction of 0 or more: 0.05 means 5 %.");
    }

    public override WorkOutcome Execute(Work work, IIterationObserver? observer, CancellationToken stop)
    {
        var outcome = new WorkOutcome(work.Item, work.Kind);
        if (work.Kind == WorkKind.Conclude)
        {
            Result result = work is { Trial: { } trial, Tried: { } end } ? _worker.Value.Describe(trial.Mask, end, stop)
                : _worker.Value.Blank();
            return outcome with { Row = Row(work.Item, result) };
        }

        // The metrics count a trial as one start.
        TrialOutcome tried = _worker.Value.Run(work.Trial!, observer, stop);
        StartEnd failure = stop.IsCancellationRequested ? StartEnd.Stopped : StartEnd.NotStabilized;
        return outcome with { Tried = tried, Start = tried.Best ?? new(0, StartSource.Given, failure) };
    }

    protected override JobEntry EntryOf(int item) => Job.Entries[0];
}

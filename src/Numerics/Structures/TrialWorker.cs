using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Structures;

/// <summary>Does the computing of a prune, on any number of threads at once.</summary>
internal sealed class TrialWorker
{
    /// <summary>The most removals and additions that an outcome ranks.</summary>
    public const int Ranked = 16;

    private readonly StructureSpace _space;
    private readonly double? _holdStep;
    private readonly SolveOptions _options;
    private readonly CompiledProblem _whole;
    private readonly SearchWorker _wholeWorker;

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public TrialWorker(Problem problem, StructureSpace space, double? holdStep, SolveOptions options)
    {
        (_space, _holdStep, _options) = (space, holdStep, options);
        _whole = Compiler.Compile(problem, holdStep);
        OptionsCheck.Validate(options, _whole.Formulation);
        _wholeWorker = new SearchWorker(_whole.Formulation, options);
    }

    public TrialOutcome Run(Trial trial, IIterationObserver? observer, CancellationToken stop)
    {
        var none = new TrialOutcome(new(0, 0, 0));
        if (Compiled(trial.Mask) is not { Infeasibility: null } problem)
            return none with { IsInfeasible = true };
        SearchWorker worker = ReferenceEquals(problem, _whole) && trial.Starts is null ? _wholeWorker
            : new(problem.Formulation, _options with { Starts = trial.Starts ?? _options.Starts }) { SamePlants = _wholeWorker };

        // An anchor that is stable as it comes saves the proof.
        Tally tally = Tally.Empty;
        if (trial.Starts == 0)
            tally = worker.Descend(trial.Anchors, observer, stop);
        if (tally.Basins.IsEmpty && worker.FindFixedMode(orNearly: false, stop) is { IsProved: true })
            return none with { IsInfeasible = true };
        if (trial.Starts != 0)
            tally = worker.Search(new(trial.Anchors, Trusted: false), long.MaxValue, observer, stop);
        if (tally.Basins is not [{ Best: { K: { } k } best }, ..])
            return new(tally.Counts()) { MissedLimits = tally.Nearest is not null };

        var outcome = new TrialOutcome(tally.Counts()) { Best = best with { K = null, History = null }, Entries = _space.Pack(trial.Mask, k) };
        return stop.IsCancellationRequested ? outcome with { Best = outcome.Best with { End = StartEnd.Stopped } }
            : WithRanks(outcome, trial.Mask, problem, k);
    }

    /// <summary>The result of a structure that has a gain, or of the unpruned one.</summary>
    public Result Describe(string mask, TrialOutcome tried, CancellationToken stop)
    {
        CompiledProblem problem = Compiled(mask)!;
        if (tried is not { Best: { } best, Entries: { } entries })
            return WithoutGain(tried, stop);
        double? bound = problem.Sparse is null && problem.Infeasibility is null
            ? _wholeWorker.Outline(CancellationToken.None).LowerBound : null;
        Tally tally = Tally.Empty with { Run = tried.Starts.Run, Basins = [Basin.Of(best with { K = _space.Unpack(mask, entries) }, 0)] };
        if (DelayCheck.Retuned(problem, tally, _options, null, stop) is { } retuned)
            (problem, tally) = retuned;
        Basin basin = tally.Basins[0];
        Result result = SearchResults.Of(problem, _options, tally, bound, best.End == StartEnd.Stopped ? "A stop" : null);
        result = result with { Starts = tried.Starts, Minima = [], Notes = [.. result.Notes.Where(note => !SearchResults.IsRoutine(note))] };
        result = GainResults.Describe(result, problem, new Performance(problem.Formulation, basin.K()),
            basin.Best.WallWeight, problem, stop);
        return result.J is not null ? result : GainResults.Blank(problem) with
        {
            Status = Status.NotStabilized,
            Message = "The best gain of this count could not be shown to keep the full plant stable.",
        };
    }

    /// <summary>A result with only what every one of this problem has.</summary>
    public Result Blank() => GainResults.Blank(_whole);

    /// <summary>The unpruned problem says why it has no gain as it would alone, which takes its search again.</summary>
    private Result WithoutGain(TrialOutcome tried, CancellationToken stop)
    {
        if (tried.IsInfeasible)
            return Blank() with { Status = Status.Infeasible, Message = Infeasibility.Of(_whole, _wholeWorker, CancellationToken.None) };
        Tally tally = stop.IsCancellationRequested ? Tally.Empty : _wholeWorker.Search(Hints.None, long.MaxValue, null, stop);
        return SearchResults.Of(_whole, _options, tally with { Basins = [] }, null, stop.IsCancellationRequested ? "A stop" : null);
    }

    private TrialOutcome WithRanks(TrialOutcome outcome, string mask, CompiledProblem problem, double[] k)
    {
        int step = _space.StepBelow(StructureSpace.CountOf(mask));
        IEnumerable<int> absent = Enumerable.Range(0, mask.Length).Where(part => mask[part] == '0');
        var saliency = new Saliency(problem.Formulation, k, absent.SelectMany(part => _space.Parts[part]));
        return outcome with
        {
            Removals = step > 1
                ? [.. saliency.InTurn(_space.Droppable(mask), _space.Parts, step)]
                : [.. saliency.CheapestFirst(_space.Droppable(mask), _space.Parts).Take(Ranked)],
            Additions = [.. saliency.MostPromisingFirst(absent, _space.Droppable(mask), _space.Parts).Take(Ranked)],
        };
    }

    /// <summary>Null where the mask contradicts an equality.</summary>
    private CompiledProblem? Compiled(string mask) => mask == _space.All ? _whole : Compiled(_space.Structure(mask));

    private CompiledProblem? Compiled(Matrix<double> structure)
    {
        try
        {
            return Compiler.Compile(_whole.Problem with { Structure = structure }, _holdStep) with { Sparse = _whole.Sparse };
        }
        catch (InvalidProblemException fault) when (fault.LeavesNoGain)
        {
            return null;
        }
        catch (InvalidProblemException fault) when (fault.HeldAtZero.Length > 0)
        {
            // A Kp that can only be zero is a slip in a problem, but here one more entry to leave out.
            foreach (int entry in fault.HeldAtZero)
                structure.At(entry / structure.ColumnCount, entry % structure.ColumnCount, 0);
            return Compiled(structure);
        }
    }
}

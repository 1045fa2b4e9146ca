using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Studies;

/// <summary>One formulation of a problem, with what searches it.</summary>
internal sealed record Rung(CompiledProblem Problem, SearchWorker Worker);

/// <summary>The end of a search, on the problem as the user gave it.</summary>
/// <param name="Top">That problem.</param>
/// <param name="Tally">The minima that hold there.</param>
/// <param name="LowerBound">Its lower bound, where one is known.</param>
internal sealed record Ascent(Rung Top, Tally Tally, double? LowerBound)
{
    /// <summary>What was done, where the search ran on a model.</summary>
    public string? Note { get; init; }

    /// <summary>Why no gain can work.</summary>
    public string? Infeasibility { get; init; }

    /// <summary>Why there is no gain, where the models had one.</summary>
    public string? Failure { get; init; }

    /// <summary>Whether a stop came on the way up.</summary>
    public bool WasStopped { get; init; }

    /// <summary>What is known of the loop of the best gain.</summary>
    public KnownLoop? Loop { get; init; }
}

/// <summary>
/// The formulations of one problem. The starts run on the first. For a large plant that is a coarse model, and the best minima
/// then climb to a fine one and to the plant. Where they do not hold on a rung, the search runs again there.
/// </summary>
internal sealed class ModelLadder
{
    /// <summary>Beyond this many states, the exact lower bound would cost more than the search.</summary>
    private const int LargestBounded = 600;

    /// <summary>Beside the work on the plant, so many starts on the coarse model cost little.</summary>
    private const int CoarseStarts = 20;

    /// <summary>So many minima climb to the fine model, and those within this share of the best one's J climb on.</summary>
    private const int Climbers = 4;
    private const double NearBest = 1e-3;

    /// <summary>A minimum that moves further than this between two rungs shows that the lower one is too coarse.</summary>
    private const double LongestMove = 0.25;

    private readonly Problem _problem;
    private readonly double? _holdStep;
    private readonly SolveOptions _options;
    private readonly CompiledProblem _sketch;
    private readonly Turn _turn = new();
    private Rung? _top;
    private Rung[]? _models;

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public ModelLadder(Problem problem, double? holdStep, SolveOptions options)
    {
        (_problem, _holdStep, _options) = (problem, holdStep, options);

        // Who asks for one descent, or for a particular method, wants it on the plant itself.
        bool isReduced = SparseProblem.Is(problem)
            || (options is { IsDefaultDescent: true, UsesOnlyGiven: false, Starts: not 1 } && ReducedProblem.Suits(problem));
        if (!isReduced)
            RequireMemoryForThreads();
        _sketch = isReduced ? Compiler.Sketch(problem, holdStep) : Compiler.Compile(problem, holdStep);
        OptionsCheck.Validate(options, _sketch.Formulation);
        if (!isReduced)
            (_top, _models) = (RungOf(_sketch), []);
    }

    /// <summary>Where the starts run. Throws when stopped before a large plant is reduced.</summary>
    public Rung First(CancellationToken stop) => Models(stop) is [var coarse, ..] ? coarse : Top(stop);

    /// <summary>Why no gain can work. A model proves that only by its direct terms, which are those of the plant.</summary>
    public string? Infeasibility(CancellationToken stop) =>
        Models(stop) is [] ? Results.Infeasibility.Of(Top(stop).Problem, Top(stop).Worker, stop) : _sketch.Infeasibility;

    /// <summary>Settles the merged starts, and takes them to the top. When stopped, it only checks the best gain there.</summary>
    public Ascent Climb(FinishedSearch search, IIterationObserver? observer, CancellationToken stop)
    {
        Tally tally = search.Tally;
        bool isOver = search.Interruption is not null || search.Infeasibility is not null;
        if (_models is [])
        {
            tally = isOver ? tally : _top!.Worker.Settle(tally, search.LowerOrder?.J, observer, stop);
            return new(_top!, tally, search.LowerBound);
        }
        try
        {
            if (isOver)
                return Checked(tally);
            Rung lower = First(stop);
            tally = lower.Worker.Settle(tally, search.LowerOrder?.J, observer, stop);
            if (Models(stop) is [])
                return new(lower, tally, search.LowerBound);
            Rung fine = Models(stop)[^1];
            tally = Raised(tally, lower, fine, Climbers, NewtonBetween(lower, fine), observer, stop).Tally;
            return fine.Problem.Sparse is null ? ToDensePlant(tally, fine, observer, stop)
                : Checked(tally, stop.IsCancellationRequested);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return Checked(tally, wasStopped: true);
        }
    }

    private static FullPlantNewton NewtonBetween(Rung lower, Rung upper) => new(upper.Problem.Formulation, lower.Problem.Formulation);

    /// <summary>The best minima of one rung on the next; or, where the first does not hold there, those of a new search.</summary>
    private static (Tally Tally, bool IsNew) Raised(
        Tally tally, Rung lower, Rung upper, int count, FullPlantNewton newton, IIterationObserver? observer,
        CancellationToken stop)
    {
        ProblemOutline outline = lower.Worker.Outline(stop);
        Tally raised = tally with { Basins = [] };
        bool holds = false;

        // The best goes last, so that its loop stays factorized.
        foreach (Basin basin in tally.Basins.Take(count).Where(basin => basin.Best.End == StartEnd.Converged).Reverse())
        {
            StartOutcome? outcome = newton.From(basin.Best, observer, stop)
                ?? upper.Worker.Descend([basin.K()], observer, stop).Basins.FirstOrDefault()?.Best;
            stop.ThrowIfCancellationRequested();
            holds = ReferenceEquals(basin, tally.Basins[0]) && outcome is { End: StartEnd.Converged, FirstJ: not null }
                && outline.Distance(outcome.K!, basin.K()) < LongestMove;
            raised = outcome is null ? raised : raised.Replaced(basin, Continued(basin.Best, outcome), outline);
        }
        if (holds)
            return (raised, false);
        Hints hints = new([.. tally.Basins.Take(count).Select(basin => basin.K())], Trusted: false);
        Tally fresh = upper.Worker.Search(hints, long.MaxValue, observer, stop);
        stop.ThrowIfCancellationRequested();
        return (fresh, true);
    }

    /// <summary>One history, with the costs of the lower rung moved by what the two differ where they meet.</summary>
    private static StartOutcome Continued(StartOutcome below, StartOutcome above) => above with
    {
        Source = below.Source,
        Iterations = below.Iterations + above.Iterations,
        History =
        [
            .. below.History?.Select(step => step with { J = step.J + (above.FirstJ - below.J ?? 0) }) ?? [],
            .. above.History?.Skip(1) ?? [],
        ],
    };

    private static int StatesOf(Problem problem) => Sizes.OfModels(problem).Max(sizes => sizes.States);

    private Ascent ToDensePlant(Tally tally, Rung fine, IIterationObserver? observer, CancellationToken stop)
    {
        Rung top = Top(stop);
        if (tally.Basins.IsEmpty && Results.Infeasibility.Of(top.Problem, top.Worker, stop) is { } why)
            return new(top, tally, null) { Infeasibility = why };
        FullPlantNewton newton = NewtonBetween(fine, top);
        int rivals = tally.Basins.Count(basin => basin.J() <= (1 + NearBest) * tally.Basins[0].J());
        (tally, bool isNew) = Raised(tally, fine, top, rivals, newton, observer, stop);
        bool isBounded = isNew || _options.LowerBound || StatesOf(_problem) <= LargestBounded;
        return new(top, tally, isBounded ? top.Worker.Outline(stop).LowerBound : null)
        {
            Note = isNew ? "The minima of a small model did not hold on this plant, so the search ran on all of its states." : Note(isChecked: true),
            Infeasibility = tally.Basins.IsEmpty ? Results.Infeasibility.Of(top.Problem, top.Worker, stop) : null,
            Loop = new(newton.Evaluator,
                tally.Basins is [{ Best: { End: StartEnd.Converged, GainError: not null } best }, ..] ? best.J : null),
        };
    }

    /// <summary>The best gain that is stable on the plant, as it is. No stop shortens this check.</summary>
    private Ascent Checked(Tally tally, bool wasStopped = false)
    {
        if (tally.Basins.IsEmpty && SparseProblem.Is(_problem))
            return new(_top ?? RungOf(_sketch), tally, null) { WasStopped = wasStopped, Note = Note(isChecked: false) };
        Rung top = Top(CancellationToken.None);
        var evaluator = new Evaluator(top.Problem.Formulation, PoleRegion.Stable);
        double Cost(double[] k) => top.Problem.Sparse is not null ? SparseCheck.Cost(top.Problem, k)
            : evaluator.Growth(k) < top.Problem.Formulation.Poles.GrowthLimit && evaluator.Meets(k) ? evaluator.Cost(k)
            : double.PositiveInfinity;
        Basin? best = tally.Basins.Take(top.Problem.Sparse is null ? 1 : Climbers)
            .Select(basin => basin with { Best = basin.Best with { J = Cost(basin.K()) } })
            .FirstOrDefault(basin => double.IsFinite(basin.J()));
        return new(top, tally with { Basins = best is null ? [] : [best] }, null)
        {
            Note = Note(isChecked: best is not null),
            Failure = best is not null || tally.Basins.IsEmpty ? null
                : "The gains that suit a small model could not be shown to keep the full plant stable. It may have an unstable mode "
                    + "that no input reaches or no output sees, or too many lightly damped ones.",
            WasStopped = wasStopped,
            Loop = new(evaluator),
        };
    }

    private string? Note(bool isChecked) => _models is not [var coarse, ..] ? null
        : $"The search ran on a model of {Wording.Count(StatesOf(coarse.Problem.Problem), "state")}."
            + (isChecked ? $" J and stability are those of the full plant of {Wording.Count(StatesOf(_problem), "state")}, checked there." : "");

    private Rung RungOf(CompiledProblem problem, int leastStarts = 0) =>
        new(problem, new SearchWorker(problem.Formulation, _options) { LeastStarts = leastStarts });

    private void RequireMemoryForThreads() =>
        SizeCheck.Validate(_problem, Math.Min(_options.Threads ?? Environment.ProcessorCount, _options.Starts ?? int.MaxValue));

    private Rung Top(CancellationToken stop) => _top ?? _turn.Take(
        () => _top ??= RungOf(SparseProblem.Is(_problem) ? Compiler.CompileSparse(_problem, _holdStep, stop)
            : Compiler.Compile(_problem, _holdStep)),
        stop);

    /// <summary>The coarse and the fine model; none where the plant does not suit.</summary>
    private Rung[] Models(CancellationToken stop) => _models ?? _turn.Take(() => _models ??= Reduce(stop), stop);

    private Rung[] Reduce(CancellationToken stop)
    {
        Rung Small(Problem problem, int leastStarts = 0) => RungOf(Compiler.Compile(problem, _holdStep), leastStarts);
        if (SparseProblem.Is(_problem))
            return [Small(Top(stop).Problem.Sparse!.Reduced.Coarse, CoarseStarts), Top(stop)];
        try
        {
            if (ReducedProblem.Of(_problem, null, stop) is { } reduced && Small(reduced.Coarse, CoarseStarts) is var coarse
                && coarse.Worker.FindFixedMode(orNearly: false, stop) is null)
            {
                return [coarse, Small(reduced.Fine)];
            }
        }
        catch (InvalidProblemException)
        {
            // A model can break a rule that its plant keeps, as where rounding leaves a weight indefinite.
        }
        RequireMemoryForThreads();
        Top(stop);
        return [];
    }
}

using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Starts;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>Tries a gain on finer approximants of the dead times than those that it was found with.</summary>
internal static class DelayCheck
{
    /// <summary>
    /// The share by which a limit may move on them, and so also that by which it may be missed on the coarse ones.
    /// </summary>
    public const double LimitTolerance = 4e-4;

    /// <summary>The error falls at least as 1/order, so a change within this share leaves J within 1e-3.</summary>
    private const double Tolerance = 6e-4;

    /// <summary>
    /// Why the J or the limits of a stable gain, by rows and for positive feedback, may not hold for the true dead
    /// times.
    /// </summary>
    public static string? Doubt(CompiledProblem problem, double[] k, Performance coarse)
    {
        if (problem.DelayNote is null)
            return null;
        const string Remedy = "Design for the controller's sample time with --discretize, which is exact.";
        if (Finer(problem) is not { } finer)
            return $"The plant is too large to check the approximation of its dead time. {Remedy}";
        var fine = new Performance(finer.Formulation, k);
        string? change = !double.IsFinite(fine.J) ? "this gain is unstable"
            : Math.Abs(fine.J - coarse.J) > Tolerance * coarse.J ? $"J is {Number(fine.J)}"
            : Moved(new(problem, k, coarse.Poles), new(finer, k, fine.Poles)) is { } limit
                ? $"the loop {LimitCheck.Figure(limit)}"
            : null;
        return change is null ? null
            : $"The loop is too fast for the approximation of its dead time: with a finer one, {change}. {Remedy}";
    }

    /// <summary>The finer problem where the peaks of a gain need it, as the ripples of a derivative's do; else null.</summary>
    public static CompiledProblem? Needed(CompiledProblem problem, double[] k) =>
        problem is { DelayNote: not null, Fineness: 1, Formulation.HasPeaks: true }
        && new Performance(problem.Formulation, k) is { J: < double.PositiveInfinity } coarse
            && Doubt(problem, k, coarse) is not null
            ? Finer(problem)
            : null;

    /// <summary>Where the best gain of a search needs finer approximants, the search with that gain tuned on them.</summary>
    public static (CompiledProblem Problem, Tally Tally)? Retuned(
        CompiledProblem problem, Tally tally, SolveOptions options, IIterationObserver? observer, CancellationToken stop)
    {
        if (tally.Basins is not [var best, ..] || Needed(problem, best.K()) is not { } finer)
            return null;
        var worker = new SearchWorker(finer.Formulation, options);
        StartOutcome outcome = worker.Start(new(best.Best.Index, StartSource.Given, 0) { Anchor = best.K() }, observer, stop);
        return outcome.K is null ? null : (finer, tally with { Basins = [best with { Best = outcome }] });
    }

    private static LimitValue? Moved(LimitCheck coarse, LimitCheck fine) => coarse.Limits().Zip(fine.Limits()).FirstOrDefault(
        pair => Math.Abs(
            Math.Max(LimitCheck.Excess(pair.First), 0) - Math.Max(LimitCheck.Excess(pair.Second), 0)) > LimitTolerance).Second;

    /// <summary>Null where it would be too large.</summary>
    private static CompiledProblem? Finer(CompiledProblem problem)
    {
        try
        {
            return Compiler.Compile(problem.Problem, fineness: problem.Fineness
                + 2) with
            { HasUsualTuning = problem.HasUsualTuning };
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }
}

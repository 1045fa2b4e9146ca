using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;

namespace Gainsmith.Numerics.Studies;

/// <summary>Compares the gain that a unit has with the one that it could have.</summary>
internal static class FleetAdvice
{
    private const string Unstable = "The gain in service is unstable.";
    private const string Strictest = " Every unit has to meet the strictest limits of any.";

    public static UnitAdvice Failed { get; } = new(UnitAction.Failed, null, null, null);

    /// <summary>The row of a unit, from the result of its own search and, where the fleet shares a gain, that of the fleet.</summary>
    public static JobRow Advise(JobRow row, CompiledProblem problem, double minImprovement, Result? shared, CancellationToken stop)
    {
        Result own = row.Result;
        GainReport? current = problem.Problem.K0 is { } k0 ? GainCheck.Run(problem, k0, stop) : null;
        double? currentJ = current?.Result.J;
        bool valid = current is { Stable: true, Violations: [] }, unstable = current is { Stable: false };
        double? bestJ = valid && !(own.J < currentJ) ? currentJ : own.J;
        var advice = new UnitAdvice(unstable ? UnitAction.Urgent : UnitAction.Retune, currentJ, bestJ, currentJ == 0 ? 0 : 1 - bestJ / currentJ);

        if (shared is not null && own.Status != Status.Infeasible)
            return Share(row, problem, advice, shared, valid, stop);
        if (current is not null && valid && (advice.Improvement < minImprovement || bestJ == currentJ))
            return row with { Result = WithGain(own, current.Result), Advice = advice with { Action = UnitAction.Keep } };
        if (own.K is null)
            return row with { Result = Remark(own, unstable ? Unstable : null), Advice = advice with { Action = UnitAction.Failed } };
        return row with { Result = Remark(own, current is { Stable: true, Violations: [var first, ..] } ? $"The gain in service is not allowed: {first}" : null), Advice = advice };
    }

    private static JobRow Share(JobRow row, CompiledProblem problem, UnitAdvice advice, Result shared, bool valid, CancellationToken stop)
    {
        GainSet gains = problem.Formulation.Gains;
        bool fits = shared.K?.RowCount == gains.Inputs && shared.K.ColumnCount == gains.Outputs && shared.Feedback == problem.Problem.Feedback
            && Controller.AreSame(shared.Controller?.Form, problem.Problem.Controller);
        if (shared.K is null || !fits || GainCheck.Run(problem, shared.K, stop) is not { Stable: true, Violations: [], Result: { J: { } j } under })
        {
            Result none = WithGain(row.Result, new Result()) with
            {
                Status = shared.K is null ? shared.Status : Status.NotStabilized,
                Message = shared.K is null
                    ? $"The fleet has no shared gain. {shared.Message}{(shared.Status == Status.NotMet ? Strictest : "")}"
                    : "The shared gain does not suit this unit. Units share a gain only if they have the inputs, outputs, controller, sign convention and sample time of the first.",
            };
            return row with { Result = Remark(none, advice.Action == UnitAction.Urgent ? Unstable : null), Advice = advice with { Action = UnitAction.Failed } };
        }

        double bestJ = Math.Min(j, advice.BestJ ?? j);
        advice = advice with
        {
            Action = shared.K.Equals(problem.Problem.K0) ? UnitAction.Keep : advice.Action,
            BestJ = bestJ,
            Improvement = advice.CurrentJ == 0 ? 0 : 1 - bestJ / advice.CurrentJ,
            Loss = j == bestJ ? 0 : j / bestJ - 1,
        };
        string[] imposed = [.. (shared.Limits ?? [])
            .Where(limit => limit.Active && !(under.Limits ?? []).Any(own => (own.Name, own.Limit) == (limit.Name, limit.Limit)))
            .Select(limit => $"{limit.Name} = {Wording.Number(limit.Limit)}")];
        Result result = WithGain(row.Result, under) with
        {
            Status = shared.Status,
            Message = shared.Message,
            Notes = imposed.Length == 0 ? row.Result.Notes
                : [.. row.Result.Notes,
                    $"The shared gain is held back by {Wording.Listed(imposed)}, which another unit asks of all."],
            GradientNorm = shared.GradientNorm,
            HessianMinEigenvalue = shared.HessianMinEigenvalue,
        };
        return row with { Result = Remark(result, valid && j > advice.CurrentJ ? "The shared gain costs this unit more than its gain in service does." : null), Advice = advice };
    }

    /// <summary>The result of a search, with all that it says about the gain taken from another.</summary>
    private static Result WithGain(Result search, Result gain) => gain with
    {
        Name = search.Name,
        Status = search.K is null ? Status.Stopped : search.Status,
        Message = search.Message,
        Feedback = search.Feedback,
        Inputs = search.Inputs,
        Outputs = search.Outputs,
        LowerBound = search.LowerBound,
        Iterations = search.Iterations,
        Starts = search.Starts,
        Minima = search.Minima,
        Notes = search.Notes,
        History = search.History,
        Seed = search.Seed,
    };

    private static Result Remark(Result result, string? remark) =>
        remark is null ? result : result with { Message = result.Message is null ? remark : $"{result.Message} {remark}" };
}

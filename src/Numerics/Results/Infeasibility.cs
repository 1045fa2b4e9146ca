using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>Words the proof that a problem has no solution.</summary>
internal static class Infeasibility
{
    /// <summary>Null where none is found.</summary>
    public static string? Of(CompiledProblem problem, SearchWorker worker, CancellationToken stop) =>
        problem.Infeasibility ?? (worker.FindFixedMode(orNearly: false, stop) is { IsProved: true } mode ? Of(problem, mode, stop) : null);

    /// <summary>For a search that found no gain: the pole that is nearly fixed, if one is.</summary>
    public static string? Doubt(CompiledProblem problem, SearchWorker worker, CancellationToken stop)
    {
        try
        {
            return worker.FindFixedMode(orNearly: true, stop) is not { } mode ? null : $"{Named(problem, mode)} is nearly " + mode.Cause switch
            {
                ModeCause.Uncontrollable => "uncontrollable: the inputs hardly reach it.",
                ModeCause.Unobservable => "unobservable: the outputs hardly see it.",
                _ => "fixed by the structure: the allowed gains hardly move it.",
            };
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <summary>Why an integrator's own pole is fixed; null where the pole is another.</summary>
    private static string? SetpointCause(CompiledProblem problem, FixedMode mode)
    {
        GainLayout layout = problem.Layout;
        bool sampled = problem.SampleTime > 0;
        if (layout.Integrated.Length == 0 || mode.Pole != (sampled ? 1 : 0))
            return null;
        if (layout.Integrated.Length > layout.Inputs)
        {
            return $"there are more integrators than inputs, {layout.Integrated.Length} against {layout.Inputs}. "
                + $$"""Name the outputs that have a setpoint, as in {"type": "pi", "integrate": [1]}""";
        }
        return mode.Cause switch
        {
            ModeCause.Uncontrollable => $"the plant has a zero at {(sampled ? "z = 1" : "the origin")}, so no constant input keeps every integrated output "
                + "away from 0. Integrate other outputs, or use pd",
            ModeCause.Structure =>
                "under every gain that meets the constraints, an integrator has no lasting effect. Free more entries of Ki, or integrate fewer outputs",
            _ => null,
        };
    }

    private static string Named(CompiledProblem problem, FixedMode mode) =>
        $"The pole at {Pole(mode.Pole)}{(problem.Problem.Models.Count > 0 ? $" of {problem.Formulation.Plants[mode.Model].Name}" : "")}";

    private static string Of(CompiledProblem problem, FixedMode mode, CancellationToken stop)
    {
        if (SetpointCause(problem, mode) is { } why)
            return $"A setpoint cannot be held{(problem.Problem.Models.Count > 0 ? $" in {problem.Formulation.Plants[mode.Model].Name}" : "")}: {why}.";
        Plant plant = problem.Formulation.Plants[mode.Model];
        string pole = Named(problem, mode);
        bool isHeldByNoise = mode.Cause == ModeCause.Structure && problem.HeldEntries is not null && problem.Layout.Order == 0;
        bool isFraction = Keys.ModelsOf(problem.Problem).ElementAt(mode.Model).Num is not null;
        string cause = FixedModeCauses.IdleState(problem, mode) ?? FixedModeCauses.FoldingStep(problem, mode, stop) ?? mode.Cause switch
        {
            not ModeCause.Structure when isFraction => "is cancelled by a zero, so no gain moves it. Check num and den for a common factor",
            ModeCause.Uncontrollable => "is uncontrollable: no input reaches it. Add an actuator that does, or check A and B",
            ModeCause.Unobservable => "is unobservable: no output sees it. Add a sensor that does, or check A and C",
            _ when isHeldByNoise => $"is fixed. {problem.HeldEntries} Filter the noisy sensors, or use a sample time",
            _ => "is fixed by the structure: no gain that meets the constraints moves it. Free more entries of K",
        };
        string noGain = isHeldByNoise ? "No gain of finite cost" : "No gain";
        if (!PoleRegion.Stable.Contains(mode.Pole, plant.Sampled, plant.Sampled ? 1e-12 : 0))
            return $"{noGain} can stabilize the plant. {pole} {cause}.";
        LimitValue broken = new LimitCheck(problem, [], [[mode.Pole]]).Limits(LimitKeys.OfPoles).MaxBy(LimitCheck.Excess)!;
        string relax = LimitKeys.Named(broken.Name)!.IsUpper ? "raise" : "lower";
        return $"{noGain} can meet {broken.Name} = {Number(broken.Limit)}. {pole} {cause}, or {relax} {broken.Name}.";
    }
}

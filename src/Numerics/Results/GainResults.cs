using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Results;

/// <summary>Everything that a result says about one gain, computed afresh from that gain.</summary>
internal static class GainResults
{
    /// <summary>After a stop, the Hessian in more parameters than this is not worth the wait.</summary>
    private const int QuickParameters = 100;

    private const string AlgebraicLoop = "KD has an eigenvalue beyond 1, so this loop is stable only if D acts with no lag at all. "
        + "Put the lag of the sensor or the actuator into the plant, or bound K, before you use it.";

    /// <summary>Whether a note says that a gain may fail on the real plant, whatever its status.</summary>
    public static bool IsCaution(string note) =>
        note is AlgebraicLoop or UsualTuning.StatesCaution or BasePlant.Caution
        || note.EndsWith(SampledLook.Advice, StringComparison.Ordinal);

    /// <summary>A result with what every result of the problem has.</summary>
    public static Result Blank(CompiledProblem problem) => new()
    {
        Name = problem.Problem.Name ?? "",
        Feedback = problem.Problem.Feedback,
        Inputs = problem.FirstModel.Inputs,
        Outputs = problem.FirstModel.Outputs,
        Notes = [.. problem.Notes()],
    };

    /// <summary>Fills in the gain, its poles and, if it is stable, its limits.</summary>
    public static Result WithPoles(Result result, CompiledProblem problem, double[] k, Performance performance)
    {
        result = result with { K = problem.ToUser(k), Controller = ControllerOf(problem, problem.ToUser(k)) };
        if (performance.Poles.Length == 0)
            return result;
        Complex[] poles = performance.SlowestPoles;
        if (performance.Evaluator.Growth(k) < 0 && new LimitCheck(problem, k, performance.Poles).Limits() is [_, ..] limits)
            result = result with { Limits = limits };
        return problem.SampleTime > 0
            ? result with { Poles = poles, SpectralRadius = poles[0].Magnitude }
            : result with { Poles = poles, SpectralAbscissa = poles[0].Real };
    }

    /// <summary>Fills in the gain, its poles and, if it is stable, its costs.</summary>
    /// <param name="result">The result so far.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="performance">How the gain does in it.</param>
    /// <param name="wallWeight">The weight of the barrier that held the descent back from the limit on the poles, if one did.</param>
    /// <param name="splitBy">The problem whose weights split J into state and control cost.</param>
    /// <param name="stop">Gives up the derivatives, which can take long, and nothing else.</param>
    public static Result Describe(
        Result result, CompiledProblem problem, Performance performance, double? wallWeight, CompiledProblem splitBy,
        CancellationToken stop)
    {
        (Formulation formulation, double[] k) = (problem.Formulation, performance.K);
        result = WithPoles(result, problem, k, performance);
        if (!double.IsFinite(performance.J))
            return SparseCheck.OnFullPlant(result, problem, k);

        Performance Split() => ReferenceEquals(splitBy, problem) ? performance : new Performance(splitBy.Formulation, k);
        (double State, double Control)? parts = formulation.IsHinf ? null : Split().Parts(worstOf: performance.Costs);
        if (wallWeight is not null)
            result = result with { Limits = LimitCheck.AtWall(result.Limits) };
        Optimality? optimality = OptimalityOf(formulation, performance, k, wallWeight, stop);
        List<string> active = [.. Optimality.Touched(formulation.Gains, k).Select(bound => NameOf(problem, bound))];
        active.AddRange(result.Limits?.Where(limit => limit.Active).Select(limit => limit.Name) ?? []);
        string? advice = performance.Evaluator.Precision == Precision.Double ? null : BrysonAdvice(problem);
        result = advice is null ? result
            : result is { Status: Status.Stopped, Message: { } message } ? result with { Message = $"{message} {advice}" }
            : result with { Notes = [.. result.Notes, advice] };
        if (!stop.IsCancellationRequested && DelayCheck.Doubt(problem, k, performance) is { } doubt)
        {
            result = result is { Status: Status.Converged, Starts.Run: > 0 }
                ? result with { Status = Status.Stopped, Message = doubt }
                : result with { Notes = [.. result.Notes, doubt] };
        }
        if (formulation.Plants.Any(plant => plant.D is { } d
            && RunsAway(Matrix<double>.Build.DenseOfRowMajor(plant.Inputs, plant.Outputs, k) * d)))
            result = result with { Notes = [.. result.Notes, AlgebraicLoop] };
        ModelCost CostOf(Plant plant, int i) => new(plant.Name, performance.Costs[i], performance.Poles[i][0]);
        result = result with
        {
            J = performance.J,

            // Where J reaches its bound, its last digits may fall below it.
            LowerBound = result.LowerBound > performance.J && result.Status == Status.Converged ? performance.J : result.LowerBound,
            StateCost = parts?.State,
            ControlCost = parts?.Control,
            GradientNorm = optimality?.GradientNorm,
            HessianMinEigenvalue = optimality?.LeastCurvature,
            Models = problem.Problem.Models.Count == 0 ? [] : [.. formulation.Plants.Select(CostOf)],
            ActiveConstraints = active,
        };
        return SparseCheck.OnFullPlant(result, problem, k);
    }

    /// <summary>With any lag τ in it, the loop through D is <c>τ·du/dt = (KD − I)u + …</c>.</summary>
    private static bool RunsAway(Matrix<double> kd) => Dense.Spectrum.Of(kd).Any(value => value.Real > 1);

    private static TunedController? ControllerOf(CompiledProblem problem, Matrix<double> k)
    {
        if (problem.Layout is not { HasStates: true } layout)
            return null;

        // Adding 0 turns −0 into 0.
        StateSpace law = problem.Law(k);
        return new()
        {
            Form = problem.Problem.Controller!,
            SampleTime = problem.SampleTime,
            A = law.A,
            B = law.B.Resize(law.States, layout.Outputs),
            C = law.C.Map(entry => entry + 0.0, Zeros.Include),
            D = law.D.Resize(layout.Inputs, layout.Outputs).Map(entry => entry + 0.0, Zeros.Include),
            Kp = layout.Block("Kp")?.Of(k),
            Ki = layout.Block("Ki")?.Of(k),
            Kd = layout.Block("Kd")?.Of(k),
        };
    }

    /// <summary>For a loop that is stiff: the state whose unit makes it so, if there is one.</summary>
    private static string? BrysonAdvice(CompiledProblem problem)
    {
        if (problem.FirstModel.C1 is not null || StateUnits.FindSwamping(problem.Formulation.Plants[0]) is not var (state, excess))
            return null;
        if (state >= Sizes.Of(problem.FirstModel).States)
            return null;
        return $"In its units, state {SignalNames.Of(problem.FirstModel.States, 'x', state)} swamps the cost: it weighs about "
            + $"1e{Math.Round(Math.Log10(excess))} times as much as all the others. By Bryson's rule, set each Q[i,i] to "
            + "1/(the largest acceptable value of state i)², and R likewise.";
    }

    private static Optimality? OptimalityOf(
        Formulation problem, Performance performance, double[] k, double? wallWeight, CancellationToken stop)
    {
        if (stop.IsCancellationRequested && problem.Gains.Count > QuickParameters)
            return null;
        try
        {
            performance.Evaluator.Stop = stop;
            return Optimality.At(problem, performance.Evaluator, k, performance.J, wallWeight);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return null;
        }
    }

    private static string NameOf(CompiledProblem problem, Bound bound)
    {
        string key = bound.Upper == (problem.Problem.Feedback == Feedback.Positive) ? "upper" : "lower";
        (int row, int column) = Math.DivRem(bound.Entry, problem.Formulation.Gains.Outputs);
        return Wording.Entry(key, row, column);
    }
}

using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Results;

/// <summary>How one model does after one step.</summary>
/// <param name="Model">The name of the model; empty where the problem has no models.</param>
/// <param name="Step">The step.</param>
/// <param name="Figures">Null where the loop is not stable.</param>
internal sealed record StepOutcome(string Model, UnitStep Step, StepFigures? Figures);

/// <summary>The steps on which the controllers of a problem are tried: in each setpoint, and in the load on each input.</summary>
internal sealed class StepTrial
{
    /// <summary>The most steps of each kind.</summary>
    public const int MostSteps = 12;

    /// <summary>
    /// A response has corners that a cost has not, so dead times get finer approximants, up to about so many states.
    /// </summary>
    private const int FineStates = 160, Finest = 8;

    private readonly CompiledProblem _problem;
    private readonly Model[] _models;
    private readonly Plant[] _plants;

    public StepTrial(CompiledProblem problem)
    {
        (_problem, _models, _plants) = (problem, [.. Keys.ModelsOf(problem.Problem)], PlantsOf(problem));
        GainLayout layout = problem.Layout;
        int loads = layout.HasStates || Array.Exists(_models, model => model.LoadStep is not null) ? layout.Inputs : 0;
        Steps =
        [
            .. layout.Integrated.Take(MostSteps).Select(output => new UnitStep(StepKind.Setpoint, output)),
            .. Enumerable.Range(0, Math.Min(loads, MostSteps)).Select(input => new UnitStep(StepKind.Load, input)),
        ];
        if (Steps.Length > 0 && problem.DelayNote is not null && FineStates / _plants.Max(plant => plant.States) is > 1 and var fineness)
            _plants = PlantsOf(Compiler.Compile(problem.Problem, fineness: Math.Min(fineness, Finest)));
    }

    /// <summary>None for a static gain without a loadStep.</summary>
    public UnitStep[] Steps { get; }

    /// <summary>
    /// The responses of one model under the user's K, in the order of the steps; none where the loop has no solution.
    /// </summary>
    public StepResponse[] Responses(Matrix<double> k, int model)
    {
        if (Steps.Length == 0)
            return [];
        double deadTime = _problem.SampleTime > 0 ? 0 : _models[model].Delay?.Enumerate().Min() ?? 0;
        return StepResponse.Of(
            new Loop(_plants[model], _problem.SampleTime, _problem.Law(k)), Steps, _problem.Layout.Integrated, deadTime);
    }

    /// <summary>The figures of each step, from the <see cref="Responses"/> of a model.</summary>
    public IEnumerable<StepOutcome> Outcomes(StepResponse[] responses, int model) =>
        Steps.Select((step, i) => new StepOutcome(_plants[model].Name, step, responses.ElementAtOrDefault(i)?.Figures));

    /// <summary>The figures of every model under the user's K.</summary>
    public StepOutcome[] Outcomes(Matrix<double> k) =>
        [.. Enumerable.Range(0, _plants.Length).SelectMany(model => Outcomes(Responses(k, model), model))];

    private static Plant[] PlantsOf(CompiledProblem problem) =>
        [.. problem.Formulation.Controller?.Cores ?? problem.Formulation.Plants];
}

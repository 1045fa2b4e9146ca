using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Checks a problem and rewrites it, step by step, as a <see cref="Formulation"/>.</summary>
internal static class Compiler
{
    /// <param name="problem">The problem.</param>
    /// <param name="holdStep">The step of a zero-order hold to put on it, if any.</param>
    /// <param name="fineness">A factor on the order to which continuous dead times are approximated.</param>
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public static CompiledProblem Compile(Problem problem, double? holdStep = null, int fineness = 1)
    {
        if (SparseProblem.Is(problem))
            return CompileSparse(problem, holdStep, CancellationToken.None);
        double sampleTime = holdStep ?? problem.SampleTime;
        var delays = new Delays(sampleTime, fineness);
        (bool isUsual, bool isHinf) = (UsualTuning.Applies(problem), problem.Norm == Norm.Hinf);
        problem = UsualTuning.Completed(problem);
        CompiledModel[] models = Models(problem, holdStep, delays);
        ControllerCheck.RequireFilter(problem.Controller, models[0].Plant);
        problem = ControllerForm.Expanded(problem);
        GainLayout layout = Sizes.OfModels(problem).First().Layout;
        var form = new ControllerForm(layout, sampleTime, GainSetBuilder.Sign(problem));
        Plant[] plants = Array.ConvertAll(models, model => form.Augmented(model.Plant, model.Model));
        ControllerStates? controller = layout.HasStates ? StatesOf(problem, holdStep, models) : null;

        Channels[] channels = [.. models.Zip(
            plants, (model, plant) =>
                new Channels(model.Plant, plant, () => form.OutputDisturbance(model.Plant, model.Model), holdStep))];

        DirectTerm[] terms = isHinf ? []
            : [.. models.Zip(plants, (model, plant) => DirectTerm.Of(model.Model with { D = model.Plant.D }, plant))
            .OfType<DirectTerm>()];
        Plant typical = layout.Order > 0 ? controller!.Definite(0) : plants[0];
        GainSet asked = GainSetBuilder.Build(problem, typical);
        GainSet? finite = terms.Length == 0 ? asked : FiniteCost.Gains(problem, typical, terms);
        FiniteCost.RequireProportionalAction(layout, asked, finite, terms);

        double WeightOf(int model) => problem.Models.Count == 0 ? 1 : models[model].Model.Weight;
        Goal[] costs = [.. plants.Select((plant, model) => new Goal(model, new EnergyMeasure(plant), WeightOf(model)))];
        var formulation = new Formulation(plants, finite ?? asked, costs, controller)
        {
            WorstCase = problem.Objective == Objective.Worst,
            Poles = Robustness.Region(problem, sampleTime > 0 ? sampleTime : 1),
            PeakCosts = isHinf ? Array.ConvertAll(costs, goal =>
                new PeakGoal(goal.Model, channels[goal.Model].Performance(), goal.Weight)) : [],
            PeakLimits = Robustness.Limits(problem, channels),
            Guess = problem.K0 is { } k0 ? CompiledProblem.FromUser(problem, k0) : null,
        };
        return new(problem, formulation, sampleTime, models[0].Model)
        {
            Channels = channels,
            HasUsualTuning = isUsual,
            DirectTerms = terms,
            DelayNote = delays.Note,
            Fineness = fineness,
            SampledWarning = problem.SampleTime > 0 ? null : models.Select(model => SampledLook.Warning(model.Model)).FirstOrDefault(text => text is not null),
            Infeasibility = finite is null ? FiniteCost.WhyInfinite(terms) : null,
            HeldEntries = finite?.Count < asked.Count
                ? FiniteCost.HeldEntries(models[0].Model, layout, terms[0], asked, finite)
                : null,
        };
    }

    /// <summary>Compiles the fine models of a <see cref="SparseProblem"/>. Making them takes seconds, and can be stopped.</summary>
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public static CompiledProblem CompileSparse(Problem problem, double? holdStep, CancellationToken stop)
    {
        Problem original = Sketch(problem, holdStep).Original;
        var sparse = SparseProblem.Of(problem, stop);
        return Compile(sparse.Reduced.Fine) with { Sparse = sparse, Original = original };
    }

    /// <summary>
    /// Checks a problem without paying for a large plant. Where it has one, the result holds a stand-in for it, so only the
    /// allowed gains, the names and the sizes mean anything.
    /// </summary>
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public static CompiledProblem Sketch(Problem problem, double? holdStep)
    {
        if (!ReducedProblem.Suits(problem))
            return Compile(problem, holdStep);
        if (SparseProblem.Is(problem))
            SparseProblem.Validate(problem, holdStep);
        SizeCheck.Validate(problem, threads: 1);
        ControllerCheck.Validate(problem.Controller);
        EachModel(problem, (_, model) => ModelCheck.Checked(model, problem.Controller));
        CompiledProblem standIn = Compile(ReducedProblem.StandIn(problem), holdStep);
        return standIn with { Original = ControllerForm.Expanded(UsualTuning.Completed(problem)), SampledWarning = null };
    }

    /// <summary>The models in the standard form, without the controller and in the user's units.</summary>
    /// <exception cref="InvalidProblemException">One is not valid.</exception>
    public static Plant[] Plants(Problem problem, double? holdStep = null) =>
        Array.ConvertAll(Models(UsualTuning.Completed(problem), holdStep, new(holdStep ?? problem.SampleTime, fineness: 1)),
            model => model.Plant);

    public static void RequireHoldStep(double step)
    {
        if (!(step > 0 && double.IsFinite(step)))
            throw OfOption("discretize", $"is {Number(step)}. It must be a positive number of seconds.");
    }

    public static void RequireSampleTime(Problem problem)
    {
        if (!(problem.SampleTime >= 0 && double.IsFinite(problem.SampleTime)))
            throw OfKey("sampleTime", $"is {Number(problem.SampleTime)}. It must be the step in seconds, or 0 for continuous time.");
    }

    private static CompiledModel[] Models(Problem problem, double? holdStep, Delays delays)
    {
        RequireTimes(problem, holdStep);
        ControllerCheck.Validate(problem.Controller);
        SizeCheck.Validate(problem, threads: 1);
        List<CompiledModel> models = [];
        EachModel(problem, (i, model) =>
        {
            models.Add(Rewritten(model, problem.Models.Count == 0 ? "" : model.Name ?? $"model {i + 1}", problem, holdStep, delays));
            Plant first = models[0].Plant, plant = models[i].Plant;
            MatrixChecks.RequireShape(model.Num is null
                ? "B" : "num", plant.B, null, new Extent(first.Inputs, "the first model", "input"));
            MatrixChecks.RequireShape(model.Num is null
                ? "C" : "num", plant.C, new Extent(first.Outputs, "the first model", "output"), null);
            RequireSameOrder("inputs", models[0].Model.Inputs, model.Inputs);
            RequireSameOrder("outputs", models[0].Model.Outputs, model.Outputs);
        });
        return [.. models];
    }

    /// <summary>A fault names the model that it is in.</summary>
    private static void EachModel(Problem problem, Action<int, Model> work)
    {
        foreach (var (i, model) in Keys.ModelsOf(problem).Index())
        {
            try
            {
                work(i, model);
            }
            catch (InvalidProblemException fault) when (problem.Models.Count > 0)
            {
                throw fault.Within($"models[{i + 1}]{(model.Name is null ? "" : $" ({model.Name})")}");
            }
        }
    }

    private static CompiledModel Rewritten(Model model, string name, Problem problem, double? holdStep, Delays delays)
    {
        bool sampled = problem.SampleTime > 0;
        model = ControllerForm.WithImpliedSteps(ModelCheck.Checked(model, problem.Controller), problem);
        Robustness.RequireFit(problem, model, sampled || holdStep is not null);
        Func<Plant, Plant> hold = plant => holdStep is not { } step ? plant
            : ZeroOrderHold.Apply(Robustness.WeighsPeak(problem) ? Robustness.WithHeldDisturbance(plant) : plant, step);
        model = model.Num is null
            ? Descriptor.Remove(model with { Outputs = model.Outputs ?? (model.C is null ? model.States : null) })
            : TransferFunction.WithOutputWeight(model);
        Plant plant = model.Num is null ? OfMatrices(model, delays, sampled, hold)
            : TransferFunction.Of(model, delays, sampled, holdStep, hold);
        return new(model, plant with { Name = name });
    }

    private static ControllerStates StatesOf(Problem problem, double? holdStep, CompiledModel[] models)
    {
        Formulation? OneOrderLower()
        {
            try
            {
                return problem.Controller!.Order > 0 && Compile(
                    ControllerForm.OneOrderLower(problem), holdStep) is { Infeasibility: null } lower ? lower.Formulation : null;
            }
            catch (InvalidProblemException)
            {
                return null;
            }
        }

        Plant[] cores = Array.ConvertAll(models, model => StateScaling.Apply(model.Plant));
        return new(cores, problem.Controller!.Order, GainSetBuilder.Sign(problem)) { OneOrderLower = OneOrderLower };
    }

    private static Plant OfMatrices(Model model, Delays delays, bool sampled, Func<Plant, Plant> hold)
    {
        Matrix<double>? delay = model.Delay;
        Plant plant = hold(StandardForm.Of(delay is null ? model : Delays.Tapped(model, delay.ColumnCount), sampled));
        return delay is null ? plant : delays.Connected(plant, [.. delay.Enumerate().Select((seconds, input) => new Tap(input, seconds))]);
    }

    private static void RequireSameOrder(string key, IReadOnlyList<string>? first, IReadOnlyList<string>? names)
    {
        if (first is not null && names is not null && !first.SequenceEqual(names) && first.ToHashSet().SetEquals(names))
            throw OfKey(key, "has the names of the first model in another order. One gain serves all models, so the order must be the same.");
    }

    private static void RequireTimes(Problem problem, double? holdStep)
    {
        RequireSampleTime(problem);
        Robustness.Validate(problem);
        if (holdStep is not { } step)
            return;
        RequireHoldStep(step);
        if (problem.SampleTime > 0)
            throw OfKey("sampleTime", $"is {Number(problem.SampleTime)}, so the problem is sampled already and cannot be discretized.");
    }

    private sealed record CompiledModel(Model Model, Plant Plant);
}

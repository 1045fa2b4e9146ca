using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>A problem with small models in place of its large ones.</summary>
/// <param name="Coarse">Small enough for many starts.</param>
/// <param name="Fine">Near enough for a minimum to move little from there to the full plant.</param>
internal sealed record ReducedProblem(Problem Coarse, Problem Fine)
{
    /// <summary>Up to this many states, or with fewer for each input and output, a search on the plant itself is as fast.</summary>
    private const int LargestUnreduced = 200, StatesPerSignal = 16;

    /// <summary>The share of the first Hankel singular value that the coarse model should leave out at most, and may.</summary>
    private const double Wanted = 1e-6, Allowed = 1e-2;

    private const int MostCoarse = 120, MostFine = 400;

    /// <summary>Whether the problem has a large plant and a goal that a small one can stand for.</summary>
    /// <remarks>A peak, the worst model and the shape of the poles all depend on the states that no gain reaches.</remarks>
    public static bool Suits(Problem problem) => SparseProblem.Is(problem)
        || (Sizes.OfModels(problem).Any(IsLarge) && !Robustness.WeighsPeak(problem)
            && (problem.MinDamping ?? problem.MaxFrequency) is null
                && (problem.Objective == Objective.Mean || problem.Models.Count < 2));

    /// <summary>For a valid problem that <see cref="Suits"/>; null where no small model is near its plant.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="pencils">The A and E of each model, where the plants are too large to be dense.</param>
    /// <param name="stop">Gives up.</param>
    public static ReducedProblem? Of(Problem problem, SparsePencil[]? pencils, CancellationToken stop)
    {
        List<(Model Coarse, Model Fine)> models = [];
        problem = UsualTuning.Completed(problem);
        foreach (Model given in Keys.ModelsOf(problem))
        {
            Model model = ControllerForm.WithImpliedSteps(ModelCheck.Checked(given, problem.Controller), problem);
            if ((IsLarge(Sizes.Of(model)) ? Of(model, problem.SampleTime > 0, pencils?[models.Count], stop)
                : (model, model)) is not { } pair)
                return null;
            models.Add(pair);
        }
        return new(With(problem, models.Select(pair => pair.Coarse)), With(problem, models.Select(pair => pair.Fine)));
    }

    /// <summary>The problem with one state of no meaning in each large model. It has the same faults in every other key.</summary>
    public static Problem StandIn(Problem problem)
    {
        static Matrix<double> Ones(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, 1.0);
        Model Small(Model model) => Sizes.Of(model) is var sizes && !IsLarge(sizes) ? model : model with
        {
            States = null,
            E = null,
            N = null,
            A = -Ones(1, 1),
            B = Ones(1, sizes.Inputs),
            C = Ones(sizes.Outputs, 1),
            B1 = model.B1 is null ? null : Ones(1, sizes.Disturbances),
            C1 = model.C1 is null ? null : Ones(sizes.Performances, 1),
            Q = model.Q is null ? null : Ones(1, 1),
            X0 = model.X0 is null ? null : Ones(1, 1),
        };
        return With(problem, Keys.ModelsOf(problem).Select(Small));
    }

    public static bool IsLarge(Sizes sizes) =>
        sizes.States > LargestUnreduced && sizes.States >= StatesPerSignal * (sizes.Inputs + sizes.Outputs);

    private static (Model Coarse, Model Fine)? Of(Model model, bool sampled, SparsePencil? pencil, CancellationToken stop)
    {
        int n = model.A!.RowCount, mostCoarse = Math.Clamp(n / 20, 40, MostCoarse);
        try
        {
            var reduced = ReducedModel.Of(model, sampled, pencil, Math.Clamp(n / 6, 2 * mostCoarse, MostFine), stop);
            int order = Math.Min(reduced.OrderWithin(Wanted), mostCoarse);
            return reduced.OrderWithin(Allowed) <= order || (pencil is not null && reduced.OrderWithin(Allowed) < reduced.MostStates)
                ? (reduced.OfOrder(Math.Max(order, reduced.OrderWithin(Allowed))), reduced.OfOrder(reduced.MostStates))
                : null;
        }
        catch (Exception error) when (error is ArithmeticException or InvalidProblemException)
        {
            // The plant itself names its faults, when it is compiled.
            return null;
        }
    }

    /// <summary>Each of these models is whole, so the top level keeps none of their keys.</summary>
    private static Problem With(Problem problem, IEnumerable<Model> models) => problem.Models.Count == 0
        ? (Problem)models.Single()
        : Keys.All.Where(key => key.PerModel && key.Name != "name").Aggregate(
            problem with { Models = [.. models] }, (bare, key) => (Problem)key.Copied(bare, new Model()));
}

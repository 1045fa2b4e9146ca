using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Results;

/// <summary>The S for which x₀ᵀSx₀ is the cost of a result's gain from the state x₀ of the plant.</summary>
/// <remarks>
/// It solves the Lyapunov equation of the closed loop, and so under the best full-state gain the Riccati equation.
/// Controller and dead times start at rest. Of several models, it belongs to the one whose poles the result lists.
/// </remarks>
internal static class CostMatrix
{
    /// <summary>Null without a gain, for a transfer function or a plant too large to be dense, and after a stop.</summary>
    public static Matrix<double>? Of(Problem problem, double? holdStep, Result result, CancellationToken stop)
    {
        if (result.K is null || stop.IsCancellationRequested || SparseProblem.Is(problem))
            return null;
        int model = result.Models.Index().FirstOrDefault(listed => listed.Item.SlowestPole == result.Poles[0]).Index;
        int states = Sizes.OfModels(problem).ElementAt(model).States;
        if (states == 0)
            return null;

        Plant plant = Compiler.Plants(problem, holdStep)[model];
        try
        {
            Matrix<double>? whole = result.Controller is { } law
                ? WithController(plant, law, stop)
                : OfLoop(plant, CompiledProblem.FromUser(problem, result.K), stop);
            return whole?.SubMatrix(0, states, 0, states);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <summary>With the controller behind the outputs of the plant, the gain I closes the loop.</summary>
    private static Matrix<double>? WithController(Plant plant, TunedController law, CancellationToken stop) => OfLoop(
        OutputFilter.Apply(plant, new(law.A, law.B, law.C, law.D)),
        Matrix<double>.Build.DenseIdentity(plant.Inputs).ToRowMajorArray(),
        stop);

    private static Matrix<double>? OfLoop(Plant plant, double[] k, CancellationToken stop)
    {
        var scaled = new PrecisePlant(StateScaling.Apply(plant));
        PreciseMatrix f = PreciseMatrix.Of(plant.Effective(k)) * scaled.C;
        if (PreciseLyapunov.Of(scaled.Closed(f), plant.Sampled, stop)?.Solve(scaled.Weight(f), dual: false) is not { } s)
            return null;
        double[] inverse = Array.ConvertAll(StateScaling.Scales(plant), scale => 1 / scale);
        return Products.Scaled((0.5 * s.X.PlusTranspose()).Rounded(), inverse, inverse);
    }
}

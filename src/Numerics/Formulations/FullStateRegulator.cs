using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Formulations;

/// <summary>The best full-state feedback u = Fx of a plant, with its cost matrix P, covariance Γ and decay rate.</summary>
/// <remarks>Its <c>Error</c> estimates how far rounding has moved its cost.</remarks>
internal sealed record FullStateRegulator(Plant Plant, Matrix<double> F, Matrix<double> P, Matrix<double> Gamma, double Rate, double Error)
{
    public double Cost => Vectors.Dot(P, Plant.X0);

    /// <summary>For a plant without noise; null where the Riccati equation has no stabilizing solution.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="tolerance">The share of its cost by which it may err before more digits are used.</param>
    /// <param name="stop">Gives up.</param>
    public static FullStateRegulator? Of(Plant plant, double tolerance, CancellationToken stop)
    {
        bool isRegular = plant.HasDefiniteWeights || Definiteness.IsInvertible(plant.R);
        if (!isRegular && !plant.Sampled)
            return null;
        RiccatiSolution? solution = (isRegular ? plant : DefiniteWeights.Of(plant)).Riccati().Solve(stop);
        FullStateRegulator? plain = isRegular && solution is not null ? InDoublePrecision(plant, solution, stop) : null;
        if (plain is not null && plain.Error < tolerance * plain.Cost)
            return plain;
        return PreciseRegulator.Of(plant, solution?.F, stop) is { } precise ? Rounded(plant, precise) : null;
    }

    private static FullStateRegulator? InDoublePrecision(Plant plant, RiccatiSolution solution, CancellationToken stop)
    {
        int n = plant.States, m = plant.Inputs;
        Plant seeingF = plant with { C = solution.F };
        Energy energy = Energy.On(ClosedLoop.Of(seeingF), seeingF);
        energy.Loop.Stop = stop;
        double growth = energy.Loop.Close(Matrix<double>.Build.DenseIdentity(m).ToColumnMajorArray()), cost = energy.Cost(0);
        if (!double.IsFinite(cost))
            return null;
        double[] gamma = new double[n * n];
        energy.Gradient(new double[m * m]);
        double error = energy.RoundingError() + Math.Abs(cost - Vectors.Dot(solution.P, plant.X0));
        energy.Covariance(gamma);
        return new(plant, solution.F, solution.P, Matrix<double>.Build.Dense(n, n, gamma), RateOf(growth, plant), error);
    }

    private static FullStateRegulator? Rounded(Plant plant, PreciseRegulator regulator)
    {
        var precise = new PrecisePlant(plant);
        if (regulator.Loop.Solve(precise.X0, dual: true) is not { } gamma)
            return null;
        double growth = precise.Poles(regulator.F).Max(pole => plant.Sampled ? Math.Log(pole.Magnitude) : pole.Real);
        double error = Vectors.Dot(regulator.P.Error.Rounded().PointwiseAbs() + 1e-16 * regulator.P.X.Rounded().PointwiseAbs(), plant.X0.PointwiseAbs());
        return new(plant, regulator.F.Rounded(), regulator.P.X.Rounded(), gamma.X.Rounded(), RateOf(growth, plant), error);
    }

    private static double RateOf(double growth, Plant plant) => plant.Sampled ? Math.Min(-growth, 1) : -growth;
}

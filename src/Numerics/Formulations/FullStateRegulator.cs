using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Formulations;

/// <summary>The best full-state feedback u = Fx of a plant, with its cost matrix P, covariance Γ and decay rate.</summary>
internal sealed record FullStateRegulator(Plant Plant, Matrix<double> F, Matrix<double> P, Matrix<double> Gamma, double Rate)
{
    public double Cost => Vectors.Dot(P, Plant.X0);

    /// <summary>For a plant with definite R and no noise; null where the Riccati equation has no stabilizing solution.</summary>
    public static FullStateRegulator? Of(Plant plant, CancellationToken stop)
    {
        if (plant.Riccati().Solve(stop) is not { } solution)
            return null;
        int n = plant.States, m = plant.Inputs;
        Plant seeingF = plant with { C = solution.F };
        Energy energy = Energy.On(ClosedLoop.Of(seeingF), seeingF);
        energy.Loop.Stop = stop;
        double growth = energy.Loop.Close(Matrix<double>.Build.DenseIdentity(m).ToColumnMajorArray());
        if (!double.IsFinite(energy.Cost(0)))
            return null;
        double[] gamma = new double[n * n];
        energy.Gradient(new double[m * m]);
        energy.Covariance(gamma);
        double rate = plant.Sampled ? Math.Min(-growth, 1) : -growth;
        return new(plant, solution.F, solution.P, Matrix<double>.Build.Dense(n, n, gamma), rate);
    }
}

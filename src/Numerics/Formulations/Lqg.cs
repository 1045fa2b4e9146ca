using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Formulations;

/// <summary>
/// The best controller of any order: a regulator <c>u = Fx̂</c> behind a Kalman filter. Steps and D are left out.
/// </summary>
/// <remarks>
/// With the regulator's P and <c>R̃ = R</c>, and the filter's Σ and gain L: <c>J = tr(P X0) + tr(R̃FΣFᵀ)</c>.
/// Sampled, <c>R̃ = R + BᵀPB</c>, and u also takes the share L₀ of the present innovation (Chen and Francis, 1995).
/// </remarks>
/// <param name="Law">The controller from y to u.</param>
/// <param name="Cost">Its J.</param>
/// <param name="Error">How far rounding may have moved that.</param>
internal sealed record Lqg(StateSpace Law, double Cost, double Error)
{
    /// <summary>Null where a weight or the noise is singular, or a Riccati equation has no stabilizing solution.</summary>
    public static Lqg? Of(Plant plant, double tolerance, CancellationToken stop)
    {
        NoiseMoments noise = plant.Moments();
        if (!plant.Sampled && (noise.DirectCost > 0 || !Definiteness.IsInvertible(noise.V)))
            return null;
        FullStateRegulator? Solved(Plant equation) =>
            FullStateRegulator.Of(
                equation with { X0 = DefiniteWeights.Of(equation).X0, Direct = null, Noise = null, Steps = null, D = null },
                    tolerance, stop);
        var dual = new Plant(
            plant.A.Transpose(), plant.C.Transpose(), plant.B.Transpose(), plant.X0, noise.V, noise.S, plant.Q, plant.Sampled);
        if (Solved(plant) is not { F: var f, P: var p } regulator || Solved(dual) is not { P: var sigma } filter)
            return null;

        Matrix<double> l = -filter.F.Transpose(), bp = MultiplyTransposed(plant.B, p),
            unseen = Multiply(f, Multiply(sigma, f.Transpose()));
        Matrix<double> weight = plant.Sampled ? plant.R + Multiply(bp, plant.B) : plant.R,
            l0 = Matrix<double>.Build.Dense(plant.Inputs, plant.Outputs);
        if (plant.Sampled)
        {
            Matrix<double> sigmaC = Multiply(sigma, plant.C.Transpose());
            if (LinearSystem.Solve(weight, Multiply(bp, noise.S) + noise.T) is not { } direct
                || Multiply(f, sigmaC) - direct is not { } seen
                || LinearSystem.Solve(noise.V + Multiply(plant.C, sigmaC), seen.Transpose()) is not { } share)
            {
                return null;
            }
            l0 = share.Transpose();
            unseen -= Multiply(seen, share);
        }

        Matrix<double> c = f - Multiply(l0, plant.C);
        var law = new StateSpace(plant.A + Multiply(plant.B, c) - Multiply(l, plant.C), l + Multiply(plant.B, l0), c, l0);
        double known = Vectors.Dot(p, plant.X0) + noise.DirectCost, lost = Vectors.Dot(weight, unseen);
        double error = (regulator.Error / regulator.Cost + filter.Error / filter.Cost + 1e-14) * (known + Math.Abs(lost));
        return double.IsFinite(known + lost + error) ? new(law, known + lost, error) : null;
    }

    /// <summary>The gain of a formulation under which its first plant has this controller of at most its order.</summary>
    public static double[] GainOf(Formulation problem, StateSpace law, double pole)
    {
        double[] effective = problem.Controller!.GainOf(law, pole);

        // K = (I + FD)⁻¹F acts as F.
        return (problem.Plants[0] with { D = problem.Plants[0].D?.Negate() }).Effective(effective).ToRowMajorArray();
    }
}

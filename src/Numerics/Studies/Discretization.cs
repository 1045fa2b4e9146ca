using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Studies;

/// <summary>The exact zero-order-hold equivalent of a continuous problem, cost included.</summary>
internal static class Discretization
{
    /// <exception cref="InvalidProblemException">The problem is not valid, or is sampled already.</exception>
    public static Problem Apply(Problem problem, double step)
    {
        RequireStep(step);
        if (problem.SampleTime > 0)
            throw new InvalidProblemException($"sampleTime is {Wording.Number(problem.SampleTime)}, so the problem is sampled already and cannot be discretized.");
        Model[] models = Array.ConvertAll(PlantResolver.Resolve(problem), plant => Hold(plant, step));
        Model first = models[0];
        return problem with
        {
            SampleTime = step,
            Models = problem.Models.Count == 0 ? [] : models,
            A = first.A,
            B = first.B,
            C = first.C,
            D = problem.Models.Count == 0 ? first.D : null,
            Q = first.Q,
            R = first.R,
            N = first.N,
            X0 = first.X0,
            C1 = null,
            D1 = null,
            B1 = null,
        };
    }

    public static void RequireStep(double step)
    {
        if (!(step > 0 && double.IsFinite(step)))
            throw new InvalidProblemException($"The step to discretize with is {Wording.Number(step)}. It must be a positive number of seconds.");
    }

    /// <summary>With F = [A B; 0 0] and W = [Q N; Nᵀ R], computes Φ = exp(Fh) and <c>∫₀ʰ exp(Fᵀt) W exp(Ft) dt</c>.</summary>
    /// <remarks>
    /// Van Loan (1978) on a short step, then doubled: his exp(−Fᵀh) overflows on a stiff plant.
    /// Both are computed in balanced units.
    /// </remarks>
    private static Model Hold(Plant plant, double step)
    {
        int n = plant.States, m = plant.Inputs, size = n + m;
        MatrixBuilder<double> build = Matrix<double>.Build;
        double[] s = [.. StateScaling.Scales(plant), .. plant.R.Diagonal().Select(r => Math.ScaleB(1, -Math.ILogB(r) / 2))];
        Matrix<double> f = plant.A.Append(plant.B).Stack(build.Dense(m, size)).MapIndexed((i, j, value) => value / s[i] * s[j]);
        Matrix<double> w = PlantResolver.JointWeight(plant.Q, plant.R, plant.N).MapIndexed((i, j, value) => value * s[i] * s[j]);

        int doublings = Math.Clamp(Math.ILogB(f.L1Norm() * step), -2, 200) + 2;
        double h = Math.ScaleB(step, -doublings), weight = w.L1Norm();
        Matrix<double> joint = MatrixExponential.Of((-h * f.Transpose()).Append(w / weight).Stack(build.Dense(size, size).Append(h * f)));
        Matrix<double> phi = joint.SubMatrix(size, size, size, size);
        Matrix<double> cost = Multiply(phi.Transpose(), joint.SubMatrix(0, size, size, size)) * (h * weight);
        for (int i = 0; i < doublings; i++)
        {
            cost += Multiply(phi.Transpose(), Multiply(cost, phi));
            phi = Multiply(phi, phi);
        }
        phi = phi.MapIndexed((i, j, value) => value * s[i] / s[j]);
        cost = (cost + cost.Transpose()).MapIndexed((i, j, value) => value / (2 * s[i] * s[j]));
        if (!phi.Append(cost).ForAll(value => Math.Abs(value) <= Limits.Magnitude))
            throw new InvalidProblemException($"The plant grows beyond all bounds within one step of {Wording.Number(step)} s. Use a shorter step.");
        return new Model
        {
            Name = plant.Name,
            Weight = plant.Weight,
            A = phi.SubMatrix(0, n, 0, n),
            B = phi.SubMatrix(0, n, n, m),
            C = plant.C,
            D = plant.D,
            Q = cost.SubMatrix(0, n, 0, n),
            N = cost.SubMatrix(0, n, n, m),
            R = cost.SubMatrix(n, m, n, m),
            X0 = plant.X0,
        };
    }
}

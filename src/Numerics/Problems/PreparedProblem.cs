using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>A valid problem in the form that the search works on: scaled states and positive feedback.</summary>
internal sealed class PreparedProblem
{
    /// <summary>The share of the mean diagonal that makes a singular Q or X0 definite.</summary>
    private const double Regularization = 1e-2;

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public PreparedProblem(Problem problem)
    {
        Problem = problem;
        Plants = Array.ConvertAll(PlantResolver.Resolve(problem), StateScaling.Apply);
        Gains = GainSetBuilder.Build(problem, Plants[0]);
        DefinitePlants = Array.ConvertAll(Plants, Definite);
        HasNaturalBarrier = Plants.SequenceEqual(DefinitePlants, ReferenceEqualityComparer.Instance);
    }

    public Problem Problem { get; }

    public Plant[] Plants { get; }

    /// <summary>The plants with Q and X0 made definite where they are not, so that J is infinite on the edge of stability.</summary>
    public Plant[] DefinitePlants { get; }

    /// <summary>Whether J itself is infinite on the edge of stability and, without feedthrough, at infinite gain.</summary>
    public bool HasNaturalBarrier { get; }

    public bool HasFeedthrough => Array.Exists(Plants, plant => plant.D is not null);

    public GainSet Gains { get; }

    /// <summary>The growth rate (max Re λ, or ln max |λ| when sampled) that every closed loop must stay below.</summary>
    public double GrowthLimit => -Problem.MinDecayRate * (Problem.SampleTime > 0 ? Problem.SampleTime : 1);

    /// <summary>Whether J is the largest of several costs, and so has kinks.</summary>
    public bool IsMinimax => Problem.Objective == Objective.Worst && Plants.Length > 1;

    /// <summary>The problem's objective, given one cost for each model.</summary>
    public double Combine(double[] costs)
    {
        double largest = 0, sum = 0, weights = 0;
        for (int i = 0; i < costs.Length; i++)
        {
            largest = Math.Max(largest, Plants[i].Weight * costs[i]);
            sum += Plants[i].Weight * costs[i];
            weights += Plants[i].Weight;
        }
        return Problem.Objective == Objective.Worst ? largest : sum / weights;
    }

    public double[] FromUser(Matrix<double> gain)
    {
        double[] k = gain.ToRowMajorArray();
        Vectors.Scale(k, GainSetBuilder.Sign(Problem));
        return k;
    }

    /// <summary>The gain in the user's sign convention. Adding 0 turns −0 into 0.</summary>
    public Matrix<double> ToUser(double[] k) =>
        Matrix<double>.Build.Dense(Gains.Inputs, Gains.Outputs, (i, j) => GainSetBuilder.Sign(Problem) * k[i * Gains.Outputs + j] + 0.0);

    private static Plant Definite(Plant plant)
    {
        bool weighs = MatrixChecks.IsAbove(plant.N.Exists(value => value != 0) ? PlantResolver.JointWeight(plant.Q, plant.R, plant.N) : plant.Q, MatrixChecks.Rounding);
        bool excites = MatrixChecks.IsAbove(plant.X0, MatrixChecks.Rounding);
        if (weighs && excites)
            return plant;
        return plant with { Q = weighs ? plant.Q : Raised(plant.Q, NeutralWeight(plant)), X0 = excites ? plant.X0 : Raised(plant.X0, 1) };
    }

    private static Matrix<double> Raised(Matrix<double> weight, double whereZero)
    {
        int n = weight.RowCount;
        return weight + Matrix<double>.Build.DenseDiagonal(n, weight.Trace() > 0 ? Regularization * weight.Trace() / n : whereZero);
    }

    /// <summary>For Q = 0: the q of Q = qI that moves the poles by about their own size.</summary>
    private static double NeutralWeight(Plant plant)
    {
        double authority = Products.Multiply(plant.B.Transpose(), plant.B).Diagonal().PointwiseDivide(plant.R.Diagonal()).Sum();
        double weight = Math.Pow(Vectors.Norm(plant.A), 2) / plant.States / authority;
        return double.IsNormal(weight) ? weight : 1;
    }
}

using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Systems;

/// <summary>Stand-ins for singular weights, under which J is infinite on the edge of stability and at infinite gain.</summary>
internal static class DefiniteWeights
{
    /// <summary>The share of a natural size that makes a singular weight definite.</summary>
    private const double Share = 1e-2;

    /// <summary>
    /// The plant without noise or steps, with Q, R and X0 made definite. A matrix that is so already stays the same
    /// object.
    /// </summary>
    public static Plant Of(Plant plant)
    {
        plant = WithoutSteps(plant.IsNoisy ? plant with { Direct = null, Noise = null } : plant);
        if (!plant.HasDefiniteWeights && !Definiteness.IsInvertible(plant.R))
        {
            double[] weights = InputWeights(plant);
            double Added(int i) => plant.R.At(i, i) > 0 ? Share * weights[i] : weights[i];
            plant = plant with { R = plant.R + Matrix<double>.Build.DenseDiagonal(plant.Inputs, plant.Inputs, Added) };
        }
        if (!plant.HasDefiniteWeights && !Definiteness.IsDefinite(Vectors.IsZero(plant.N) ? plant.Q : plant.JointWeight()))
            plant = plant with { Q = Raised(plant.Q, NeutralStateWeight(plant)) };
        return Definiteness.IsDefinite(plant.X0) ? plant : plant with { X0 = Raised(plant.X0, 1) };
    }

    /// <summary>The plant with each step replaced by an impulse: the step as it lasts for the plant's own time.</summary>
    public static Plant WithoutSteps(Plant plant)
    {
        if (plant.Steps is not { } steps)
            return plant;
        double rateSquared = RateSquared(plant.Sampled ? plant.A - Matrix<double>.Build.DenseIdentity(plant.States) : plant.A);
        return plant with { Steps = null, X0 = plant.X0 + Gram(steps.B.Transpose()) / (rateSquared > 0 ? rateSquared : 1) };
    }

    /// <summary>The diagonal of R, with a light weight for each input that has none.</summary>
    public static double[] InputWeights(Plant plant) =>
        Vectors.Generate(plant.Inputs, i => plant.R.At(i, i) > 0 ? plant.R.At(i, i) : Share * NeutralInputWeight(plant, i));

    /// <summary>The mean of |aᵢⱼaⱼᵢ| over the rows: the square of a rate that does not depend on the units of the states.</summary>
    public static double RateSquared(Matrix<double> a) =>
        Vectors.Dot(a.PointwiseAbs(), a.Transpose().PointwiseAbs()) / a.RowCount;

    /// <summary>The cost of what a unit of the input does to the states within the plant's own time: <c>Σ ‖Aᵏb‖²_Q / ρ²ᵏ⁺²</c>.</summary>
    private static double NeutralInputWeight(Plant plant, int input)
    {
        double rate = Math.Sqrt(RateSquared(plant.A));
        rate = plant.Sampled ? Math.Max(rate, 1) : rate > 0 ? rate : 1;
        Matrix<double> b = plant.B.SubMatrix(0, plant.States, input, 1) / rate, moved = b;
        double weight = 0;
        // The sum ends one term after the input first shows in z.
        for (int k = 0, shown = 0; k < plant.States && shown < 2; k++)
        {
            weight += Vectors.Dot(moved, Multiply(plant.Q, moved));
            shown += weight > 0 ? 1 : 0;
            moved = Multiply(plant.A, moved) / rate;
        }
        weight = weight > 0 ? weight : Vectors.Dot(b, b);
        return double.IsNormal(weight) ? weight : 1;
    }

    /// <summary>For Q = 0: the q of Q = qI that moves the poles by about their own size.</summary>
    private static double NeutralStateWeight(Plant plant)
    {
        double authority = Gram(plant.B).Diagonal().PointwiseDivide(plant.R.Diagonal()).Sum();
        double weight = Math.Pow(Vectors.Norm(plant.A), 2) / plant.States / authority;
        return double.IsNormal(weight) ? weight : 1;
    }

    private static Matrix<double> Raised(Matrix<double> weight, double whereZero)
    {
        int n = weight.RowCount;
        return weight + Matrix<double>.Build.DenseDiagonal(n, weight.Trace() > 0 ? Share * weight.Trace() / n : whereZero);
    }
}

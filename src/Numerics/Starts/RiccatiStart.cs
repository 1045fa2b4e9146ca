using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Starts;

/// <summary>The allowed gain that best imitates a full-state regulator.</summary>
internal static class RiccatiStart
{
    /// <summary>Minimizes the excess effort <c>tr(R(KC − F)Γ(KC − F)ᵀ)</c> along the regulator's own motion (Kosut, 1970).</summary>
    public static double[] Project(GainSet gains, FullStateRegulator regulator)
    {
        Plant plant = regulator.Plant;
        int m = plant.Inputs, q = plant.Outputs;

        // With feedthrough the regulator's outputs are y = (C + DF)x.
        Matrix<double> c = plant.D is null ? plant.C : plant.C + Multiply(plant.D, regulator.F);
        Matrix<double> gammaC = Multiply(regulator.Gamma, c.Transpose());
        double[] covariance = Multiply(c, gammaC).ToRowMajorArray(), r = plant.R.ToRowMajorArray();
        double[] Weigh(double[] k)
        {
            double[] left = new double[m * q], result = new double[m * q];
            Multiply(r, false, k, false, left, m, m, q);
            Multiply(left, false, covariance, false, result, m, q, q);
            return result;
        }

        double[] target = Multiply(plant.R, Multiply(regulator.F, gammaC)).ToRowMajorArray();
        Vectors.AddScaled(target, -1, Weigh(gains.Offset));
        double[] diagonal = Vectors.Generate(m * q, at => r[at / q * (m + 1)] * covariance[at % q * (q + 1)]);
        return gains.LeastSquares(Weigh, diagonal, target);
    }

    /// <summary>The plant with other weights: each state, input and initial state counts more or less, over the given decades.</summary>
    public static Plant Reweighted(Plant plant, Draws draws, double spread, double inputWeight)
    {
        double[] Factors(int count, double centre) => Vectors.Generate(count, _ => Math.Sqrt(centre * draws.Decades(-spread, spread)));
        double[] states = Factors(plant.States, 1), inputs = Factors(plant.Inputs, inputWeight), initial = Factors(plant.States, 1);
        return plant with
        {
            Q = Scaled(plant.Q, states, states),
            R = Scaled(plant.R, inputs, inputs),
            N = Scaled(plant.N, states, inputs),
            X0 = Scaled(plant.X0, initial, initial),
        };
    }
}

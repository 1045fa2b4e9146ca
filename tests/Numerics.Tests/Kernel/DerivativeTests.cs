using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class DerivativeTests
{
    private const double Step = 1e-6;

    public static TheoryData<bool, double> Kinds => new() { { false, 0 }, { false, 0.3 }, { true, 0 }, { true, 0.3 } };

    [Theory, MemberData(nameof(Kinds))]
    public void Cost_covariance_and_curvature_match_the_textbook(bool sampled, double shift) => ForAll(1, 60, 16, (n, lanes, random) =>
    {
        (Plant plant, Matrix<double> k) = StableLoop(random, n, random.Next(1, 6), random.Next(1, 6), sampled);
        if (random.Next(2) == 0)
            plant = plant with { Q = Matrix<double>.Build.DenseOfDiagonalVector(plant.Q.Diagonal()), N = 0 * plant.N, X0 = Identity(n) };
        (_, Matrix<double> p, Matrix<double> gamma) = Plain.Gramians(plant, k, shift);
        var energy = EnergyOf(plant, lanes);
        GradientAt(energy, k, shift);
        double[] covariance = new double[n * n], scale = new double[plant.Inputs * plant.Outputs];
        energy.Covariance(covariance);
        energy.CurvatureScale(scale);

        Matrix<double> r = sampled ? plant.R + Math.Exp(-2 * shift) * plant.B.Transpose() * p * plant.B : plant.R;
        AssertNear((p * plant.X0).Trace(), energy.Cost(shift), 1e-12);
        AssertNear(gamma, FromRows(n, n, covariance), 1e-12);
        AssertNear(2 * r.Diagonal().OuterProduct((plant.C * gamma * plant.C.Transpose()).Diagonal()), FromRows(plant.Inputs, plant.Outputs, scale), 1e-12);
    });

    [Theory, MemberData(nameof(Kinds))]
    public void Gradient_matches_finite_differences(bool sampled, double shift) => ForAll(1, 13, 15, (n, lanes, random) =>
    {
        (Plant plant, Matrix<double> k) = StableLoop(random, n, random.Next(1, 4), random.Next(1, 4), sampled);
        Matrix<double> expected = k.MapIndexed((i, j, _) =>
        {
            Matrix<double> change = k.MapIndexed((row, column, _) => row == i && column == j ? Step : 0);
            return (Plain.Cost(plant, k + change, shift) - Plain.Cost(plant, k - change, shift)) / (2 * Step);
        });
        AssertNear(expected, GradientAt(EnergyOf(plant, lanes), k, shift), 1e-6);
    });

    [Theory, MemberData(nameof(Kinds))]
    public void Hessian_and_its_product_match_finite_differences(bool sampled, double shift)
    {
        ForAll(1, 18, 25, (n, lanes, random) => CheckSecondDerivatives(n, lanes, random, sampled, shift, random.Next(1, 11)));
        ForAll(30, 70, 2, (n, lanes, random) => CheckSecondDerivatives(n, lanes, random, sampled, shift, 3));
        CheckSecondDerivatives(165, Lanes.For(165), new Random(1), sampled, shift, 2);
    }

    [Fact]
    public void Hessian_matches_theorem_1() => ForAll(1, 10, 20, (n, lanes, random) =>
    {
        int m = random.Next(1, 4), q = random.Next(1, 4), p = m * q;
        (Plant plant, Matrix<double> k) = StableLoop(random, n, m, q, sampled: false);
        plant = plant with { N = 0 * plant.N };
        var energy = EnergyOf(plant, lanes);
        GradientAt(energy, k, 0);
        double[] h = new double[p * p];
        energy.Hessian(Directions.Of([.. Enumerable.Range(0, p)]), h);

        double[] expected = [.. Enumerable.Range(0, p).SelectMany(entry => Plain.Theorem1(plant, k, entry / q, entry % q).ToRowMajorArray())];
        AssertNear(FromRows(p, p, expected), FromRows(p, p, h), 1e-11);
    });

    private static void CheckSecondDerivatives(int n, int lanes, Random random, bool sampled, double shift, int p)
    {
        int m = random.Next(1, 6), q = random.Next(1, 6);
        (Plant plant, Matrix<double> k) = StableLoop(random, n, m, q, sampled);

        // Single entries, tied entries and dense directions, side by side.
        int[] offsets = new int[p + 1];
        for (int d = 0; d < p; d++)
            offsets[d + 1] = offsets[d] + (random.Next(2) == 0 ? 1 : random.Next(1, m * q + 1));
        var directions = new Directions(
            offsets, [.. Enumerable.Range(0, offsets[p]).Select(_ => random.Next(m * q))], Uniform(random, 1, offsets[p]).ToRowMajorArray());

        var energy = EnergyOf(plant, lanes);
        double[] expected = new double[p * p], h = new double[p * p], product = new double[m * q];
        for (int d = 0; d < p; d++)
        {
            double[] delta = new double[m * q];
            directions.AddTo(Identity(p).Row(d).ToArray(), delta);
            Matrix<double> change = Step * FromRows(m, q, delta);
            Matrix<double> slope = (GradientAt(energy, k + change, shift) - GradientAt(energy, k - change, shift)) / (2 * Step);
            directions.Reduce(slope.ToRowMajorArray(), expected.AsSpan(d * p, p));
            GradientAt(energy, k, shift);
            energy.HessianProduct(delta, product);
            AssertNear(slope, FromRows(m, q, product), 1e-6);
        }

        energy.Hessian(directions, h);
        AssertNear(FromRows(p, p, expected), FromRows(p, p, h), 1e-6);
    }

    private static Matrix<double> GradientAt(Energy energy, Matrix<double> k, double shift)
    {
        double[] g = new double[k.RowCount * k.ColumnCount];
        energy.Loop.Close(k.ToRowMajorArray());
        Assert.True(double.IsFinite(energy.Cost(shift)));
        energy.Gradient(g);
        return FromRows(k.RowCount, k.ColumnCount, g);
    }
}

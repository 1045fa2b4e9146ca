using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using static Gainsmith.Numerics.Problems.Wording;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Problems;

/// <summary>Finds a pole that is too slow or unstable and that no allowed gain can move.</summary>
/// <remarks>
/// A pole is a root of a polynomial in K, so one that stays put under a generic gain stays put under every gain
/// (Wang and Davison, 1973). Generic gains of sizes over six decades keep a weakly coupled pole from passing for a fixed one.
/// </remarks>
internal static class Diagnosis
{
    private static readonly double[] Sizes = [0.7, 0.03, 20, 1e3, 3e4];

    /// <summary>The reason why the problem is infeasible, or null where none is found.</summary>
    public static string? Infeasibility(PreparedProblem problem, double[] units, CancellationToken stop)
    {
        foreach (Plant plant in problem.Plants)
        {
            GainSet gains = problem.Gains;
            var random = new Random(1);
            double Generic() => (0.5 + random.NextDouble()) * (random.Next(2) * 2 - 1);
            Matrix<double> Allowed(double size)
            {
                double[] k = [.. gains.Offset];
                gains.Free.AddTo(Array.ConvertAll(units, unit => size * unit * Generic()), k);
                return ClosedLoop(plant, Matrix<double>.Build.DenseOfRowMajor(gains.Inputs, gains.Outputs, k));
            }
            Matrix<double> Unstructured(Matrix<double> through, double size)
            {
                Matrix<double> gain = Matrix<double>.Build.Dense(through.ColumnCount, plant.States, (_, _) => Generic());
                return Multiply(through.NormalizeColumns(2).Map(value => double.IsNaN(value) ? 0 : value), gain) * (size * Size(plant.A) / plant.States);
            }

            Matrix<double> first = Allowed(Sizes[0]);
            Complex[] poles = Spectrum.Of(first);
            Complex[] stuck = Unmoved([.. poles.Where(pole => pole.Imaginary >= 0 && Breaks(problem, pole, 1e-14 * Size(first)))], poles, Size(first), Allowed, stop);
            stuck = [.. stuck.Select(pole => Centre(pole, poles, Size(first))).Where(pole => Breaks(problem, pole, 1e-14 * Size(first)))];
            if (stuck.Length == 0)
                continue;

            Complex worst = stuck.MaxBy(pole => plant.Sampled ? pole.Magnitude : pole.Real);
            bool Stays(Func<double, Matrix<double>> loop) => Unmoved([worst], poles, Size(first), loop, stop).Length > 0;
            string cause = Stays(size => plant.A + Unstructured(plant.B, size)) ? "is uncontrollable: no input reaches it. Add an actuator that does, or check A and B"
                : Stays(size => plant.A.Transpose() + Unstructured(plant.C.Transpose(), size)) ? "is unobservable: no output sees it. Add a sensor that does, or check A and C"
                : "is fixed by the structure: no gain that meets the constraints moves it. Free more entries of K";
            return Message(problem, plant, Rounded(worst, 1e-12 * Size(first)), cause);
        }
        return null;
    }

    private static string Message(PreparedProblem problem, Plant plant, Complex pole, string cause)
    {
        bool unstable = (plant.Sampled ? pole.Magnitude - 1 + 1e-12 : pole.Real) >= 0;
        string model = problem.Problem.Models.Count > 0 ? $" of {plant.Name}" : "";
        return unstable
            ? $"No gain can stabilize the plant. The pole at {Pole(pole)}{model} {cause}."
            : $"No gain can meet minDecayRate = {Number(problem.Problem.MinDecayRate)}. The pole at {Pole(pole)}{model} {cause}, or lower minDecayRate.";
    }

    private static Matrix<double> ClosedLoop(Plant plant, Matrix<double> k)
    {
        Matrix<double> f = plant.D is null ? k : (Matrix<double>.Build.DenseIdentity(plant.Inputs) - Multiply(k, plant.D)).Solve(k);
        return plant.A + Multiply(Multiply(plant.B, f), plant.C);
    }

    private static bool Breaks(PreparedProblem problem, Complex pole, double rounding) =>
        problem.Plants[0].Sampled ? pole.Magnitude + rounding >= Math.Exp(problem.GrowthLimit) : pole.Real + rounding >= problem.GrowthLimit;

    /// <summary>The candidates among some poles that every one of the other closed loops has too.</summary>
    private static Complex[] Unmoved(Complex[] candidates, Complex[] poles, double size, Func<double, Matrix<double>> closedLoop, CancellationToken stop)
    {
        for (int i = 1; i < Sizes.Length && candidates.Length > 0; i++)
        {
            stop.ThrowIfCancellationRequested();
            Matrix<double> loop = closedLoop(Sizes[i]);
            if (!double.IsFinite(Size(loop)))
                return [];
            Complex[] others = Spectrum.Of(loop);
            double tolerance = 1e-12 * (size + Size(loop));
            candidates = Array.FindAll(candidates, pole =>
                Array.Exists(others, other => (other - pole).Magnitude <= tolerance)
                || (Centre(pole, poles, size) - Centre(pole, others, Math.Max(size, Size(loop)))).Magnitude <= tolerance);
        }
        return candidates;
    }

    /// <summary>The mean of the poles around a point. Rounding splits a repeated pole, but keeps its mean.</summary>
    private static Complex Centre(Complex point, Complex[] poles, double size)
    {
        double nearest = poles.Min(pole => (pole - point).Magnitude);
        Complex[] cluster = Array.FindAll(poles, pole => (pole - point).Magnitude <= Math.Max(nearest, 1e-7 * size));
        return cluster.Length == 0 ? Complex.NaN : cluster.Aggregate(Complex.Add) / cluster.Length;
    }

    private static Complex Rounded(Complex pole, double rounding) =>
        new(Math.Abs(pole.Real) > rounding ? pole.Real : 0, Math.Abs(pole.Imaginary) > rounding ? pole.Imaginary : 0);

    private static double Size(Matrix<double> a) => a.FrobeniusNorm() is var norm && norm == 0 ? 1 : norm;
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Formulations;

/// <summary>Why no gain moves a pole.</summary>
internal enum ModeCause
{
    Uncontrollable,
    Unobservable,

    /// <summary>Some gain would, but none that is allowed.</summary>
    Structure,
}

/// <summary>A pole of a model that lies outside the region under every allowed gain.</summary>
internal sealed record FixedMode(int Model, Complex Pole, ModeCause Cause);

/// <summary>Finds a pole that is too slow or unstable and that no allowed gain can move.</summary>
/// <remarks>
/// A pole is a root of a polynomial in K, so one that stays put under a generic gain stays put under every gain
/// (Wang and Davison, 1973). Generic gains of sizes over four decades keep a weakly coupled pole from passing for a fixed one.
/// </remarks>
internal static class FixedModes
{
    private static readonly double[] Sizes = [0.7, 0.03, 20, 600];

    /// <summary>Null where none is found.</summary>
    public static FixedMode? Find(Formulation problem, double[] units, CancellationToken stop)
    {
        foreach (var (model, plant) in problem.Plants.Index())
        {
            GainSet gains = problem.Gains;
            var random = new Random(1);
            double Generic() => (0.5 + random.NextDouble()) * (random.Next(2) * 2 - 1);
            Matrix<double> Allowed(double size)
            {
                double[] k = [.. gains.Offset];
                gains.Free.AddTo(Array.ConvertAll(units, unit => size * unit * Generic()), k);
                return LoopUnder(plant, Matrix<double>.Build.DenseOfRowMajor(gains.Inputs, gains.Outputs, k));
            }
            Matrix<double> Unstructured(Matrix<double> through, double size)
            {
                Matrix<double> gain = Matrix<double>.Build.Dense(through.ColumnCount, plant.States, (_, _) => Generic());
                return Multiply(through.NormalizeColumns(2).Map(value => double.IsNaN(value) ? 0 : value), gain) * (size * Size(plant.A) / plant.States);
            }

            Matrix<double> first = Allowed(Sizes[0]);
            Complex[] poles = Spectrum.Of(first);
            double firstSize = Size(first), rounding = 1e-13 * firstSize;
            Complex[] stuck = Unmoved(Array.FindAll(poles, pole => pole.Imaginary >= 0 && Breaks(problem, pole, rounding)), poles, firstSize, Allowed, stop);
            if (stuck.Length == 0)
                continue;

            // A repeated pole that rounding has split is only as unstable as its mean.
            Complex worst = stuck.MaxBy(pole => plant.Sampled ? pole.Magnitude : pole.Real);
            Complex named = Centre(worst, poles, Multiplicity(worst, poles, firstSize));
            if (!Breaks(problem, named, rounding))
                continue;
            bool Stays(Func<double, Matrix<double>> loop) => Unmoved([worst], poles, firstSize, loop, stop).Length > 0;
            ModeCause cause = Stays(size => plant.A + Unstructured(plant.B, size)) ? ModeCause.Uncontrollable
                : Stays(size => plant.A.Transpose() + Unstructured(plant.C.Transpose(), size)) ? ModeCause.Unobservable
                : ModeCause.Structure;
            return new FixedMode(model, Rounded(named, 1e-12 * firstSize), cause);
        }
        return null;
    }

    private static Matrix<double> LoopUnder(Plant plant, Matrix<double> k)
    {
        Matrix<double> f = plant.D is null ? k : (Matrix<double>.Build.DenseIdentity(plant.Inputs) - Multiply(k, plant.D)).Solve(k);
        return plant.A + Multiply(Multiply(plant.B, f), plant.C);
    }

    private static bool Breaks(Formulation problem, Complex pole, double rounding) =>
        !problem.Poles.Contains(pole, problem.Plants[0].Sampled, rounding);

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
                others.Any(other => (other - pole).Magnitude <= tolerance)
                || (Multiplicity(pole, poles, size) is > 1 and var count && (Centre(pole, poles, count) - Centre(pole, others, count)).Magnitude <= tolerance));
        }
        return candidates;
    }

    private static int Multiplicity(Complex pole, Complex[] poles, double size) => poles.Count(other => (other - pole).Magnitude <= 1e-6 * size);

    /// <summary>The mean of the poles nearest to a point. Rounding splits a repeated pole, but keeps its mean.</summary>
    private static Complex Centre(Complex point, Complex[] poles, int count) =>
        poles.OrderBy(pole => (pole - point).Magnitude).Take(count).Aggregate(Complex.Add) / count;

    private static Complex Rounded(Complex pole, double rounding) =>
        new(Math.Abs(pole.Real) > rounding ? pole.Real : 0, Math.Abs(pole.Imaginary) > rounding ? pole.Imaginary : 0);

    private static double Size(Matrix<double> a) => Vectors.Norm(a) is var norm && norm == 0 ? 1 : norm;
}

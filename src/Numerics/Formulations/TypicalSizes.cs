using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Formulations;

/// <summary>The sizes that come naturally to a problem, from its full-state regulators. They change with the user's units as K does.</summary>
internal sealed record TypicalSizes
{
    /// <summary>Where J tends to zero, this share of the typical cost counts as none.</summary>
    public const double Negligible = 1e-9;

    public TypicalSizes(Formulation problem, CancellationToken stop)
    {
        GainSet gains = problem.Gains;
        Regulators = Array.ConvertAll(problem.DefinitePlants, plant => FullStateRegulator.Of(plant, problem.RegulatorTolerance, stop));

        // The squared H2 norm is about the squared peak times the bandwidth, which the fastest pole of the regulator bounds.
        double CostOf(Goal goal) => Regulators[goal.Model] is not { } regulator ? 0
            : !problem.IsHinf ? regulator.Cost
            : Math.Sqrt(regulator.Cost / (regulator.Plant.Sampled ? 1
                : Vectors.Norm(regulator.Plant.A + Multiply(regulator.Plant.B, regulator.F))));
        Cost = problem.Combine(Array.ConvertAll(problem.Costs, CostOf));

        FullStateRegulator? first = Regulators[0];
        Plant plant = problem.Plants[0];
        Rate = first?.Rate ?? (plant.Sampled ? 0.1 : Vectors.Norm(plant.A) / plant.States + 1e-3);
        EntryUnits = first is null ? gains.Units : UnitsUnder(first, gains.Units);
        Units = UnitsOf(gains);
    }

    /// <summary>One for each model, with definite weights.</summary>
    public FullStateRegulator?[] Regulators { get; }

    /// <summary>A typical cost, which is positive even where the lower bound is 0.</summary>
    public double Cost { get; }

    /// <summary>A typical decay rate: that of the regulator's slowest pole.</summary>
    public double Rate { get; }

    /// <summary>The typical size of each entry of K.</summary>
    public double[] EntryUnits { get; }

    /// <summary>The typical size of each parameter.</summary>
    public double[] Units { get; private init; }

    /// <summary>Those of the same plants under other allowed gains.</summary>
    public TypicalSizes For(GainSet gains) => this with { Units = UnitsOf(gains) };

    private double[] UnitsOf(GainSet gains) => Vectors.Generate(gains.Count, i => EntryUnits[gains.EntryOf(i)]);

    /// <summary>The root mean square of input i over that of output j, under the regulator.</summary>
    private static double[] UnitsUnder(FullStateRegulator regulator, double[] fallback)
    {
        double[] inputs = Variances(regulator.F), outputs = Variances(regulator.Plant.C);
        Matrix<double> r = regulator.Plant.R;

        // An input that the regulator hardly uses may still be all that a structured gain has.
        double effort = Vectors.Dot(inputs, r.Diagonal().ToArray()) / inputs.Length;
        double[] units = new double[fallback.Length];
        for (int at = 0; at < units.Length; at++)
        {
            int i = at / outputs.Length;
            double unit = Math.Sqrt((inputs[i] + 0.1 * effort / r.At(i, i)) / outputs[at % outputs.Length]);
            units[at] = double.IsNormal(unit) ? unit : fallback[at];
        }
        return units;

        double[] Variances(Matrix<double> rows) => Multiply(rows, regulator.Gamma).PointwiseMultiply(rows).RowSums().ToArray();
    }
}

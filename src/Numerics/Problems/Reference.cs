using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Problems;

/// <summary>The best full-state feedback u = Fx of a plant, with its cost matrix P and covariance Γ.</summary>
internal sealed record Regulator(Plant Plant, Matrix<double> F, Matrix<double> P, Matrix<double> Gamma, double Rate)
{
    public double Cost => Trace(P, Plant.X0);

    /// <summary>Null where the Riccati equation has no stabilizing solution.</summary>
    public static Regulator? Of(Plant plant, CancellationToken stop)
    {
        if (Riccati.Solve(plant, stop) is not { } solution)
            return null;
        int n = plant.States;
        var loop = new ClosedLoop(plant with { C = solution.F }) { Stop = stop };
        double growth = loop.Close(Matrix<double>.Build.DenseIdentity(plant.Inputs).ToColumnMajorArray());
        if (!double.IsFinite(loop.Cost(0)))
            return null;
        double[] gamma = new double[n * n];
        loop.Gradient(new double[plant.Inputs * plant.Inputs]);
        loop.Covariance(gamma);
        return new Regulator(plant, solution.F, solution.P, Matrix<double>.Build.Dense(n, n, gamma), Math.Min(-growth, plant.Sampled ? 1 : -growth));
    }

    /// <summary>tr(XY) for symmetric X and Y.</summary>
    public static double Trace(Matrix<double> x, Matrix<double> y) => Vectors.Dot(x.ToColumnMajorArray(), y.ToColumnMajorArray());
}

/// <summary>The sizes that come naturally to a problem, from its full-state regulators. They change with the user's units as K does.</summary>
internal sealed class Reference
{
    public Reference(PreparedProblem problem, CancellationToken stop)
    {
        GainSet gains = problem.Gains;
        Regulators = Array.ConvertAll(problem.DefinitePlants, plant => Regulator.Of(plant, stop));
        double[] bounds = new double[Regulators.Length];
        for (int i = 0; i < bounds.Length; i++)
        {
            Plant model = problem.Plants[i];
            Matrix<double>? p = ReferenceEquals(model.Q, problem.DefinitePlants[i].Q) ? Regulators[i]?.P : Riccati.Solve(model, stop)?.P;
            bounds[i] = p is null ? double.NaN : Math.Max(0, Regulator.Trace(p, model.X0));
        }
        LowerBound = problem.Combine(bounds) is var bound and not double.NaN ? bound : null;
        Cost = problem.Combine(Array.ConvertAll(Regulators, regulator => regulator?.Cost ?? 0));

        Regulator? first = Regulators[0];
        Plant plant = problem.Plants[0];
        Rate = first?.Rate ?? (plant.Sampled ? 0.1 : Vectors.Norm(plant.A) / plant.States + 1e-3);
        double[] entryUnits = first is null ? gains.Units : EntryUnits(first, gains.Units);
        Units = Vectors.Generate(gains.Count, i => entryUnits[gains.EntryOf(i)]);
    }

    /// <summary>One for each model, with definite weights.</summary>
    public Regulator?[] Regulators { get; }

    /// <summary>The cost of the best full-state feedback, where the Riccati equation gives one.</summary>
    public double? LowerBound { get; }

    /// <summary>A typical cost, which is positive even where the lower bound is 0.</summary>
    public double Cost { get; }

    /// <summary>A typical decay rate: that of the regulator's slowest pole.</summary>
    public double Rate { get; }

    /// <summary>The typical size of each parameter.</summary>
    public double[] Units { get; }

    /// <summary>The root mean square of input i over that of output j, under the regulator.</summary>
    private static double[] EntryUnits(Regulator regulator, double[] fallback)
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

using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>Draws everyday plants in SI units, with Q and R left at I.</summary>
internal sealed class StiffPlants(int seed)
{
    private readonly Random _random = new(seed);

    /// <summary>A plant, and its highest natural frequency.</summary>
    public (Problem Problem, double Rate) Plant() => _random.Next(6) switch
    {
        0 => Filter(Decades(3, 6.3), Decades(-2.5, 0)),
        1 => Butterworth(Decades(2, 4.4)),
        2 => Converter(inductance: Decades(-6, -3), capacitance: Decades(-6, -3), load: Decades(0, 2)),
        3 => Cylinder(mass: Decades(0, 3), area: Decades(-4, -2), stiffness: Decades(11, 13)),
        4 => Motor(inertia: Decades(-8, -5), inductance: Decades(-5, -3), constant: Decades(-3, -1)),
        _ => Piezo(Decades(3, 4.5), amplifier: Decades(3.5, 5)),
    };

    /// <summary>The plant with a second input on another state, and with some entries of K forbidden.</summary>
    public Problem Masked(Problem problem)
    {
        int n = problem.A!.RowCount;
        Matrix<double> second = Filled(n, 1, 0), mask = Matrix<double>.Build.Dense(2, n, (_, j) => j == 0 ? 1 : _random.Next(2));
        second[n - 2, 0] = Decades(-1, 2);
        mask[1, _random.Next(n)] = 0;
        return problem with { B = problem.B!.Append(second), Structure = mask };
    }

    /// <summary>The plant with a state that is not measured. An angle, which only its own feedback holds, always is.</summary>
    public Problem WithoutSensor(Problem problem)
    {
        int n = problem.A!.RowCount, first = problem.A.Column(0).L1Norm() == 0 ? 1 : 0;
        return problem with { C = Matrix<double>.Build.DenseIdentity(n).RemoveRow(_random.Next(first, n)) };
    }

    /// <summary>A plant that a gain of the given structure stabilizes, with its states, inputs and outputs in units over twelve decades.</summary>
    public Problem Stabilizable(bool sampled)
    {
        int n = _random.Next(2, 7), m = _random.Next(1, 4), p = _random.Next(1, 4);
        Matrix<double> Sparse(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, (_, _) => _random.Next(3) == 0 ? 0 : _random.Next(-8, 9) / 4.0);
        Matrix<double> Units(int count) => Matrix<double>.Build.DenseDiagonal(count, count, _ => Decades(-6, 6));
        Matrix<double> Inverse(Matrix<double> units) => units.Map(unit => unit == 0 ? 0 : 1 / unit);

        // A triangular loop shows its poles on the diagonal.
        Matrix<double> poles = Matrix<double>.Build.DenseDiagonal(n, n, _ => sampled ? 1 - Decades(-3, 0) : -Decades(-3, 3));
        Matrix<double> b = Sparse(n, m), c = Sparse(p, n), k = Sparse(m, p), a = Sparse(n, n).StrictlyUpperTriangle() + poles - b * k * c;
        Matrix<double> x = Units(n);
        return new Problem
        {
            A = x * a * Inverse(x),
            B = x * b * Units(m),
            C = Units(p) * c * Inverse(x),
            Structure = k.Map(entry => entry != 0 || _random.Next(3) == 0 ? 1.0 : 0, Zeros.Include),
            SampleTime = sampled ? 1 : 0,
        };
    }

    public double Decades(double from, double to) => Math.Pow(10, from + (to - from) * _random.NextDouble());

    private static (Problem, double) Of(double rate, Matrix<double> a, params double[] b) => (new Problem { A = a, B = M(b).Transpose() }, rate);

    private static (Problem, double) Filter(double w, double damping) => Of(w, M([0, 1], [-w * w, -2 * damping * w]), 0, w * w);

    private static (Problem, double) Butterworth(double w) => Of(w, M([0, 1, 0], [0, 0, 1], [-w * w * w, -2 * w * w, -2 * w]), 0, 0, w * w * w);

    private static (Problem, double) Converter(double inductance, double capacitance, double load) =>
        Of(1 / Math.Sqrt(inductance * capacitance), M([0, -1 / inductance], [1 / capacitance, -1 / (load * capacitance)]), 48 / inductance, 0);

    private static (Problem, double) Cylinder(double mass, double area, double stiffness) =>
        Of(area * Math.Sqrt(stiffness / mass), M([0, 1, 0], [-2e4 / mass, -300 / mass, area / mass], [0, -stiffness * area, -8]), 0, 0, 1e-4 * stiffness);

    private static (Problem, double) Motor(double inertia, double inductance, double constant) =>
        Of(3 / inductance, M([0, 1, 0], [0, -1e-7 / inertia, constant / inertia], [0, -constant / inductance, -3 / inductance]), 0, 0, 1 / inductance);

    private static (Problem, double) Piezo(double w, double amplifier) =>
        Of(w, M([0, 1, 0], [-w * w, -0.06 * w, 1e-7 * w * w], [0, 0, -amplifier]), 0, 0, 20 * amplifier);
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Analysis;

/// <summary>The outputs of a system after a unit step in each input, exact at each of its times.</summary>
/// <remarks>The spacing doubles as the fast poles die out, so a stiff system takes some hundred times for each octave.</remarks>
/// <param name="poles">The poles of the system in the s-plane.</param>
/// <param name="sampleTime">Its step; 0 in continuous time.</param>
internal sealed class StepSimulation(Complex[] poles, double sampleTime)
{
    /// <summary>The angle by which a living pole may turn from one time to the next. A cubic then errs by about 2e-6.</summary>
    private const double Turn = 0.1;

    /// <summary>The time constants after which a pole counts as dead.</summary>
    private const double Life = 20;

    private const int FewestPerSpacing = 64, MostPerSpacing = 20_000;

    /// <summary>The traces by input and then by output, from one time to another.</summary>
    /// <param name="system">The system.</param>
    /// <param name="initial">Its state at time 0, a column for each input.</param>
    /// <param name="from">The first time, which is 0 for a sampled system.</param>
    /// <param name="until">The last.</param>
    public Trace[][] Run(StateSpace system, Matrix<double> initial, double from, double until)
    {
        // The steps are states that stay at 1.
        int n = system.States, steps = system.D.ColumnCount, signals = system.D.RowCount, size = n + steps;
        Matrix<double> a = Matrix<double>.Build.Dense(size, size), x = Matrix<double>.Build.Dense(size, steps);
        Matrix<double> c = Matrix<double>.Build.Dense(signals, size), identity = Matrix<double>.Build.DenseIdentity(steps);
        AddAt(a, 0, 0, system.A);
        AddAt(a, 0, n, system.B);
        AddAt(a, n, n, sampleTime > 0 ? identity : 0 * identity);
        AddAt(c, 0, 0, system.C);
        AddAt(c, 0, n, system.D);
        AddAt(x, 0, 0, initial);
        AddAt(x, n, 0, identity);

        // A continuous span is a power of two of the first spacing, so that a time falls on its end.
        double span = until - from, halvings = Math.Ceiling(Math.Log2(Math.Max(FewestPerSpacing, span / Widest(0))));
        double spacing = sampleTime > 0 ? sampleTime : Math.ScaleB(span, -(int)halvings), count = 0, stride = 1;
        double last = Math.Max(FewestPerSpacing, Math.Round(span / spacing));
        Matrix<double> transition = sampleTime > 0 ? a : MatrixExponential.Of(a * spacing);
        double[] state = (from > 0 ? Times(MatrixExponential.Of(a * from), x) : x).ToColumnMajorArray();

        // A spacing is kept for so many times at most, which bounds the work on a large or barely damped system.
        int most = (int)Math.Clamp(2e8 / steps / (size + 200) / (size + signals), 4 * FewestPerSpacing, MostPerSpacing);
        int fewest = FewestPerSpacing + (sampleTime > 0 ? n : 0), taken = 0;
        double[] advance = transition.ToColumnMajorArray(), read = c.ToColumnMajorArray(), next = new double[state.Length];
        List<double> times = [];
        List<double[]> outputs = [];
        for (; count <= last; count += stride, taken++)
        {
            bool mayWiden = taken >= fewest && count % (2 * stride) == 0;
            if (mayWiden && (taken >= most || (taken % 16 < 2 && 2 * stride * spacing <= Widest(count * spacing))))
            {
                (transition, stride, taken) = (Times(transition, transition), 2 * stride, 0);
                advance = transition.ToColumnMajorArray();
            }
            times.Add(from + (count * spacing));
            outputs.Add(new double[steps * signals]);
            Products.Multiply(state, false, read, false, outputs[^1], steps, size, signals);
            Products.Multiply(state, false, advance, false, next, steps, size, size);
            (state, next) = (next, state);
        }

        double[] grid = [.. times];
        Trace TraceOf(int entry) => new(grid, Vectors.Generate(grid.Length, k => outputs[k][entry]), sampleTime);
        return [.. Enumerable.Range(0, steps * signals).Select(TraceOf).Chunk(signals)];
    }

    private double Widest(double time)
    {
        double fastest = 0;
        foreach (Complex pole in poles)
            fastest = pole.Real * time > -Life ? Math.Max(fastest, pole.Magnitude) : fastest;
        return Turn / fastest;
    }
}

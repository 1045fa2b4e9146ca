using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Analysis;

/// <summary>The outputs and inputs of a stable loop from one initial state of its plant, exact at each sample.</summary>
/// <remarks>The controller starts at rest.</remarks>
/// <param name="Step">The seconds between samples.</param>
/// <param name="Outputs">y, by output and then by sample.</param>
/// <param name="Inputs">u, likewise.</param>
internal sealed record InitialResponse(double Step, double[][] Outputs, double[][] Inputs)
{
    private const int FewestSteps = 400;
    private const int FewestSamples = 10;
    private const double TimeConstants = 8;
    private const double Settled = 0.01;

    public double Duration => Step * (Inputs[0].Length - 1);

    /// <summary>Each state at one standard deviation of X0, with the signs of its correlations. For <c>X0 = xxᵀ</c> this is ±x.</summary>
    public static Vector<double> TypicalState(Matrix<double> x0)
    {
        int largest = x0.Diagonal().MaximumIndex();
        return Vector<double>.Build.Dense(x0.RowCount, i => (x0[i, largest] < 0 ? -1 : 1) * Math.Sqrt(Math.Max(x0[i, i], 0)));
    }

    /// <summary>The response until it has settled. A slow pole that the signals hardly show does not stretch it.</summary>
    public static InitialResponse UntilSettled(Loop loop, Vector<double> x0)
    {
        double rate = -loop.ContinuousPoles.Select(pole => pole.Real).DefaultIfEmpty(double.NegativeInfinity).Max();
        double fastest = loop.ContinuousPoles.Select(pole => pole.Magnitude).DefaultIfEmpty(0).Max();
        // Past 1e9 of the fastest time constant, rounding in the exponential would swamp a pole on the edge of stability.
        double duration = TimeConstants / Math.Max(rate, Math.Max(1e-9 * fastest, 1e-100));
        var response = Over(loop, x0, Math.Max(duration, loop.States * loop.SampleTime));
        for (int pass = 0; pass < 5 && response.SettlingTime() is var settling && settling < 0.6 * response.Duration; pass++)
            response = Over(loop, x0, 1.2 * settling);
        return response;
    }

    public static InitialResponse Over(Loop loop, Vector<double> x0, double duration)
    {
        var plant = loop.Plant;
        int mostSteps = Math.Clamp((int)(2e8 / loop.States / (loop.States + plant.Inputs + plant.Outputs)), FewestSteps, 20_000);
        if (loop.SampleTime > 0)
        {
            double samples = Math.Clamp(Math.Ceiling(duration / loop.SampleTime), FewestSamples, 1e9);
            int stride = (int)Math.Ceiling(samples / mostSteps);
            return Simulate(loop, x0, Power(loop.A, stride), stride * loop.SampleTime, (int)Math.Ceiling(samples / stride));
        }

        // About twenty samples to a period of the fastest oscillation.
        int steps = (int)Math.Clamp(3 * duration * loop.Poles.Max(pole => pole.Imaginary), FewestSteps, mostSteps);
        return Simulate(loop, x0, MatrixExponential.Of(loop.A * (duration / steps)), duration / steps, steps);
    }

    private static InitialResponse Simulate(Loop loop, Vector<double> x0, Matrix<double> transition, double step, int steps)
    {
        var plant = loop.Plant;
        int n = loop.States, q = plant.Outputs;
        // One product of the row xᵀ gives the next state, y and u.
        double[] all = transition.Stack(loop.Signals).ToColumnMajorArray();
        double[] x = [.. x0, .. new double[loop.Law.States]], next = new double[n + q + plant.Inputs];
        double[][] signals = [.. Enumerable.Range(0, q + plant.Inputs).Select(_ => new double[steps + 1])];
        for (int k = 0; k <= steps; k++)
        {
            Products.Multiply(x, false, all, false, next, 1, n, next.Length);
            next.AsSpan(0, n).CopyTo(x);
            for (int i = 0; i < signals.Length; i++)
                signals[i][k] = next[n + i];
        }
        return new(step, signals[..q], signals[q..]);
    }

    private static Matrix<double> Power(Matrix<double> a, int exponent)
    {
        if (exponent == 1)
            return a;
        var root = Power(a, exponent / 2);
        var square = Products.Multiply(root, root);
        return exponent % 2 == 0 ? square : Products.Multiply(square, a);
    }

    private double SettlingTime() => Step * (1 + Math.Max(LastActive(Outputs), LastActive(Inputs)));

    private static int LastActive(double[][] signals)
    {
        double level = Settled * signals.Max(signal => signal.Max(Math.Abs));
        return level > 0 ? signals.Max(signal => Array.FindLastIndex(signal, value => Math.Abs(value) > level)) : signals[0].Length - 1;
    }
}

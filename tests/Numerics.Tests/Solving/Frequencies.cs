using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>The figures of a loop from its transfer functions, on a fine grid.</summary>
internal static class Frequencies
{
    /// <summary>
    /// The largest value for ω from 1e-4 to 1e4, or to the Nyquist frequency. Each local maximum of a grid is refined.
    /// </summary>
    public static double Peak(Func<double, double> gain, double step = 0)
    {
        double[] grid = MathNet.Numerics.Generate.LogSpaced(500, -4, step > 0 ? Math.Log10(Math.PI / step) : 4);
        double[] values = Array.ConvertAll(grid, frequency => gain(frequency));
        double best = Math.Max(values.Max(), step > 0 ? 0 : gain(1e12));
        for (int i = 1; i < grid.Length - 1; i++)
        {
            (double low, double high) = (grid[i - 1], grid[i + 1]);
            for (int round = 0; round < 30 && values[i] > Math.Max(values[i - 1], values[i + 1])
                && values[i] > 0.9 * best; round++)
            {
                (double left, double right) = (0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high);
                (double atLeft, double atRight) = (gain(left), gain(right));
                (low, high, best) = atLeft > atRight ? (low, right, Math.Max(best, atLeft))
                    : (left, high, Math.Max(best, atRight));
            }
        }
        return best;
    }

    /// <summary>The value of a limit for one plant of matrices with Q = R = X0 = I, under u = +Ky.</summary>
    public static double Figure(string limit, Problem problem, Matrix<double> gain)
    {
        (int n, int m, int q, double step) = (problem.A!.RowCount, gain.RowCount, gain.ColumnCount, problem.SampleTime);
        Matrix<double> d = problem.D ?? Matrix<double>.Build.Dense(q, m), c = problem.C ?? Matrix<double>.Build.DenseIdentity(n);
        Matrix<double> f = (Matrix<double>.Build.DenseIdentity(m) - gain * d).Solve(gain * c), closed = problem.A
            + problem.B! * f;
        Complex[] poles = [.. closed.Evd().EigenValues.Select(pole => step > 0 ? Complex.Log(pole) / step : pole)];
        Matrix<Complex> I(int size) => Matrix<Complex>.Build.DenseIdentity(size);
        Matrix<Complex> Resolvent(Matrix<double> a, double w) =>
            ((step > 0 ? Complex.Exp(new(0, w * step)) : new(0, w)) * I(n) - a.ToComplex()).Inverse();
        Matrix<Complex> Plant(double w) => c.ToComplex() * Resolvent(problem.A, w) * problem.B!.ToComplex() + d.ToComplex();
        double Disk() => 1 / Enumerable.Range(0, m)
            .Max(i => Peak(w => ((I(m) - gain.ToComplex() * Plant(w)).Inverse()[i, i] - 0.5).Magnitude, step));
        return limit switch
        {
            "minDecayRate" => poles.Min(pole => -pole.Real),
            "minDamping" => poles.Min(pole => -pole.Real / pole.Magnitude),
            "maxFrequency" => poles.Max(pole => pole.Magnitude),
            "maxHinf" => Peak(w => (I(n).Stack(f.ToComplex()) * Resolvent(closed, w)).L2Norm(), step),
            "maxSensitivity" => Peak(w => (I(q) - Plant(w) * gain.ToComplex()).Inverse().L2Norm(), step),
            "minGainMargin" => Disk() is < 2 and var disk ? 20 * Math.Log10((2 + disk) / (2 - disk)) : double.PositiveInfinity,
            _ => 2 * Math.Atan(Disk() / 2) * 180 / Math.PI,
        };
    }
}

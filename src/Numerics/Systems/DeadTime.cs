using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Systems;

/// <summary>A dead time as a system with one input and one output.</summary>
internal static class DeadTime
{
    public const int LeastOrder = 8, HighestOrder = 40;

    /// <summary>Beside more states than this, the highest order costs less than finding a lower one.</summary>
    private const int LargestProbed = 200;

    /// <summary>The share of its peak below which the gain of a path no longer needs the exact phase.</summary>
    private const double Faded = 0.1;

    /// <summary>The products ωT at which the gain of a path is probed.</summary>
    private static readonly double[] Phases = [1, 1.5, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 56, 68];

    public static StateSpace Shift(int samples)
    {
        if (samples == 0)
            return StateSpace.Gain(1);
        var shift = StateSpace.Zeros(samples, 1, 1);
        shift.B[samples - 1, 0] = shift.C[0, 0] = 1;
        for (int i = 1; i < samples; i++)
            shift.A[i - 1, i] = 1;
        return shift;
    }

    /// <summary>The diagonal Padé approximant of <c>exp(−sT)</c> of an even order, whose phase is right up to about ωT = 2·order − 10.</summary>
    /// <remarks>
    /// It is (1 − Z)/(1 + Z), where Z is the continued fraction of tanh(sT/2): a lossless ladder in 1/s.
    /// That realization is balanced, so it stays stable under rounding at orders where polynomials do not.
    /// </remarks>
    public static StateSpace Pade(double seconds, int order)
    {
        Matrix<double> ladder = Matrix<double>.Build.Dense(order, order);
        ladder[0, 0] = -0.5;
        for (int k = 1; k < order; k++)
        {
            ladder[k - 1, k] = 0.5 / Math.Sqrt(4.0 * k * k - 1);
            ladder[k, k - 1] = -ladder[k - 1, k];
        }
        Matrix<double> a = LinearSystem.Solve(ladder, Matrix<double>.Build.DenseIdentity(order))!;
        return new(a / seconds, a.SubMatrix(0, order, 0, 1) / seconds, a.SubMatrix(0, 1, 0, order), Matrix<double>.Build.Dense(1, 1, 1));
    }

    /// <summary>The order that has the right phase as far as any output of a path with one input still has gain.</summary>
    public static int OrderFor(StateSpace path, double seconds)
    {
        if (path.States is 0 or > LargestProbed)
            return HighestOrder;
        double[][] gains = Array.ConvertAll(Phases, phase => Gains(path, phase / seconds));
        double reach = 0;
        for (int i = 0; i < path.C.RowCount; i++)
        {
            double peak = gains.Max(gain => gain[i]);
            int last = Array.FindLastIndex(gains, gain => gain[i] > Faded * peak);
            reach = Math.Max(reach, Phases[Math.Min(last + 1, Phases.Length - 1)]);
        }
        return Math.Clamp(6 + 2 * (int)Math.Ceiling(reach / 4), LeastOrder, HighestOrder);
    }

    /// <summary><c>|C(jωI − A)⁻¹B + D|</c> for each output; zeros at a pole.</summary>
    private static double[] Gains(StateSpace path, double frequency)
    {
        int n = path.States;
        Matrix<double> turn = Matrix<double>.Build.DenseDiagonal(n, frequency);
        if (LinearSystem.Solve(path.A.Append(turn).Stack((-turn).Append(path.A)), (-path.B).Stack(0 * path.B)) is not { } x)
            return new double[path.C.RowCount];
        Matrix<double> real = StateSpace.Times(path.C, x.SubMatrix(0, n, 0, 1)) + path.D;
        Matrix<double> imaginary = StateSpace.Times(path.C, x.SubMatrix(n, n, 0, 1));
        return Vectors.Generate(path.C.RowCount, i => double.Hypot(real[i, 0], imaginary[i, 0]));
    }
}

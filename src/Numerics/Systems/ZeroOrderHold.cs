using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Systems;

/// <summary>The exact zero-order-hold equivalent of a continuous plant, cost included.</summary>
/// <remarks>
/// An impulse that reaches y or z becomes a pulse of height 1/h over one step, so J tends to the continuous J.
/// One that only moves the states stays an initial state.
/// </remarks>
internal static class ZeroOrderHold
{
    /// <summary>Up to this many states and inputs, products keep 32 digits. Beyond it they keep 16, and only sums keep more.</summary>
    private const int LargestPrecise = 128;

    /// <exception cref="InvalidProblemException">The plant overflows within a step.</exception>
    public static Plant Apply(Plant plant, double step)
    {
        int n = plant.States, m = plant.Inputs, w = plant.Direct?.B1.ColumnCount ?? 0;
        Matrix<double> rates = plant.A.Append(plant.B), weight = plant.JointWeight();
        if (plant.Direct is { } paths)
        {
            Matrix<double> cross = paths.StateCross.Stack(paths.InputCross);
            rates = rates.Append(paths.B1);
            weight = weight.Append(cross).Stack(cross.Transpose().Append(paths.Weight));
        }
        double[] s = Units(plant), inverse = Array.ConvertAll(s, scale => 1 / scale);
        rates = rates.Stack(Matrix<double>.Build.Dense(m + w, n + m + w));
        var (transition, integral) = Integrate(Scaled(rates, inverse, s), Scaled(weight, s, s), step);
        Matrix<double> phi = Scaled(transition.Rounded(), s, inverse), phiLow = Scaled(transition.Residue(), s, inverse);
        Matrix<double> cost = Scaled(integral.Rounded(), inverse, inverse), costLow = Scaled(integral.Residue(), inverse, inverse);
        if (!phi.Append(cost).ForAll(value => Math.Abs(value) <= Limits.Magnitude))
        {
            throw new InvalidProblemException(
                $"The plant grows beyond all bounds within one step of {Wording.Number(step)} s. Use a shorter step.");
        }

        DirectPaths? direct = plant.Direct is null ? null : new(
            B1: phi.SubMatrix(0, n, n + m, w) / step,
            D21: plant.Direct.D21 / step,
            StateCross: cost.SubMatrix(0, n, n + m, w) / step,
            InputCross: cost.SubMatrix(n, m, n + m, w) / step,
            Weight: cost.SubMatrix(n + m, w, n + m, w) / (step * step));
        return plant with
        {
            Sampled = true,
            A = phi.SubMatrix(0, n, 0, n),
            B = phi.SubMatrix(0, n, n, m),
            Q = cost.SubMatrix(0, n, 0, n),
            N = cost.SubMatrix(0, n, n, m),
            R = cost.SubMatrix(n, m, n, m),
            X0 = direct is null ? plant.X0 : Gram(direct.B1.Transpose()),
            Direct = direct,
            Noise = plant.Noise?.Divide(step * step),
            OutputWeight = null,
            Residue = new(
                A: phiLow.SubMatrix(0, n, 0, n),
                B: phiLow.SubMatrix(0, n, n, m),
                Q: costLow.SubMatrix(0, n, 0, n),
                R: costLow.SubMatrix(n, m, n, m),
                N: costLow.SubMatrix(0, n, n, m)),
            HasDefiniteWeights = Definiteness.IsDefinite(plant.JointWeight()),
        };
    }

    /// <summary>Powers of two in which the states, the inputs and the disturbances are balanced.</summary>
    private static double[] Units(Plant plant)
    {
        double[] states = StateScaling.Scales(plant);
        IEnumerable<double> squares = DefiniteWeights.InputWeights(plant);
        if (plant.Direct is { } direct)
        {
            Matrix<double> b1 = Scaled(direct.B1, Array.ConvertAll(states, scale => 1 / scale), null);
            squares = squares.Concat((Gram(b1) + direct.Weight).Diagonal());
        }
        return [.. states, .. squares.Select(square => square > 0 ? Math.ScaleB(1, -Math.ILogB(square) / 2) : 1)];
    }

    /// <summary><c>Φ = exp(Fh)</c> and <c>∫₀ʰ exp(Fᵀt) W exp(Ft) dt</c>, by Taylor series over a short step that is then doubled.</summary>
    /// <remarks>
    /// A short step leaves Φ within rounding of I. A long one on an unstable plant makes the integral a sum of huge terms,
    /// which the gain then cancels. Both need more digits than a double has.
    /// </remarks>
    private static (PreciseMatrix Phi, PreciseMatrix Cost) Integrate(Matrix<double> f, Matrix<double> w, double step)
    {
        bool isPrecise = f.RowCount <= LargestPrecise;
        PreciseMatrix Times(PreciseMatrix a, PreciseMatrix b) => isPrecise ? a * b : PreciseMatrix.Of(Multiply(a.Rounded(), b.Rounded()));

        // With ‖Fh‖ ≤ 1/16, these terms reach 1e-32 and 1e-17.
        int doublings = Math.Clamp(Math.ILogB(Math.Max(f.L1Norm(), f.InfinityNorm()) * step), -5, 200) + 5, terms = isPrecise ? 17 : 10;
        double h = Math.ScaleB(step, -doublings);
        PreciseMatrix fh = h * PreciseMatrix.Of(f), power = fh, slope = h * PreciseMatrix.Of(w);
        PreciseMatrix x = power, cost = slope;
        for (int k = 2; k <= terms; k++)
        {
            DoubleDouble share = new DoubleDouble(k).Reciprocal();
            x += power = share * Times(power, fh);
            cost += slope = share * Times(slope, fh).PlusTranspose();
        }

        // X = Φ − I keeps the digits of slow modes beside fast ones.
        for (int i = 0; i < doublings; i++)
        {
            PreciseMatrix moved = cost + Times(cost, x);
            cost += moved + Times(x.Transpose(), moved);
            x = 2 * x + Times(x, x);
        }
        return (x + PreciseMatrix.Identity(f.RowCount), 0.5 * cost.PlusTranspose());
    }
}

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
        var (phi, cost) = Integrate(rates.Stack(Matrix<double>.Build.Dense(m + w, n + m + w)), weight, Units(plant), step);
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

    /// <summary><c>Φ = exp(Fh)</c> and <c>∫₀ʰ exp(Fᵀt) W exp(Ft) dt</c>, computed in the units s.</summary>
    /// <remarks>Van Loan (1978) on a short step, then doubled: his exp(−Fᵀh) overflows on a stiff plant.</remarks>
    private static (Matrix<double> Phi, Matrix<double> Cost) Integrate(Matrix<double> f, Matrix<double> w, double[] s, double step)
    {
        int size = s.Length;
        double[] inverse = Array.ConvertAll(s, scale => 1 / scale);
        (f, w) = (Scaled(f, inverse, s), Scaled(w, s, s));
        int doublings = Math.Clamp(Math.ILogB(f.L1Norm() * step), -2, 200) + 2;
        double h = Math.ScaleB(step, -doublings), weight = Math.Max(w.L1Norm(), double.Epsilon);
        Matrix<double> top = (-h * f.Transpose()).Append(w.Map(value => value / weight));
        Matrix<double> joint = MatrixExponential.Of(top.Stack(Matrix<double>.Build.Dense(size, size).Append(h * f)));
        Matrix<double> phi = joint.SubMatrix(size, size, size, size);
        Matrix<double> cost = MultiplyTransposed(phi, joint.SubMatrix(0, size, size, size)) * (h * weight);
        for (int i = 0; i < doublings; i++)
        {
            cost += MultiplyTransposed(phi, Multiply(cost, phi));
            phi = Multiply(phi, phi);
        }
        return (Scaled(phi, s, inverse), Scaled(SymmetricPart(cost), inverse, inverse));
    }
}

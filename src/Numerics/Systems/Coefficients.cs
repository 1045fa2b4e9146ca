using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Systems;

/// <summary>The transfer function of a system with states, one input and one output.</summary>
internal static class Coefficients
{
    /// <summary>Highest power first, with a monic denominator. Nothing is cancelled.</summary>
    /// <remarks>
    /// <c>det(sI − A + αBC) = det(sI − A)(1 + αC(sI − A)⁻¹B)</c>. With αBC as large as A, the difference keeps its
    /// digits.
    /// </remarks>
    public static (double[] Num, double[] Den) Of(StateSpace system)
    {
        Matrix<double> coupling = Products.Multiply(system.B, system.C);
        double ratio = system.A.L1Norm() / coupling.L1Norm(), alpha = double.IsNormal(ratio)
            ? Math.ScaleB(1, Math.ILogB(ratio))
            : 1;
        double[] den = Characteristic(system.A), closed = Characteristic(system.A - alpha * coupling);
        double[] num = [.. den.Zip(closed, (open, shut) => (shut - open) / alpha + system.D[0, 0] * open + 0.0)];
        return ([.. num.SkipWhile(coefficient => coefficient == 0).DefaultIfEmpty()], den);
    }

    private static double[] Characteristic(Matrix<double> a)
    {
        var coefficients = new Complex[a.RowCount + 1];
        coefficients[0] = 1;
        foreach (var (found, root) in Spectrum.Of(a).Index())
        {
            for (int k = found + 1; k > 0; k--)
                coefficients[k] -= root * coefficients[k - 1];
        }
        return Array.ConvertAll(coefficients, coefficient => coefficient.Real + 0.0);
    }
}

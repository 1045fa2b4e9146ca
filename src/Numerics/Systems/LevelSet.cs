using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Systems;

/// <summary>
/// The Hamiltonian test: γ is a singular value at ω just where jω is an eigenvalue of H(γ) (Boyd et al., 1989).
/// </summary>
internal static class LevelSet
{
    /// <summary>
    /// Frequencies of which one has a gain above γ if any has. It needs a stable system and γ above its gain at ∞.
    /// </summary>
    /// <remarks>
    /// Every eigenvalue counts as a crossing, so no tolerance has to say which lie on the axis.
    /// A sampled system is seen through <c>z = (1 + jω)/(1 − jω)</c>.
    /// </remarks>
    public static List<double> Probes(StateSpace system, bool sampled, double gamma)
    {
        var (a, b, c, d) = sampled ? Continuous(system) : system;
        double balance = Vectors.Norm(c) / Vectors.Norm(b);
        if (!double.IsNormal(balance))
            return [0];
        (b, c, d) = (b * Math.Sqrt(balance / gamma), c / Math.Sqrt(balance * gamma), d / gamma);
        Matrix<double> dc = MultiplyTransposed(d, c), slack = Matrix<double>.Build.DenseIdentity(d.ColumnCount) - Gram(d);
        Matrix<double> both = dc.Append(b.Transpose()), solved = LinearSystem.Solve(slack, both) ?? both;
        Matrix<double> upper = Multiply(b, solved), lower = -MultiplyTransposed(dc, solved);
        StateSpace.AddAt(upper, 0, 0, a);
        StateSpace.AddAt(lower, 0, 0, -Gram(c).Append(a.Transpose()));

        double[] crossings = [0,
            .. Spectrum.Of(upper.Stack(lower)).Select(root => root.Imaginary).Where(part => part > 0).Order()];
        return [.. crossings, .. crossings.Zip(crossings[1..], (low, high) => low > 0 ? Math.Sqrt(low * high) : high / 2)];
    }

    private static StateSpace Continuous(StateSpace system)
    {
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(system.States);
        Matrix<double> inverse = LinearSystem.Solve(system.A + identity, identity) ?? identity, b = Multiply(inverse, system.B);
        return new(Multiply(inverse, system.A - identity), 2 * b, Multiply(system.C, inverse), system.D - Multiply(system.C, b));
    }
}

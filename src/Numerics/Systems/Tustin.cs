using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Systems;

/// <summary>
/// Samples a system by <c>s = (2/h)(z − 1)/(z + 1)</c>, which keeps its stability and its steady gain, and adds no lag.
/// </summary>
internal static class Tustin
{
    /// <summary>Null where 2/h is a pole.</summary>
    public static StateSpace? Apply(StateSpace system, double step)
    {
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(system.States), half = step / 2 * system.A;
        if (LinearSystem.Solve(identity - half, identity) is not { } inverse || !inverse.ForAll(double.IsFinite))
            return null;
        Matrix<double> b = step * Multiply(inverse, system.B);
        return new(identity + 2 * Multiply(inverse, half), b, Multiply(system.C, inverse), system.D + Multiply(system.C, b) / 2);
    }
}

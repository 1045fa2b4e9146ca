using System.Numerics;

namespace Gainsmith.Numerics.Reduction;

/// <summary>
/// The Gramians of a large plant, after a shift that makes it stable. The primal one is that of the states,
/// <c>AXEᵀ + EXAᵀ + M = 0</c>; the dual one has Aᵀ and Eᵀ in place of A and E.
/// </summary>
/// <remarks>Each member throws an <see cref="ArithmeticException"/> where it fails.</remarks>
internal interface IGramians
{
    double[] TimesE(double[] x, bool dual);

    /// <summary>The columns of a Z with <c>ZZᵀ = X</c> for <c>M = WWᵀ</c>, up to the square of a tolerance.</summary>
    List<double[]> Root(IReadOnlyList<double[]> w, bool dual, double tolerance);
}

internal static class GramianShift
{
    /// <summary>A pole this much nearer to the axis than the slow poles are large would swamp all others in a Gramian.</summary>
    private const double Clearance = 1e-3;

    /// <summary>The σ that moves these poles, given as rates, well to the left of the axis; 0 if they are there.</summary>
    public static double For(IReadOnlyList<Complex> poles, double fastest)
    {
        double[] slow = [.. poles.Select(pole => pole.Magnitude).Where(size => size > 1e-8 * fastest).Order().Take(8)];
        double growth = poles.Max(pole => pole.Real), scale = slow.Length > 0 ? slow[slow.Length / 2] : 1e-8 * fastest;
        return Math.Max(0, growth + Math.Max(growth, Clearance * scale));
    }
}

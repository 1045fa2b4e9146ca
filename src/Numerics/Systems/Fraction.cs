namespace Gainsmith.Numerics.Systems;

/// <summary>A ratio of two polynomials, each with its highest power first.</summary>
internal static class Fraction
{
    /// <summary>−1 for the polynomial 0.</summary>
    public static int Degree(IReadOnlyList<double> polynomial) => polynomial.SkipWhile(coefficient => coefficient == 0).Count() - 1;

    /// <summary>The controller form of a proper fraction, in states that are scaled to the typical size of its poles.</summary>
    public static StateSpace Realized(IReadOnlyList<double> numerator, IReadOnlyList<double> denominator)
    {
        int n = Degree(denominator);
        double leading = denominator[^(n + 1)];
        double Coefficient(IReadOnlyList<double> polynomial, int k) => n - k < polynomial.Count ? polynomial[^(n - k + 1)] / leading : 0;
        double direct = Coefficient(numerator, 0);
        if (n == 0 || Degree(numerator) < 0)
            return StateSpace.Gain(direct);

        int last = Enumerable.Range(0, n + 1).Last(k => Coefficient(denominator, k) != 0);
        int exponent = last == 0 ? 0 : Math.Clamp(Math.ILogB(Coefficient(denominator, last)), -1100, 1100) / last;
        var system = StateSpace.Zeros(n, 1, 1);
        (system.B[0, 0], system.D[0, 0]) = (1, direct);
        for (int k = 0; k < n; k++)
        {
            double a = Coefficient(denominator, k + 1);
            system.A[0, k] = Math.ScaleB(-a, -k * exponent);
            system.C[0, k] = Math.ScaleB(Coefficient(numerator, k + 1) - direct * a, -k * exponent);
            if (k > 0)
                system.A[k, k - 1] = Math.ScaleB(1, exponent);
        }
        return system;
    }
}

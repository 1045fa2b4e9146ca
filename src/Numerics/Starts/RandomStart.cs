using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Starts;

/// <summary>Random parameters, in the problem's own units.</summary>
internal static class RandomStart
{
    /// <summary>Random signs, and sizes spread over decades around the typical ones.</summary>
    public static double[] Fresh(double[] units, Draws draws)
    {
        double size = draws.Decades(-1.5, 2.3), spread = draws.Uniform(0, 1.5);
        return Array.ConvertAll(units, unit => unit * size * draws.Gaussian() * draws.Decades(-spread, spread));
    }

    /// <summary>Random signs, and sizes up to the typical ones.</summary>
    public static double[] Small(double[] units, Draws draws)
    {
        double size = draws.Decades(-1, 0);
        return Array.ConvertAll(units, unit => unit * size * draws.Gaussian());
    }

    /// <summary>A point some way from a minimum, often beyond the edge of its stable region.</summary>
    /// <remarks>Other minima tend to have the sizes of a known one with other signs, or to share some of its loops.</remarks>
    public static double[] Around(double[] z, double[]? partner, double[] units, Draws draws)
    {
        int move = draws.Below(partner is null ? 4 : 5), certain = draws.Below(z.Length);
        double share = draws.Uniform(), growth = draws.Decades(-0.3, 1);
        double[] moved = new double[z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            bool chosen = i == certain || draws.Chance(share);
            moved[i] = move switch
            {
                0 => (chosen ? -z[i] : z[i]) * growth,
                1 => chosen ? -z[i] * draws.Decades(-1, 1) : z[i],
                2 => chosen ? units[i] * draws.Sign() * draws.Decades(-2, 2.5) : z[i],
                3 => z[i] * draws.Decades(-1.5, 1.5) * (draws.Chance(0.2) ? -1 : 1),
                _ => (chosen ? z : partner ?? z)[i] * draws.Decades(-0.3, 0.3),
            };
        }
        return moved;
    }
}

namespace Gainsmith.Numerics.Starts;

/// <summary>Random parameters, in the problem's own units.</summary>
internal static class RandomStart
{
    /// <summary>Random signs, and sizes spread over decades around the typical ones.</summary>
    public static double[] Fresh(double[] units, Draws draws)
    {
        double size = draws.Decades(-1.5, 1.5), spread = draws.Uniform(0, 1.5);
        return Array.ConvertAll(units, unit => unit * size * draws.Gaussian() * draws.Decades(-spread, spread));
    }

    /// <summary>A point some way from a minimum, often beyond the edge of its stable region.</summary>
    public static double[] Around(double[] z, double[]? partner, double[] units, Draws draws)
    {
        double[] moved = [.. z];
        double share = draws.Uniform(0, 0.6);
        int move = draws.Below(partner is null ? 3 : 4), certain = draws.Below(z.Length);
        for (int i = 0; i < z.Length; i++)
        {
            bool chosen = i == certain || draws.Chance(share);
            moved[i] = move switch
            {
                0 => chosen ? -z[i] * draws.Decades(-1, 1) : z[i],
                1 => chosen ? units[i] * draws.Sign() * draws.Decades(-2, 2) : z[i],
                2 => z[i] * draws.Decades(-1.5, 1.5) * (draws.Chance(0.15) ? -1 : 1),
                _ => (draws.Chance(0.5) ? z : partner ?? z)[i] * draws.Decades(-0.3, 0.3),
            };
        }
        return moved;
    }
}

using Gainsmith.Numerics.Formulations;

namespace Gainsmith.Numerics.Starts;

/// <summary>A local minimum of J that an earlier start converged to, with its m×q gain by rows.</summary>
internal sealed record KnownMinimum(double[] K, double J)
{
    /// <summary>Whether a limit on the poles holds it back.</summary>
    public bool IsAtWall { get; init; }

    /// <summary>
    /// Whether z, on a path of barriers of weight μ or on its way there, is about as near as that μ lets it come.
    /// </summary>
    public bool Ends(GainSet gains, double[] units, ReadOnlySpan<double> z, double cost, double mu) =>
        cost > J && cost < J + 5 * mu && IsNear(gains, units, z, 0.1);

    /// <summary>
    /// Whether a descent from well above has all but reached this cost. One controller has many gains, so those say
    /// little.
    /// </summary>
    public bool Levels(double firstCost, double cost) => firstCost > (1 + 1e-3) * J && cost >= J && cost < (1 + 1e-4) * J;

    /// <summary>
    /// Whether z, with its cost and gradient g, lies in the bowl around this minimum: near it in every parameter,
    /// and with about the slope of a quadratic, on which <c>gᵀ(z − z*) = 2(J − J*)</c>.
    /// </summary>
    public bool Attracts(GainSet gains, double[] units, ReadOnlySpan<double> z, double cost, ReadOnlySpan<double> g)
    {
        double excess = cost - J, slope = 0;
        if (!(excess > 0 && excess < 3 * J && IsNear(gains, units, z, 0.7)))
            return false;
        for (int i = 0; i < z.Length; i++)
            slope += g[i] * (z[i] - K[gains.EntryOf(i)]);
        return slope > 1.2 * excess && slope < 4 * excess;
    }

    private bool IsNear(GainSet gains, double[] units, ReadOnlySpan<double> z, double share)
    {
        for (int i = 0; i < z.Length; i++)
        {
            double known = K[gains.EntryOf(i)];
            if (Math.Abs(z[i] - known) > share * (Math.Max(Math.Abs(z[i]), Math.Abs(known)) + units[i]))
                return false;
        }
        return true;
    }
}

namespace Gainsmith.Numerics.Dense;

/// <summary>The random numbers of one start, which depend on the seed and its index alone.</summary>
/// <remarks>
/// SplitMix64 (Steele, Lea and Flood, 2014). Each generator of Math.NET first seeds its base class from the system's cryptography,
/// which costs a start several percent and a command the loading of that library.
/// </remarks>
internal sealed class Draws(long seed, int index)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong _state = Mix(Mix((ulong)seed + Increment) + (ulong)index);

    public double Uniform(double from = 0, double to = 1) => from + (to - from) * ((Mix(_state += Increment) >> 11) * (1.0 / (1L << 53)));

    public int Below(int count) => (int)Uniform(0, count);

    public bool Chance(double probability) => Uniform() < probability;

    /// <summary>Box and Muller (1958).</summary>
    public double Gaussian() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Uniform(0, Math.Tau));

    public double Sign() => Chance(0.5) ? 1 : -1;

    /// <summary>A factor whose logarithm is uniform, between two powers of ten.</summary>
    public double Decades(double from, double to) => Math.Exp(Math.Log(10) * Uniform(from, to));

    private static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}

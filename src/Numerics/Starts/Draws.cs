using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Gainsmith.Numerics.Starts;

/// <summary>The random numbers of one start, which depend on the seed and its index alone.</summary>
internal sealed class Draws(long seed, int index)
{
    private readonly Xoshiro256StarStar source = new((int)(Mix(Mix((ulong)seed) + (ulong)index) >> 33), threadSafe: false);

    public double Uniform(double from = 0, double to = 1) => from + (to - from) * source.NextDouble();

    public int Below(int count) => (int)(source.NextDouble() * count);

    public bool Chance(double probability) => source.NextDouble() < probability;

    public double Gaussian() => Normal.Sample(source, 0, 1);

    public double Sign() => Chance(0.5) ? 1 : -1;

    /// <summary>A factor whose logarithm is uniform, between two powers of ten.</summary>
    public double Decades(double from, double to) => Math.Pow(10, Uniform(from, to));

    /// <summary>The output function of SplitMix64 (Steele, Lea and Flood, 2014).</summary>
    private static ulong Mix(ulong x)
    {
        x += 0x9E3779B97F4A7C15;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}

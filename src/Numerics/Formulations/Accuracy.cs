namespace Gainsmith.Numerics.Formulations;

/// <summary>How right a result has to be, and when double precision cannot promise that.</summary>
internal static class Accuracy
{
    /// <summary>A J whose estimated rounding error is a larger share of it than this is computed again, with more digits.</summary>
    public const double Cost = 1e-10;

    /// <summary>The largest <see cref="GainChange"/> to the true minimum at which a gain counts as converged.</summary>
    public const double Gain = 1e-5;

    /// <summary>The factor by which a search may exceed a limit: a hundredth of what is promised.</summary>
    public const double Limit = 1 + 1e-8;

    /// <summary>The factor that rounding, or a lack of room, may bring that to.</summary>
    public const double Tolerated = 1 + 3e-7;

    /// <summary>An entry of K that is smaller than this share of the largest is judged as if it had that size.</summary>
    private const double SmallEntry = 1e-5;

    /// <summary>Whether a J needs more digits. One that is negligible has none to lose.</summary>
    public static bool IsDoubtful(double j, double error, double negligible = 0) =>
        !double.IsFinite(j) || (!(error <= Cost * j) && !(j + error < negligible));

    /// <summary>The largest change in any entry of K, relative to its size. A gain below the floor counts as zero.</summary>
    public static double GainChange(ReadOnlySpan<double> k, ReadOnlySpan<double> change, double floor)
    {
        double largest = floor, worst = 0;
        foreach (double entry in k)
            largest = Math.Max(largest, Math.Abs(entry));
        for (int i = 0; i < k.Length; i++)
            worst = Math.Max(worst, change[i] == 0 ? 0 : Math.Abs(change[i]) / Math.Max(Math.Abs(k[i]), SmallEntry * largest));
        return worst;
    }

    /// <summary>Whether Hessians in extended precision are affordable: each takes a precise solve for every parameter.</summary>
    public static bool AffordsExtended(Formulation problem) =>
        problem.Plants.Sum(plant => Math.Pow(plant.States, 3)) * problem.Gains.Count <= 1e6 && problem.Gains.Count <= 200;
}

using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Numerics.Search;

/// <summary>What the planning of a search needs to know about its problem.</summary>
/// <param name="States">n, of the largest model.</param>
/// <param name="Models">The number of models.</param>
/// <param name="Parameters">The free parameters.</param>
/// <param name="HasGuess">Whether there is a first gain.</param>
/// <param name="LmiFits">Whether the problem is within the size cap of the LMI solver.</param>
/// <param name="Units">The typical size of each entry of K; 0 for one that is not a parameter.</param>
/// <param name="Cost">A typical cost.</param>
/// <param name="LowerBound">The cost of the best full-state feedback.</param>
internal sealed record ProblemOutline(
    int States, int Models, int Parameters, bool HasGuess, bool LmiFits, double[] Units, double Cost, double? LowerBound)
{
    /// <summary>Whether the Riccati equation gives the best gain, so that one start is the whole search.</summary>
    public bool IsSolved { get; init; }

    /// <summary>The starts that the default search runs, whatever they cost.</summary>
    public int LeastStarts { get; init; }

    /// <summary>The states of a controller of fixed order.</summary>
    public int Order { get; init; }

    /// <summary>Whether there is any limit beyond that on the growth.</summary>
    public bool HasFurtherLimits { get; init; }

    /// <summary>Whether the cost is a peak.</summary>
    public bool IsHinf { get; init; }

    /// <summary>The best ends of the search for a controller with a state less, best first.</summary>
    public KnownMinimum[] LowerOrder { get; init; } = [];

    public static ProblemOutline Of(Formulation problem, TypicalSizes sizes, double? lowerBound)
    {
        double[] units = new double[problem.Gains.Offset.Length];
        for (int i = 0; i < problem.Gains.Count; i++)
            units[problem.Gains.EntryOf(i)] = sizes.Units[i];
        return new(
            States: problem.Plants.Max(plant => plant.States),
            Models: problem.Plants.Length,
            Parameters: problem.Gains.Count,
            HasGuess: problem.Guess is not null,
            LmiStart.Fits(problem),
            units,
            sizes.Cost,
            lowerBound)
        {
            Order = problem.Order,
            HasFurtherLimits = problem.HasFurtherLimits,
            IsHinf = problem.IsHinf,
        };
    }

    /// <summary>The largest difference between two gains in any parameter, relative to its size.</summary>
    public double Distance(double[] a, double[] b)
    {
        double distance = 0;
        for (int i = 0; i < Units.Length; i++)
        {
            if (Units[i] > 0)
                distance = Math.Max(distance, Math.Abs(a[i] - b[i]) / (Math.Max(Math.Abs(a[i]), Math.Abs(b[i])) + Units[i]));
        }
        return distance;
    }
}

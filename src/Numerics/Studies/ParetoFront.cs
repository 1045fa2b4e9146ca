using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Studies;

/// <summary>Marks the points of a sweep that no other point beats in both parts of the cost.</summary>
internal sealed class ParetoFront(Job job) : IRowMarks
{
    // A descent fixes J to rounding, but its two parts only to about the square root of that.
    private const double Rounding = 1e-8;
    private const double ClearDifference = 1e-6;

    private readonly bool _optimaAreOnTheFront = WeighsTheTwoCosts(job);
    private readonly List<Costs?> _points = [];

    // The points that were marked as they came.
    private int _certain;

    public int Count => _points.Count;

    public bool? Add(Result result)
    {
        var costs = Costs.Of(result);
        bool certain = costs is null || (_optimaAreOnTheFront && result.Status == Status.Converged);
        if (certain && _certain == Count)
            _certain++;
        _points.Add(costs);
        return certain ? costs is not null : null;
    }

    public RowMarkSet All()
    {
        Costs[] sorted = [.. _points.OfType<Costs>().OrderBy(point => point.State)];
        double[] leastControl = new double[sorted.Length + 1];
        leastControl[0] = double.PositiveInfinity;
        for (int i = 0; i < sorted.Length; i++)
            leastControl[i + 1] = Math.Min(leastControl[i], sorted[i].Control);

        bool IsDominated(Costs point) =>
            leastControl[CountWithStateUpTo(sorted, NoWorseThan(point.State))] <= ClearlyBelow(point.Control)
            || leastControl[CountWithStateUpTo(sorted, ClearlyBelow(point.State))] <= NoWorseThan(point.Control);

        return RowMarkSet.Of(Count, i => _points[i] is { } point && (i < _certain || !IsDominated(point)));
    }

    private static double ClearlyBelow(double cost) => Math.BitDecrement(cost - (ClearDifference * Math.Abs(cost)));

    private static double NoWorseThan(double cost) => cost + (Rounding * Math.Abs(cost));

    private static int CountWithStateUpTo(Costs[] sorted, double state)
    {
        int low = 0, high = sorted.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (sorted[middle].State <= state)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    // Whatever minimizes a·(state cost) + b·(control cost), with a, b > 0, over the same set of gains cannot be dominated.
    // A cross term breaks that, and a zero-order hold makes one.
    private static bool WeighsTheTwoCosts(Job sweep) =>
        sweep.DiscretizeStep is null
        && sweep.Axes.All(axis => axis is { Cell: null, Label: "Q" or "R" } && axis.Values.All(value => value > 0))
        && sweep.Entries is [{ Problem: { } problem }]
        && (problem.Objective == Objective.Mean || problem.Models.Count < 2)
        && problem.Models.Append(problem).All(model => (model.C1 ?? model.Qy) is null && Vectors.IsZero(model.N));

    private sealed record Costs(double State, double Control)
    {
        public static Costs? Of(Result result) =>
            result is { K: not null, StateCost: { } state, ControlCost: { } control } && double.IsFinite(state + control) ? new(state, control) : null;
    }
}

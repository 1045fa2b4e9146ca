using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Studies;

/// <summary>Sets <see cref="JobRow.Pareto"/> on the rows of a sweep, and passes each on, in order, once its flag is certain.</summary>
internal sealed class ParetoMarker(Job job) : RowMarker
{
    // A descent fixes J to rounding, but its two parts only to about the square root of that.
    private const double Rounding = 1e-8;
    private const double ClearDifference = 1e-6;

    private readonly bool _optimaAreOnTheFront = WeighsTheTwoCosts(job);
    private readonly List<Costs> _costs = [];
    private readonly List<JobRow> _held = [];

    public override IEnumerable<JobRow> Add(JobRow row)
    {
        var costs = Costs.Of(row.Result);
        if (costs is not null)
            _costs.Add(costs);
        bool certain = costs is null || (_optimaAreOnTheFront && row.Result.Status == Status.Converged);
        if (certain && _held.Count == 0)
            return [row with { Pareto = costs is not null }];
        _held.Add(row with { Result = row.Result with { History = [] } });
        return [];
    }

    public override IEnumerable<JobRow> Finish()
    {
        if (_held.Count == 0)
            return [];

        _costs.Sort((a, b) => a.State.CompareTo(b.State));
        double[] leastControl = new double[_costs.Count + 1];
        leastControl[0] = double.PositiveInfinity;
        for (int i = 0; i < _costs.Count; i++)
            leastControl[i + 1] = Math.Min(leastControl[i], _costs[i].Control);

        bool IsDominated(Costs point) =>
            leastControl[CountWithStateUpTo(NoWorseThan(point.State))] <= ClearlyBelow(point.Control)
            || leastControl[CountWithStateUpTo(ClearlyBelow(point.State))] <= NoWorseThan(point.Control);

        JobRow[] rows = [.. _held.Select(row => row with { Pareto = Costs.Of(row.Result) is { } point && !IsDominated(point) })];
        _held.Clear();
        return rows;
    }

    private static double ClearlyBelow(double cost) => Math.BitDecrement(cost - (ClearDifference * Math.Abs(cost)));

    private static double NoWorseThan(double cost) => cost + (Rounding * Math.Abs(cost));

    private int CountWithStateUpTo(double state)
    {
        int low = 0, high = _costs.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_costs[middle].State <= state)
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

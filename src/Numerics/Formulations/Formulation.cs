using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Formulations;

/// <summary>All that the search sees of a problem: plants in scaled states, the allowed gains for u = +Ky, and goals.</summary>
internal sealed class Formulation
{
    private readonly bool _isDefinite;

    public Formulation(Plant[] plants, GainSet gains, Goal[] costs, ControllerStates? controller = null)
    {
        (Plants, Gains, Costs, Controller) = (plants, gains, costs, controller);
        DefinitePlants = [.. plants.Select(
            (plant, model) => controller is { Order: > 0 } ? controller.Definite(model) : DefiniteWeights.Of(plant))];
        _isDefinite = plants.Zip(DefinitePlants, IsDefinite).All(definite => definite);
    }

    public Plant[] Plants { get; }

    public GainSet Gains { get; }

    /// <summary>Null for a static gain.</summary>
    public ControllerStates? Controller { get; }

    /// <summary>The states of a controller of fixed order; 0 for any other.</summary>
    public int Order => Controller?.Order ?? 0;

    /// <summary>The goals to minimize. Beside <see cref="PeakCosts"/>, they only guide the starts.</summary>
    public Goal[] Costs { get; }

    /// <summary>Where J is an H∞ norm: the peak that takes the place of each of the costs.</summary>
    public PeakGoal[] PeakCosts { get; init; } = [];

    /// <summary>The peaks that, with their weights, must not exceed 1.</summary>
    public PeakGoal[] PeakLimits { get; init; } = [];

    public bool IsHinf => PeakCosts.Length > 0;

    public bool HasPeaks => IsHinf || PeakLimits.Length > 0;

    /// <summary>Whether a gain within the growth limit can still break a limit.</summary>
    public bool HasFurtherLimits => PeakLimits.Length > 0 || Poles.HasShape;

    /// <summary>Whether J is the largest weighted cost, and not their weighted mean.</summary>
    public bool WorstCase { get; init; }

    public PoleRegion Poles { get; init; } = PoleRegion.Stable;

    /// <summary>A first gain, by rows. It need not be stable or allowed.</summary>
    public double[]? Guess { get; init; }

    /// <summary>The plants under <see cref="DefiniteWeights"/>, which guide the starts and make the barriers.</summary>
    public Plant[] DefinitePlants { get; }

    /// <summary>Whether J itself is infinite on the edge of stability and, without feedthrough, at infinite gain.</summary>
    public bool HasNaturalBarrier => _isDefinite && !IsHinf;

    public bool HasFeedthrough => Array.Exists(Plants, plant => plant.D is not null);

    /// <summary>Whether J is the largest of several smooth costs, and so has kinks.</summary>
    public bool IsMinimax => WorstCase && Costs.Length > 1 && !IsHinf;

    /// <summary>Whether plain Newton steps serve, so that products with the Hessian can take its place.</summary>
    public bool IsSmooth => Gains.Bounds.Length == 0 && !IsMinimax && !Poles.IsLimit && !HasPeaks;

    /// <summary>Whether the best K is the full-state regulator: one plant, all of whose states are measured, and nothing else to meet.</summary>
    public bool IsFullState =>
        Plants is [{ D: null, IsNoisy: false, Steps: null } plant] && Controller is null
            && plant.Outputs == plant.States && !HasPeaks && !Gains.IsRestricted && !Poles.IsLimit;

    /// <summary>The error of a regulator's cost that calls for more digits. One that is the result always gets them, if it is small.</summary>
    public double RegulatorTolerance => !IsFullState ? 1e-8 : Plants[0].States <= 64 ? 0 : Accuracy.Cost;

    /// <summary>The goals that are infinite on the edge of what the limits allow.</summary>
    public Goal[] Barriers() => [.. DefinitePlants.Select((plant, model) => new Goal(model, new PoleBarrier(plant)))];

    /// <summary>J, given the value of each of the <see cref="Costs"/>.</summary>
    public double Combine(double[] values)
    {
        double largest = 0, sum = 0, weights = 0;
        for (int i = 0; i < values.Length; i++)
        {
            largest = Math.Max(largest, Costs[i].Weight * values[i]);
            sum += Costs[i].Weight * values[i];
            weights += Costs[i].Weight;
        }
        return WorstCase ? largest : sum / weights;
    }

    /// <summary>A gain can cancel a disturbance that it measures, however definite X0 is.</summary>
    private static bool IsDefinite(Plant plant, Plant definite) =>
        ReferenceEquals(plant.Q, definite.Q) && ReferenceEquals(plant.R, definite.R) && ReferenceEquals(plant.X0, definite.X0)
        && Vectors.IsZero(plant.Direct?.D21);
}

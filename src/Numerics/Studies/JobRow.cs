using System.Text.Json.Serialization;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Studies;

/// <summary>The result of one problem, point or unit of a job.</summary>
internal sealed record JobRow(int Index, Result Result)
{
    /// <summary>In a sweep, the value of each axis.</summary>
    public IReadOnlyList<AxisValue>? Point { get; init; }

    /// <summary>In a sweep, whether no other point has both a lower state cost and a lower control cost; null until that is known.</summary>
    public bool? Pareto { get; init; }

    /// <summary>In a fleet, what to do with the unit.</summary>
    public UnitAdvice? Advice { get; init; }

    /// <summary>In a prune, what the row keeps and what that costs.</summary>
    public FrontPoint? Front { get; init; }
}

/// <summary>The best structure of one count.</summary>
/// <param name="Count">The entries, sensors or actuators that it keeps.</param>
/// <param name="Structure">Its mask; null where none has a stable gain.</param>
/// <param name="Loss">J over the unpruned J, less 1.</param>
/// <param name="IsExhaustive">Whether every structure was tried.</param>
internal sealed record FrontPoint(int Count, Matrix<double>? Structure, double? Loss, bool IsExhaustive);

internal readonly record struct AxisValue(string Label, double Value);

internal enum UnitAction
{
    [JsonStringEnumMemberName("keep")]
    Keep,
    [JsonStringEnumMemberName("retune")]
    Retune,
    [JsonStringEnumMemberName("urgent")]
    Urgent,
    [JsonStringEnumMemberName("failed")]
    Failed,
}

/// <summary>How the gain in service compares with the best one.</summary>
/// <param name="Action">What to do.</param>
/// <param name="CurrentJ">The cost of K0; null where it is absent or unstable.</param>
/// <param name="BestJ">The least cost that the unit can have with a gain of its own.</param>
/// <param name="Improvement">1 − BestJ/CurrentJ.</param>
/// <param name="Loss">Under a shared gain, J/BestJ − 1.</param>
internal sealed record UnitAdvice(UnitAction Action, double? CurrentJ, double? BestJ, double? Improvement, double? Loss = null);

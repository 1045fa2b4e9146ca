using System.Text.Json.Serialization;

namespace Gainsmith.Numerics.Structures;

internal enum PruneBy
{
    [JsonStringEnumMemberName("entry")]
    Entry,

    [JsonStringEnumMemberName("sensor")]
    Sensor,

    [JsonStringEnumMemberName("actuator")]
    Actuator,
}

/// <summary>What a user asks of a prune.</summary>
/// <param name="By">What is dropped.</param>
/// <param name="MaxLoss">The loss at which the list ends.</param>
/// <param name="Greedy">Whether to remove and swap even where all structures could be tried.</param>
internal sealed record Pruning(PruneBy By = PruneBy.Entry, double? MaxLoss = null, bool Greedy = false)
{
    public string Plural => By switch { PruneBy.Sensor => "sensors", PruneBy.Actuator => "actuators", _ => "entries" };
}

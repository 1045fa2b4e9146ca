namespace Gainsmith.Formats.Documents;

/// <summary>The parts of a state-space system.</summary>
internal static class SystemParts
{
    /// <summary>Their names, in the order of the arguments of ss.</summary>
    public static readonly string[] Names = ["A", "B", "C", "D", "Ts"];
}

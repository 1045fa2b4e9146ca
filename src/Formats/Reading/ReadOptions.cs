using Gainsmith.Numerics;

namespace Gainsmith.Formats;

/// <summary>How to take a problem out of a file.</summary>
internal sealed record ReadOptions
{
    /// <summary>For a key, the variable that holds it: A to Asys, or A to plant.A.</summary>
    public IReadOnlyDictionary<string, string> Map { get; init; } = new Dictionary<string, string>();

    /// <summary>The keys or variables to drop.</summary>
    public IReadOnlyList<string> Ignore { get; init; } = [];

    /// <summary>A second file, whose keys are laid over those of the first.</summary>
    public string? With { get; init; }

    /// <summary>Whether every state is measured, whatever the file says: C = I and D = 0.</summary>
    public bool FullState { get; init; }

    /// <summary>The sign, in place of that of the file.</summary>
    public Feedback? Feedback { get; init; }

    /// <summary>The line of a script whose call states the problem, counted from 1.</summary>
    public int? Line { get; init; }

    /// <summary>Takes remarks for standard error, such as the variables that were not used.</summary>
    public Action<string>? Notice { get; init; }
}

using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats;

/// <summary>What a file was read as, and where each key came from.</summary>
/// <param name="Entry">The problem, or why there is none.</param>
/// <param name="Sources">The keys of the top level that were given.</param>
internal sealed record ProblemReading(JobEntry Entry, IReadOnlyDictionary<string, KeySource> Sources)
{
    /// <summary>The keys that --full-state has rewritten, so that a change to their entries would mean something else.</summary>
    public IReadOnlyCollection<string> Rewritten { get; init; } = [];
}

/// <summary>Where the value of a key stands.</summary>
/// <param name="Name">Its name there.</param>
/// <param name="Place">Its file and line. What a flag has set has no file, and the flag as its name.</param>
/// <param name="Origin">The same in words, where the name and the place do not say it.</param>
internal sealed record KeySource(string Name, Place Place, string? Origin = null)
{
    public bool IsFlag => Place.File is null;

    public static KeySource OfFlag(string flag, string? origin = null) => new(flag, default, origin);
}

using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Documents;

/// <summary>Where something stands. A request has no file, and a binary file has no lines.</summary>
internal readonly record struct Place(string? File, int Line = 0)
{
    public Place At(int line) => this with { Line = line };

    public string Say(string message) =>
        (File is null ? "" : $"{UserText.Plain(File, 4096)}: ") + (Line > 0 ? $"line {Line}: " : "") + message;

    public InvalidProblemException Error(string message, Exception? cause = null) => new(Say(message), cause);
}

using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Documents;

/// <summary>Where something stands. A request has no file, and a binary file has no lines.</summary>
internal readonly record struct Place(string? File, int Line = 0)
{
    public Place At(int line) => this with { Line = line };

    public string Say(string message) => Text is { } text ? $"{text}: {message}" : message;

    public InvalidProblemException Error(string message, Exception? cause = null) => new(message, cause) { Place = Text };

    /// <summary>An error whose sentence starts with a key.</summary>
    public InvalidProblemException KeyError(string key, string predicate, string? flagAdvice = null) =>
        new(predicate) { Place = Text, Key = key, FlagAdvice = flagAdvice };

    private string? Text => File is null
        ? Line > 0 ? $"line {Line}" : null
        : UserText.Plain(File, 4096) + (Line > 0 ? $": line {Line}" : "");
}

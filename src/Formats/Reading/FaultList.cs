using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>Makes one message of several faults, so that a file can be mended in one go.</summary>
internal static class FaultList
{
    public const int MostShown = 20;

    /// <param name="faults">At least one.</param>
    /// <param name="total">How many there are, if these are only the first.</param>
    /// <param name="advice">A last sentence.</param>
    public static InvalidProblemException Join(IReadOnlyList<InvalidProblemException> faults, int total = 0, string? advice = null)
    {
        var first = faults[0];
        total = Math.Max(total, faults.Count);
        if (total == 1 && advice is null)
            return first;
        List<string> sentences = [first.Cause];
        for (int i = 1; i < Math.Min(faults.Count, MostShown); i++)
            sentences.Add(After(faults[i - 1], faults[i]));
        if (total > sentences.Count)
            sentences.Add($"There {(total - sentences.Count == 1 ? "is" : "are")} {Wording.Count(total - sentences.Count, "more fault")}.");
        if (advice is not null)
            sentences.Add(advice);
        return new(string.Join(' ', sentences), first) { Place = first.Place, Key = first.Key, FlagAdvice = first.FlagAdvice };
    }

    /// <summary>The fault without its place.</summary>
    public static string Statement(InvalidProblemException fault) => fault.Key is null ? fault.Cause : $"{fault.Key} {fault.Cause}";

    // A file is named only where it changes.
    private static string After(InvalidProblemException previous, InvalidProblemException fault)
    {
        var (file, line) = Split(fault.Place);
        return file != Split(previous.Place).File ? $"Also, {fault.Sentence(fault.Key)}"
            : line is null ? $"Also, {Statement(fault)}"
            : $"Also, {line}: {Statement(fault)}";
    }

    private static (string? File, string? Line) Split(string? place) =>
        place?.LastIndexOf(": line ", StringComparison.Ordinal) is >= 0 and var at ? (place![..at], place[(at + 2)..]) : (place, null);
}

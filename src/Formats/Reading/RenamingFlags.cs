using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Reading;

/// <summary>The --map and --ignore that would account for the unknown keys of a file. They are a guess until they are tried.</summary>
internal sealed record RenamingFlags(Dictionary<string, string> Map, List<string> Ignore)
{
    /// <summary>Null where there is nothing to rename, or where a name cannot be typed in a flag.</summary>
    /// <param name="unknown">The fields that are no keys.</param>
    /// <param name="isTaken">Whether a key has its field already.</param>
    public static RenamingFlags? For(List<Field> unknown, Func<string, bool> isTaken)
    {
        if (unknown.Count is 0 or > FaultList.MostShown || !unknown.All(field => CanBeTyped(field.Name)))
            return null;
        var flags = new RenamingFlags([], []);
        List<(string Key, string Name)> wanted = [];
        foreach (var field in unknown)
        {
            if (field.Peek() is Mapping group && group.Fields.All(member => KeyNames.Problem.Find(member.Name) is not null))
                wanted.AddRange(group.Fields.Select(member => (KeyNames.Problem.Find(member.Name)!, $"{field.Name}.{member.Name.Trim()}")));
            else if (KeyNames.Problem.Likely(field.Name) is { } spelling)
                wanted.Add((KeyNames.Problem.Find(spelling)!, field.Name));
        }

        // Of two names for one key, only the user can choose. Nor is a name that is close to a key ever dropped.
        if (!wanted.All(pair => !isTaken(pair.Key) && flags.Map.TryAdd(pair.Key, pair.Name)))
            return null;
        flags.Ignore.AddRange(unknown.Select(field => field.Name).Except(flags.Map.Values));
        return flags;
    }

    public ReadOptions AddedTo(ReadOptions options) => options with
    {
        Map = options.Map.Concat(Map).ToDictionary(),
        Ignore = [.. options.Ignore, .. Ignore],
    };

    public override string ToString()
    {
        static string Flag(string name, IEnumerable<string> items) => string.Join(',', items) switch
        {
            "" => "",
            var list => list.Contains(' ') ? $"{name} \"{list}\"" : $"{name} {list}",
        };
        return $"{Flag("--map", Map.Select(pair => $"{pair.Key}={pair.Value}"))} {Flag("--ignore", Ignore)}".Trim();
    }

    private static bool CanBeTyped(string name) => name.Length is > 0 and <= 60 && char.IsLetterOrDigit(name[0]) && name[^1] != ' '
        && name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-' or '.' or ' ');
}

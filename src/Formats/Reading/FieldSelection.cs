using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Chooses the fields of a file that make up the problem: --map, --ignore and --with.</summary>
internal static partial class FieldSelection
{
    public static Dictionary<string, Field> Select(Mapping plant, Mapping? overlay, Place file, ReadOptions options)
    {
        foreach (string key in options.Map.Keys.Where(key => !IsGainKey(key)))
        {
            string source = options.Map[key];
            if (KeyNames.Problem.Find(key) is null && !(IsPlantKey(key) && plant.IsWorkspace))
                throw file.Error($"--map names the unknown key {UserText.Quoted(key)}. Did you mean '{KeyNames.Problem.Nearest(key)}'? The key comes first, as in --map A=Asys.");
            if (Find(plant, source) is null && (overlay is null || IsPlantKey(key) || Find(overlay, source) is null))
                throw file.Error($"--map names {UserText.Quoted(source)}, but the file has only {UserText.List(plant.Fields.Select(field => field.Name))}.");
        }

        var (fields, workspace) = Select(plant, file, options, needsPlant: true);
        var (laid, second) = overlay is null ? ([], null) : Select(overlay, new Place(options.With), options, needsPlant: false);
        LayOver(fields, laid, options.Notice);
        workspace?.RefuseRivals(fields, laid.ContainsKey);
        second?.RefuseRivals(fields, key => fields.ContainsKey(key) && !laid.ContainsKey(key));
        return fields;
    }

    /// <summary>Whether a key of --map is meant for the file of --gain.</summary>
    public static bool IsGainKey(string key) => key is "K" or "k";

    /// <summary>Whether a key of --map names the struct or the object that holds the plant.</summary>
    public static bool IsPlantKey(string key) => key.Trim().Equals("plant", StringComparison.OrdinalIgnoreCase);

    /// <summary>The field of that name, or at that path through structs, cells and systems. The exact spelling goes before one in another case.</summary>
    public static Field? Find(Mapping mapping, string path)
    {
        if (Named(mapping.Fields, path).FirstOrDefault() is { } field)
            return field;
        if (path.Split('.', 2) is [var outer, var inner])
        {
            return Find(mapping, outer) switch
            {
                { Value: Mapping nested } => Find(nested, inner),
                { Value: StoredObject stored } system when StoredSystem.IsSystem(stored) => Find(new StoredSystem(outer, system.Place, stored).Parts, inner),
                _ => null,
            };
        }

        // Every file is searched for some plain names, and the first regular expression of a command takes longer than a small search.
        return path.AsSpan().ContainsAny('{', '(', '[') && Indexed().Match(path) is { Success: true, Groups: var groups }
            && Find(mapping, groups[1].Value) is { Value: Items items } list
            && items.Values.ElementAtOrDefault(int.Parse(groups[2].ValueSpan, provider: null) - 1) is { } item
            ? new(path, list.Place, item)
            : null;
    }

    public static List<Field> Without(IReadOnlyList<Field> fields, IEnumerable<string> names)
    {
        var dropped = names.SelectMany(name => Named(fields, name) is { Count: > 0 } named ? named : Spelling(fields, name)).ToHashSet();
        return [.. fields.Where(field => !dropped.Contains(field))];
    }

    [GeneratedRegex(@"^(.+)[{(\[]([0-9]{1,9})[})\]]$")]
    private static partial Regex Indexed();

    private static List<Field> Named(IReadOnlyList<Field> fields, string name)
    {
        var anyCase = fields.Where(field => field.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)).ToList();
        return anyCase.FindAll(field => field.Name == name) is { Count: > 0 } exact ? exact : anyCase;
    }

    /// <summary>The fields that spell the key of this name in any way.</summary>
    private static IEnumerable<Field> Spelling(IEnumerable<Field> fields, string name) =>
        KeyNames.Problem.Find(name) is { } key ? fields.Where(field => KeyNames.Problem.Find(field.Name) == key) : [];

    private static (Dictionary<string, Field> Fields, Workspace? Workspace) Select(Mapping document, Place file, ReadOptions options, bool needsPlant)
    {
        var mapped = new Dictionary<string, Field>();
        foreach (string key in options.Map.Keys.Where(key => !IsGainKey(key) && !IsPlantKey(key)))
        {
            if (Find(document, options.Map[key]) is { } field)
                mapped[KeyNames.Problem.Find(key)!] = field;
        }

        var rest = Without(document.Fields, options.Ignore).FindAll(field => !mapped.ContainsValue(field));
        var workspace = document.IsWorkspace ? new Workspace(document.Fields, mapped, file, options) : null;
        rest = workspace?.Choose(rest, needsPlant) ?? rest;
        var displaced = mapped.Keys.SelectMany(key => Spelling(rest, key)).ToList();
        foreach (var field in displaced)
            options.Notice?.Invoke(field.Place.Say($"{UserText.Plain(field.Name)} is not used, because --map takes its key from another name."));
        var fields = KeyNames.Problem.Match(rest.Except(displaced));
        foreach (var (key, field) in mapped)
            fields[key] = field;
        return (fields, workspace);
    }

    private static void LayOver(Dictionary<string, Field> fields, Dictionary<string, Field> overlay, Action<string>? notice)
    {
        // One second file may serve many plants, which keep their own names.
        overlay.Remove("name");
        string[] signedKeys = ["K0", "fixed", "lower", "upper", "constraints"];
        Field? After(string key) => overlay.GetValueOrDefault(key) ?? fields.GetValueOrDefault(key);
        if ((overlay.GetValueOrDefault("feedback") ?? overlay.GetValueOrDefault("controller")) is { } feedback && Sign(After) != Sign(fields.GetValueOrDefault)
            && signedKeys.FirstOrDefault(key => fields.ContainsKey(key) && !overlay.ContainsKey(key)) is { } signed)
            throw feedback.Error($"would reverse the meaning of {signed} in the first file. Give both files the same feedback, or use --ignore {signed}.");
        foreach (string key in overlay.Keys.SelectMany(key => Keys.Named(key).OtherForm))
        {
            if (fields.Remove(key, out var replaced))
                notice?.Invoke(replaced.Place.Say($"{UserText.Plain(replaced.Name)} is not used, because the file of --with replaces it."));
        }

        foreach (var (key, field) in overlay)
            fields[key] = field;
    }

    /// <summary>The sign that is stated, or else the default of the controller.</summary>
    private static Numerics.Feedback Sign(Func<string, Field?> find) =>
        find("feedback") is { } feedback && !feedback.IsEmpty() ? feedback.AsFeedback()
        : find("controller") is { } controller && !controller.IsEmpty() && ControllerField.Read(controller, new Budget()).IsPid ? Numerics.Feedback.Negative
        : Numerics.Feedback.Positive;
}

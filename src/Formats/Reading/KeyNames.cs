using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>The spellings of the keys that one kind of object may have.</summary>
internal sealed partial class KeyNames
{
    public static readonly KeyNames Problem = new(Keys.All);

    public static readonly KeyNames Model = new([.. Keys.All.Where(key => key.PerModel), Keys.Weight]);

    public static readonly KeyNames Constraint = new("terms", "equals");

    public static readonly KeyNames Term = new("left", "right");

    public static readonly KeyNames Controller = new("type", "order", "filter", "integrate");

    private readonly Dictionary<string, string> _bySpelling;

    private KeyNames(params string[] names) => _bySpelling = names.ToDictionary(name => name, StringComparer.OrdinalIgnoreCase);

    private KeyNames(Key[] keys) : this(Array.ConvertAll(keys, key => key.Name))
    {
        foreach (Key key in keys)
            Array.ForEach(key.OtherNames, name => _bySpelling[name] = key.Name);
    }

    /// <summary>What textbooks call some of the limits.</summary>
    private static Dictionary<string, string> Customary => new(StringComparer.OrdinalIgnoreCase)
    {
        ["Ms"] = "maxSensitivity",
        ["GM"] = "minGainMargin",
        ["PM"] = "minPhaseMargin",
    };

    public IEnumerable<string> Spellings => _bySpelling.Keys;

    public static bool IsNote(string name) =>
        name.StartsWith('_') || name.Trim().ToUpperInvariant() is "DESCRIPTION" or "$SCHEMA";

    /// <summary>The key that a name stands for, if any.</summary>
    public string? Find(string name) => _bySpelling.GetValueOrDefault(name.Trim());

    public string Nearest(string name) => Spellings.MinBy(key => Distance(name, key))!;

    /// <summary>The key that a name misses by a slip of the finger, if any.</summary>
    public string? NearMiss(string name) => name.Length > 4 && Distance(name, Nearest(name)) <= (name.Length > 7 ? 2 : 1) ? Nearest(name) : null;

    /// <summary>The key that a name was probably meant for, as Qx, minDecay and A_discrete are; null if none is close.</summary>
    public string? Likely(string name)
    {
        name = name.Trim();
        if (Customary.TryGetValue(name, out string? meant) && Find(meant) is not null)
            return meant;
        string nearest = Nearest(name);
        if (Distance(name, nearest) <= (name.Length > 7 ? 2 : name.Length > 2 ? 1 : 0.5))
            return nearest;

        // A setpoint or a load is a signal, and not the covariance of its step.
        bool Completes(string spelling) =>
            name.Length > 3 && spelling.StartsWith(name, StringComparison.OrdinalIgnoreCase)
                && !spelling.EndsWith("Step", StringComparison.Ordinal);
        return Symbol().Match(name) is { Success: true, Groups: var groups } && Find(groups["key"].Value) is { } key
            ? key
            : Spellings.FirstOrDefault(Completes);
    }

    /// <summary>Sorts fields by key. Notes are dropped; unknown and repeated keys are refused, all in one message.</summary>
    public Dictionary<string, Field> Match(IEnumerable<Field> fields, string where = "")
    {
        var byKey = new Dictionary<string, Field>();
        List<Field> refused = [];
        foreach (var field in fields.Where(field => !IsNote(field.Name)))
        {
            // A generated client writes null for each key that it leaves unset, even beside another name of that key.
            if (Find(field.Name) is not { } key)
                refused.Add(field);
            else if (!byKey.TryGetValue(key, out var earlier) || IsNull(earlier))
                byKey[key] = field;
            else if (!IsNull(field) && !(key == "sampleTime" && SameNumber(earlier, field)))
                refused.Add(field);
        }

        if (refused.Count == 0)
            return byKey;
        bool anyUnknown = refused.Any(field => Find(field.Name) is null && Problem.Find(field.Name) is null);
        var faults = refused.Take(FaultList.MostShown).Select(field => Refusal(field, byKey, where));
        throw FaultList.Join([.. faults], refused.Count, anyUnknown ? "A key that starts with _ is a note." : null);
    }

    private InvalidProblemException Refusal(Field field, Dictionary<string, Field> byKey, string where)
    {
        if (Find(field.Name) is { } key)
            return field.Place.Error($"{key} is given twice{where}, as {Describe(byKey[key])} and as {Describe(field)}. Keep one.");
        if (this == Model && Problem.Find(field.Name) is { } shared)
            return field.Place.Error($"{shared} is the same for all models, so it belongs at the top level, not{where}.");
        string? likely = Likely(field.Name);
        return field.Place.Error($"unknown key {UserText.Quoted(field.Name)}{where}. " + (likely is not null && !byKey.ContainsKey(Find(likely)!)
            ? $"Did you mean '{likely}'?"
            : $"The nearest is '{likely ?? Nearest(field.Name)}'."));
    }

    // The symbol of a matrix with a word before or after it: A_discrete, Asys, plant_B, matrixB, a_matrix.
    [GeneratedRegex(@"^(?<key>[A-Z]\d{0,2})([-_ ]\w+|(?i:sys|mat|disc|cont|plant)\w*)$|^[a-z]+[-_ ]?(?<key>[A-Z]\d{0,2})$|^(?<key>[a-z])_?(?i:mat|matrix)$")]
    private static partial Regex Symbol();

    private static bool IsNull(Field field) => field.Peek() is Nothing { IsBlank: false };

    private static bool SameNumber(Field one, Field other) =>
        one.Value is Numbers { Rank: 0 } a && other.Value is Numbers { Rank: 0 } b && a[0, 0] == b[0, 0];

    private static string Describe(Field field) =>
        UserText.Quoted(field.Name) + (field.Place.Line > 0 ? $" (line {field.Place.Line})" : $" ({UserText.Plain(Path.GetFileName(field.Place.File) ?? "")})");

    /// <summary>The edit distance of Levenshtein, less a little for the same first letter.</summary>
    private static double Distance(string name, string key)
    {
        name = name[..Math.Min(name.Length, 40)].ToUpperInvariant();
        key = key.ToUpperInvariant();
        int[] row = [.. Enumerable.Range(0, key.Length + 1)];
        foreach (char letter in name)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= key.Length; j++)
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == key[j - 1] ? 0 : 1)));
        }

        return row[^1] - (name.StartsWith(key[0]) ? 0.5 : 0);
    }
}

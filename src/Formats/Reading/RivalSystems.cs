using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Reading;

/// <summary>After sys = ss(A, B, [1 0], 0, 0.1), the variables A and B alone would pass for a continuous plant with C = I.</summary>
/// <param name="used">The variable that gives a key, if any does.</param>
/// <param name="isMapped">Whether --map has settled a key.</param>
/// <param name="ingredients">The variables from which a script computed the matrices.</param>
internal sealed class RivalSystems(Func<string, Field?> used, Func<string, bool> isMapped, HashSet<string> ingredients)
{
    private static readonly (string Name, string Key)[] Parts = [("A", "A"), ("B", "B"), ("C", "C"), ("D", "D"), ("Ts", "sampleTime")];

    /// <summary>Refuses an unused variable that describes another plant than the one that would be solved.</summary>
    public void Refuse(Field variable)
    {
        if (used("A")?.Peek() is Numbers stateMatrix)
            Refuse(variable, variable.Name, variable.Peek(), stateMatrix);
    }

    private static bool AreEqual(Numbers a, Numbers b) =>
        a.Count == b.Count && (a.Rows == b.Rows || (a.IsVector && b.IsVector)) && a.Entries.AsSpan().SequenceEqual(b.Entries);

    private static bool IsDefault(string key, Numbers? value) => value is null or { Count: 0 } || key switch
    {
        "A" or "B" => false,
        "C" => value.IsIdentity(),
        _ => value.Entries.All(entry => entry == 0),
    };

    private void Refuse(Field variable, string path, Value? value, Numbers stateMatrix)
    {
        if (value is StoredObject { ClassName: "ss" } && used("C") is null)
            throw variable.Error($"holds an ss object, which cannot be read, and no variable gives its C. Save the matrices of [A,B,C,D] = ssdata({path}), or use --ignore {variable.Name}.");
        if (value is not Mapping system)
            return;
        foreach (var member in system.Fields)
            Refuse(variable, $"{path}.{member.Name}", member.Peek(), stateMatrix);
        if (!IsSystem(variable, system, stateMatrix))
            return;
        foreach (var (name, key) in Parts.Where(part => !isMapped(part.Key)))
        {
            var source = used(key);
            var taken = source?.Peek() as Numbers;
            if (FieldSelection.Find(system, name) is not { } part || part.Peek() is not Numbers { Count: > 0 } held
                || (source is not null && taken is null) || (taken is not null && AreEqual(held, taken)) || (IsDefault(key, held) && IsDefault(key, taken)))
                continue;
            string conflict = source is null
                ? $"gives the plant {(name == "Ts" ? "a sample time" : $"its {name}")}, but no variable {name} does"
                : $"holds another {name} than the variable {source.Name}";
            throw variable.Error($"{conflict}. Use --map {name}={path}.{part.Name}, or --ignore {variable.Name}.");
        }
    }

    /// <summary>A struct of parameters may have numbers called a or C too. Where --map names A, a system with another A has been passed over.</summary>
    private bool IsSystem(Field variable, Mapping system, Numbers stateMatrix)
    {
        if (FieldSelection.Find(system, "A") is not { } field || field.Peek() is not Numbers a)
            return FieldSelection.Find(system, "C")?.Peek() is Numbers { Count: > 1 } c && c.Columns == stateMatrix.Rows && !ingredients.Contains(variable.Name);
        if (a.Count == 1 && field.Name != "A" && FieldSelection.Find(system, "D") is null)
            return false;
        bool mayBeParameter = a.Count == 1 && (field.Name != "A" || ingredients.Contains(variable.Name));
        return AreEqual(a, stateMatrix) || (!isMapped("A") && !mayBeParameter && a.Rows == a.Columns && FieldSelection.Find(system, "B") is not null);
    }
}

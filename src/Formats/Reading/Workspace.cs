using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Tells the variables of a saved workspace that belong to the problem from those that only lie beside it.</summary>
internal static class Workspace
{
    /// <summary>The variables that are keys. The others are listed in a notice.</summary>
    public static List<Field> Choose(List<Field> variables, Dictionary<string, Field> mapped, Place file, ReadOptions options, bool needsPlant)
    {
        variables = variables.FindAll(variable => !Keys.IsNote(variable.Name));
        if (needsPlant && !mapped.ContainsKey("A") && !mapped.ContainsKey("models") && !variables.Any(variable => variable.Name == "A" || IsPlantKey(variable)))
            variables = OpenPlant(variables, file, options);

        var stateMatrix = mapped.GetValueOrDefault("A") ?? variables.Find(variable => variable.Name == "A");
        var exact = variables.Select(variable => variable.Name).ToHashSet();
        bool IsKey(Field variable) => Keys.Problem.Find(variable.Name) is { } key && !mapped.ContainsKey(key)
            && (!IsLowerCaseSymbol(variable) || (!exact.Contains(variable.Name.ToUpperInvariant()) && !IsParameter(variable, stateMatrix)));

        var byUse = variables.ToLookup(IsKey);
        if (byUse[false].Any())
        {
            options.Notice?.Invoke(file.Say("not used: " + UserText.List(byUse[false].Select(
                variable => Keys.Problem.NearMiss(variable.Name) is { } key && Keys.Problem.Find(variable.Name) is null ? $"{variable.Name} (did you mean {key}?)" : variable.Name))));
        }

        // These names often serve a simulation, and they change the answer.
        foreach (var variable in byUse[true].Where(variable => variable.Name is "dt" or "Ts" or "ts" or "x0" && variable.Peek() is Numbers { Count: > 0 } and not Numbers { Rank: 0, Entries: [0] }))
            options.Notice?.Invoke(variable.Place.Say($"{variable.Name} is taken as {Keys.Problem.Find(variable.Name)}; use --ignore {variable.Name} if it is something else."));
        return [.. byUse[true]];
    }

    private static bool IsPlantKey(Field variable) => Keys.Problem.Find(variable.Name) switch
    {
        "A" => !variable.IsIngredient || variable.Peek() is not Numbers { Rank: 0 },
        "models" => true,
        _ => false,
    };

    private static bool IsLowerCaseSymbol(Field variable) => variable.Name.Length <= 3 && variable.Name.Any(char.IsLower)
        && Keys.Problem.Spellings.Contains(variable.Name.ToUpperInvariant());

    /// <summary>Whether a lower-case number beside an upper-case A, such as n = 4 or c = 0.3, is something other than the key.</summary>
    private static bool IsParameter(Field variable, Field? stateMatrix)
    {
        if (stateMatrix is null || variable.Peek() is not Numbers { Rank: 0 } number)
            return false;
        if (variable.IsIngredient || (variable.Name == "n" && stateMatrix.Peek() is Numbers a && number[0, 0] == a.Rows))
            return true;
        if (number[0, 0] == 0 && variable.Name is "d" or "n")
            return false;
        string key = variable.Name.ToUpperInvariant();
        throw variable.Error($"may be the key {key} or some other quantity. Say which with --map {key}={variable.Name} or --ignore {variable.Name}.");
    }

    /// <summary>Replaces the one struct that holds a plant by its fields.</summary>
    private static List<Field> OpenPlant(List<Field> variables, Place file, ReadOptions options)
    {
        var holders = variables.Where(variable => HoldsPlant(variable.Peek())).ToList();
        if (holders.Count > 1)
            throw file.Error($"there is a plant in each of {UserText.List(holders.Select(holder => holder.Name))}. Drop all but one with --ignore.");
        if (holders is not [{ Value: Mapping mapping } plant])
            throw NoPlant(variables, file);
        var members = FieldSelection.Without(mapping.Fields, options.Ignore);
        List<Field> opened = [.. variables.Where(variable => variable != plant), .. members];
        if (!members.Any(IsPlantKey))
            return OpenPlant(opened, file, options);
        if (members.Find(member => member.Name is "E" or "e") is { } e && e.Value is Numbers descriptor && !IsIdentity(descriptor))
            throw e.Error($"makes {UserText.Plain(plant.Name)} a descriptor system, which is not supported. Use E\\A and E\\B as A and B, or --ignore {e.Name}.");
        return opened;
    }

    private static bool HoldsPlant(Value? value) =>
        value is Mapping mapping && mapping.Fields.Any(field => IsPlantKey(field) || HoldsPlant(field.Peek()));

    private static bool IsIdentity(Numbers matrix) =>
        matrix.Entries.Index().All(entry => entry.Item == (entry.Index % (matrix.Rows + 1) == 0 ? 1 : 0));

    private static InvalidProblemException NoPlant(List<Field> variables, Place file)
    {
        var objects = variables.Where(variable => variable.Peek() is StoredObject { ClassName: not "string" })
            .OrderBy(variable => variable.Value is not StoredObject { ClassName: "ss" });
        if (objects.FirstOrDefault() is { Value: StoredObject stored } system)
            return system.Error(FieldValues.WhyNotObject(system.Name, stored));
        string found = variables.Count == 0 ? "there are no variables" : $"there is only {UserText.List(variables.Select(variable => variable.Name))}";
        return file.Error($"A is missing; {found}. --map A=Asys,B=Bsys takes the plant from other names.");
    }
}

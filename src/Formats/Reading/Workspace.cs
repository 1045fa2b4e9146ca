using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Tells the variables of a saved workspace that belong to the problem from those that only lie beside it.</summary>
/// <param name="all">Every variable of the file.</param>
/// <param name="mapped">The keys that --map has settled.</param>
/// <param name="file">The file.</param>
/// <param name="options">What to ignore, and where notices go.</param>
internal sealed class Workspace(IReadOnlyList<Field> all, Dictionary<string, Field> mapped, Place file, ReadOptions options)
{
    private readonly HashSet<Field> _members = [];
    private List<Field> _unused = [];
    private HashSet<string> _inMatrices = [];

    /// <summary>Those of the variables that are keys. The others are listed in a notice.</summary>
    public List<Field> Choose(List<Field> variables, bool needsPlant)
    {
        variables = variables.FindAll(variable => !KeyNames.IsNote(variable.Name));
        if (needsPlant && !mapped.ContainsKey("A") && !mapped.ContainsKey("models") && !HasPlant(variables))
            variables = OpenPlant(variables);

        var exact = variables.Select(variable => variable.Name).ToHashSet();
        var named = variables.FindAll(variable => !IsLowerCaseSymbol(variable) || !exact.Contains(variable.Name.ToUpperInvariant()));
        var byKey = Counting(named, isOverlay: !needsPlant).ToLookup(variable => KeyNames.Problem.Find(variable.Name));
        IEnumerable<Field> Holding(params string[] keys) => keys.SelectMany(key => mapped.TryGetValue(key, out var field) ? [field] : byKey[key]);
        var context = new Context(Holding("A").FirstOrDefault(), Ingredients(Holding("A", "B")), Ingredients(Holding(Array.ConvertAll(ModelBinder.Matrices, key => key.Name))));
        List<Field> keys = [.. byKey.Where(same => same.Key is { } key && !mapped.ContainsKey(key)).SelectMany(same => same).Where(variable => IsKey(variable, context))];

        (_unused, _inMatrices) = ([.. variables.Except(keys)], context.InMatrices);
        Report(keys, _unused);
        return keys;
    }

    /// <summary>Refuses a variable that was not chosen, but describes another plant than these fields do.</summary>
    public void RefuseRivals(IReadOnlyDictionary<string, Field> fields, Func<string, bool> isFromOtherFile) =>
        _unused.ForEach(new RivalSystems(fields, key => mapped.ContainsKey(key) || isFromOtherFile(key), _inMatrices).Refuse);

    private static bool IsPlantKey(Field variable) => KeyNames.Problem.Find(variable.Name) is "A" or "models";

    // A lone number called a, beside a struct with a plant, is one of its parameters.
    private static bool HasPlant(List<Field> variables) => variables.Any(variable => IsPlantKey(variable)
        && (variable.Name != "a" || variable.Peek() is not Numbers { Rank: 0 } || !variables.Any(other => HoldsPlant(other.Peek()))));

    private static bool HoldsPlant(Value? value) =>
        value is Mapping mapping && mapping.Fields.Any(field => IsPlantKey(field) || HoldsPlant(field.Peek()));

    private static bool IsLowerCaseSymbol(Field variable) => variable.Name.Length <= 3 && variable.Name.Any(char.IsLower)
        && KeyNames.Problem.Spellings.Contains(variable.Name.ToUpperInvariant());

    /// <summary>The letters of the keys also stand for sizes, dampers and resistors. Where one may be either, the user decides.</summary>
    private static bool IsKey(Field variable, Context context)
    {
        string key = KeyNames.Problem.Find(variable.Name)!;
        if (key is "A" or "B" || !(Keys.Matrix(key) is { PerModel: true } || key == "K0"))
            return true;
        double? number = variable.Peek() is Numbers { Rank: 0 } scalar ? scalar[0, 0] : null;
        bool isLowerCase = IsLowerCaseSymbol(variable);
        bool standsOut = isLowerCase && context.StateMatrix is { Name: not "a" };
        bool isIngredient = (isLowerCase ? context.InMatrices : context.InPlant).Contains(variable.Name);
        bool isStateCount = key == "N" && (isLowerCase || isIngredient) && context.StateMatrix?.Peek() is Numbers a && number == a.Rows;
        if (isStateCount || (standsOut && isIngredient && number is not null))
            return false;
        bool isDoubtful = number is null ? standsOut && isIngredient : (standsOut || isIngredient) && !(number == 0 && key is "D" or "N");
        return isDoubtful
            ? throw variable.Error($"may be the key {key} or some other quantity. Say which with --map {key}={variable.Name} or --ignore {variable.Name}.")
            : true;
    }

    /// <summary>The variables that are named after a key, without those that only happen to be.</summary>
    private IEnumerable<Field> Counting(List<Field> variables, bool isOverlay)
    {
        var byKey = variables.ToLookup(variable => KeyNames.Problem.Find(variable.Name));
        Field? Holding(string key) => mapped.GetValueOrDefault(key)
            ?? byKey[key].OrderBy(variable => OptionalVariables.IsStandardName(variable.Name)).FirstOrDefault();
        var optional = new OptionalVariables(Holding, variable => Ingredients([variable]));
        return variables.Where(variable => KeyNames.Problem.Find(variable.Name) is { } key
            && optional.Counts(Keys.Named(key), variable, isAsked: isOverlay || _members.Contains(variable)));
    }

    /// <summary>The names from which a script computed these variables, directly or not.</summary>
    private HashSet<string> Ingredients(IEnumerable<Field> results)
    {
        var byName = all.ToLookup(variable => variable.Name);
        var found = new HashSet<string>();
        for (var open = new Stack<Field>(results); open.TryPop(out var variable);)
        {
            foreach (var source in variable.Ingredients.Where(found.Add).SelectMany(name => byName[name]))
                open.Push(source);
        }

        return found;
    }

    private void Report(List<Field> keys, List<Field> others)
    {
        if (others.Count > 0)
        {
            options.Notice?.Invoke(file.Say("not used: " + UserText.List(others.Select(WithHint))));
        }

        // These names often serve a simulation, and they change the answer.
        foreach (var key in keys.Where(key => (key.Name is "dt" or "Ts" or "ts" or "x0" || (key.Name is "E" or "e" && !_members.Contains(key)))
            && key.Peek() is Numbers { Count: > 0 } and not Numbers { Rank: 0, Entries: [0] }))
            options.Notice?.Invoke(key.Place.Say($"{key.Name} is taken as {Meaning(key.Name)}; use --ignore {key.Name} if it is something else."));
    }

    private static string Meaning(string name) => name is "E" or "e" ? "that of E dx/dt = A x + B u" : KeyNames.Problem.Find(name)!;

    private static string WithHint(Field unused) => KeyNames.Problem.Find(unused.Name) switch
    {
        null when KeyNames.Problem.NearMiss(unused.Name) is { } key => $"{unused.Name} (did you mean {key}?)",
        { } key when Keys.Named(key).InWorkspace == InWorkspace.Never => $"{unused.Name} (counts only with --map {key}={unused.Name})",
        _ => unused.Name,
    };

    /// <summary>Replaces the one struct that holds a plant by its fields.</summary>
    private List<Field> OpenPlant(List<Field> variables)
    {
        var holders = variables.FindAll(variable => HoldsPlant(variable.Peek()));
        if (holders.Count > 1)
            throw file.Error($"there is a plant in each of {UserText.List(holders.Select(holder => holder.Name))}. Drop all but one with --ignore.");
        if (holders is not [{ Value: Mapping mapping } plant])
            throw NoPlant(variables);
        var members = FieldSelection.Without(mapping.Fields, options.Ignore).ConvertAll(member => member with
        {
            Ingredients = plant.Ingredients,
            Traces = plant.Traces.Count > 0 && member.Peek() is null or Mapping ? plant.Traces : [],
        });

        // A variable that was only put into the struct, as D in ss(F, G, H, D), is there already.
        bool IsInside(Field variable) => members.Any(member => member.Name == variable.Name && ReferenceEquals(member.Peek(), variable.Peek()));
        List<Field> opened = [.. variables.Where(variable => variable != plant && !(plant.Ingredients.Contains(variable.Name) && IsInside(variable))), .. members];
        if (!members.Any(IsPlantKey))
            return OpenPlant(opened);
        _members.UnionWith(members);
        return opened;
    }

    private InvalidProblemException NoPlant(List<Field> variables)
    {
        var objects = variables.Where(variable => variable.Peek() is StoredObject { ClassName: not "string" })
            .OrderBy(variable => variable.Value is not StoredObject { ClassName: "ss" });
        if (objects.FirstOrDefault() is { Value: StoredObject stored } system)
            return system.Error(FieldValues.WhyNotObject(system.Name, stored));
        string found = variables.Count == 0 ? "there are no variables" : $"there is only {UserText.List(variables.Select(variable => variable.Name))}";
        return file.Error($"A is missing; {found}. --map A=Asys,B=Bsys takes the plant from other names.");
    }

    /// <summary>The state matrix, the variables that went into A or B, and those that went into any matrix.</summary>
    private sealed record Context(Field? StateMatrix, HashSet<string> InPlant, HashSet<string> InMatrices);
}

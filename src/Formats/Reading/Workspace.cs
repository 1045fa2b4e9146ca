using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Tells the variables of a saved workspace that belong to the problem from those that only lie beside it.</summary>
/// <param name="all">Every variable of the file.</param>
/// <param name="mapped">The keys that --map has settled.</param>
/// <param name="file">The file.</param>
/// <param name="options">What to ignore, and where notices go.</param>
internal sealed class Workspace(IReadOnlyList<Field> all, Dictionary<string, Field> mapped, Place file, ReadOptions options)
{
    private readonly PlantChoice _plant = new(all, file, options);
    private List<Field> _unused = [];
    private HashSet<string> _inMatrices = [];

    /// <summary>Those of the variables that are keys. The others are listed in a notice.</summary>
    public List<Field> Choose(List<Field> variables, bool needsPlant)
    {
        variables = variables.FindAll(variable => !KeyNames.IsNote(variable.Name));
        if (needsPlant && (_plant.Named is not null || !(mapped.ContainsKey("A") || mapped.ContainsKey("models") || mapped.ContainsKey("num"))))
            variables = _plant.Open(variables);

        var exact = variables.Select(variable => variable.Name).ToHashSet();
        var named = variables.FindAll(variable => !IsLowerCaseSymbol(variable) || !exact.Contains(variable.Name.ToUpperInvariant()));
        var byKey = Counting(named.FindAll(variable => !IsFractionOrDelay(variable)), isOverlay: !needsPlant).ToLookup(variable => KeyNames.Problem.Find(variable.Name));
        IEnumerable<Field> Holding(params string[] keys) => keys.SelectMany(key => mapped.TryGetValue(key, out var field) ? [field] : byKey[key]);
        var context = new Context(Holding("A").FirstOrDefault(), Ingredients(Holding("A", "B")), Ingredients(Holding(Array.ConvertAll(ModelBinder.Matrices, key => key.Name))));
        List<Field> keys = [.. byKey.Where(same => same.Key is { } key && !mapped.ContainsKey(key)).SelectMany(same => same).Where(variable => IsKey(variable, context))];
        keys.AddRange(FractionAndDelay(variables, hasMatrices: Holding("A").Any(), isOverlay: !needsPlant));

        (_unused, _inMatrices) = ([.. variables.Except(keys)], context.InMatrices);
        Report(keys, _unused);
        return keys;
    }

    /// <summary>Refuses a variable that was not chosen, but describes another problem than these fields do.</summary>
    public void RefuseRivals(IReadOnlyDictionary<string, Field> fields, Func<string, bool> isFromOtherFile)
    {
        bool isChosen = _plant.IsObject || (_plant.Named is not null && _plant.Members.Count > 0);
        bool IsSettled(string key) => mapped.ContainsKey(key) || isFromOtherFile(key)
            || (isChosen && _plant.Members.Any(member => PlantChoice.KeyOf(member) == key)) || (_plant.IsObject && key == "sampleTime");
        RefusePartOfObject(fields);
        if (!_plant.IsObject)
            _unused.FindAll(variable => !(isChosen && PlantChoice.HoldsPlant(variable))).ForEach(new RivalSystems(fields, IsSettled, _inMatrices).Refuse);
        new LeftOutVariables(_unused.FindAll(variable => !_inMatrices.Contains(variable.Name)), fields, IsSettled).Refuse();
    }

    private static bool IsFractionOrDelay(Field variable) => PlantChoice.KeyOf(variable) is "num" or "den" or "delay";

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

    /// <summary>num counts with den where there is no A, and delay where it stands with the plant or in the file of --with.</summary>
    private IEnumerable<Field> FractionAndDelay(List<Field> variables, bool hasMatrices, bool isOverlay)
    {
        bool Has(string key) => mapped.ContainsKey(key) || variables.Any(variable => PlantChoice.KeyOf(variable) == key);
        bool isFraction = !hasMatrices && Has("num") && Has("den") && !mapped.ContainsKey("models") && !variables.Any(variable => PlantChoice.KeyOf(variable) == "models");
        return variables.Where(variable => IsFractionOrDelay(variable) && PlantChoice.KeyOf(variable) is { } key && !mapped.ContainsKey(key)
            && (key == "delay" ? isOverlay || _plant.Members.Contains(variable) : isFraction));
    }

    /// <summary>--map A=sys.A must not leave the delay of sys behind.</summary>
    private void RefusePartOfObject(IReadOnlyDictionary<string, Field> fields)
    {
        foreach (var (key, source) in options.Map.Where(pair => KeyNames.Problem.Find(pair.Key) is "A" or "num" && pair.Value.Contains('.')))
        {
            string path = source[..source.LastIndexOf('.')];
            var parts = StoredSystem.TryOpen(path, file, FieldSelection.Find(new(all), path)?.Peek());
            string[] names = StoredSystem.Gives(parts, "A") ? ["E", "delay"] : ["Ts", "delay"];
            if (Array.Find(names, name => StoredSystem.Gives(parts, name) && !fields.ContainsKey(KeyNames.Problem.Find(name) ?? name)
                && !options.Ignore.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } left)
                throw file.Error($"--map takes {UserText.Plain(key)} from {UserText.Plain(path)}, but not its {left}. Use --map plant={UserText.Plain(path, 200)}, or --ignore {left}.");
        }
    }

    /// <summary>The variables that are named after a key, without those that only happen to be.</summary>
    private IEnumerable<Field> Counting(List<Field> variables, bool isOverlay)
    {
        var byKey = variables.ToLookup(variable => KeyNames.Problem.Find(variable.Name));
        Field? Holding(string key) => mapped.GetValueOrDefault(key)
            ?? byKey[key].OrderBy(variable => OptionalVariables.IsStandardName(variable.Name)).FirstOrDefault();
        var optional = new OptionalVariables(Holding, variable => Ingredients([variable]));
        return variables.Where(variable => KeyNames.Problem.Find(variable.Name) is { } key
            && optional.Counts(Keys.Named(key), variable, isAsked: isOverlay || _plant.Members.Contains(variable)));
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
        foreach (var key in keys.Where(key => !(_plant.IsObject && _plant.Members.Contains(key)) && (key.Name is "dt" or "Ts" or "ts" or "x0" || (key.Name is "E" or "e" && !_plant.Members.Contains(key)))
            && key.Peek() is Numbers { Count: > 0 } and not Numbers { Rank: 0, Entries: [0] }))
            options.Notice?.Invoke(key.Place.Say($"{key.Name} is taken as {Meaning(key.Name)}; use --ignore {key.Name} if it is something else."));
    }

    private static string Meaning(string name) => name is "E" or "e" ? "that of E dx/dt = A x + B u" : KeyNames.Problem.Find(name)!;

    private static string WithHint(Field unused) => PlantChoice.KeyOf(unused) switch
    {
        _ when StoredSystem.Gives(StoredSystem.TryOpen(unused.Name, unused.Place, unused.Peek()), "delay") => $"{unused.Name} (a system with a delay)",
        "delay" => $"{unused.Name} (counts only with --map delay={unused.Name})",
        "num" or "den" => unused.Name,
        null when KeyNames.Problem.NearMiss(unused.Name) is { } key => $"{unused.Name} (did you mean {key}?)",
        { } key when Keys.Named(key).InWorkspace == InWorkspace.Never => $"{unused.Name} (counts only with --map {key}={unused.Name})",
        _ => unused.Name,
    };

    /// <summary>The state matrix, the variables that went into A or B, and those that went into any matrix.</summary>
    private sealed record Context(Field? StateMatrix, HashSet<string> InPlant, HashSet<string> InMatrices);
}

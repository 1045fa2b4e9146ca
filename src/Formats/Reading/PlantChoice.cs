using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>Finds the plant of a workspace: in its own variables, in a struct, packed in one matrix, or in an object.</summary>
/// <param name="all">Every variable of the file.</param>
/// <param name="file">The file.</param>
/// <param name="options">What to ignore, which plant to take, and where notices go.</param>
internal sealed class PlantChoice(IReadOnlyList<Field> all, Place file, ReadOptions options)
{
    // The name among the plants of the variables num and den themselves.
    private const string OwnFraction = "num";

    private static readonly string[] Matrices = ["A", "B", "C", "D", "E"];
    private static readonly string[] PlantKeys = [.. Matrices, "sampleTime", "num", "den", "delay"];

    /// <summary>The fields of the struct or the object that holds the plant.</summary>
    public HashSet<Field> Members { get; } = [];

    /// <summary>Whether the plant is an object, which leaves nothing about itself to other variables.</summary>
    public bool IsObject { get; private set; }

    /// <summary>What --map plant= names.</summary>
    public string? Named { get; } = options.Map.FirstOrDefault(pair => FieldSelection.IsPlantKey(pair.Key)).Value;

    /// <summary>The key that a variable is named after.</summary>
    public static string? KeyOf(Field variable) =>
        KeyNames.Problem.Find(variable.Name) ?? Array.Find(PlantKeys, key => key.Equals(variable.Name.Trim(), StringComparison.OrdinalIgnoreCase));

    public static bool HoldsPlant(Field variable) => HoldsMatrices(variable.Peek()) || OtherPlants(variable.Name, variable.Peek()).Any();

    /// <summary>The variables, with the fields of the plant in place of what holds it.</summary>
    public List<Field> Open(List<Field> variables)
    {
        if (Named is not null)
            return OpenAt(Named, Named == PackedSystem.Name ? PackedSystem.Unpack(variables) : variables);
        if (HasMatrices(variables))
            return variables;
        if (!variables.Any(variable => HoldsMatrices(variable.Peek())))
            variables = PackedSystem.Unpack(variables);
        if (variables.Any(variable => HoldsMatrices(variable.Peek())))
            return OpenStruct(variables, "");
        return OtherPlants("", new Mapping(variables)).ToList() switch
        {
            [] => throw NoPlant(variables),
            [var only] when LeftOutVariables.NamedPlantHint(variables) is { } hint => throw file.Error(
                $"there is a plant in {UserText.Plain(only)}, which --map plant={UserText.Plain(only, 200)} takes, and one in matrices with other names. {hint}"),
            [var only] => OpenAt(only, variables),
            var several => throw Several(several),
        };
    }

    private static bool IsStateMatrix(Field variable) => KeyOf(variable) is "A" or "models";

    // A lone number called a, beside something with a plant, is one of its parameters.
    private static bool HasMatrices(List<Field> variables) => variables.Any(variable => IsStateMatrix(variable) && !StoredSystem.IsSystem(variable.Peek())
        && (variable.Name != "a" || variable.Peek() is not Numbers { Rank: 0 } || !(HasFraction(variables) || variables.Any(HoldsPlant))));

    private static bool HasFraction(IReadOnlyList<Field> fields) => fields.Any(field => KeyOf(field) == "num") && fields.Any(field => KeyOf(field) == "den");

    private static bool HoldsMatrices(Value? value) =>
        value is Mapping mapping && mapping.Fields.Any(field => IsStateMatrix(field) || HoldsMatrices(field.Peek()));

    /// <summary>The paths of the objects and the transfer functions in a value.</summary>
    private static IEnumerable<string> OtherPlants(string path, Value? value) => value switch
    {
        Mapping mapping => mapping.Fields.SelectMany(field => OtherPlants(path.Length == 0 ? field.Name : $"{path}.{field.Name}", field.Peek()))
            .Concat(HasFraction(mapping.Fields) ? [path.Length == 0 ? OwnFraction : path] : []),
        Items items => items.Values.SelectMany((item, k) => OtherPlants($"{path}{{{k + 1}}}", item)),
        _ => StoredSystem.IsSystem(value) ? [path] : [],
    };

    /// <summary>Replaces the one struct that holds an A by its fields.</summary>
    private List<Field> OpenStruct(List<Field> variables, string prefix)
    {
        var holders = variables.FindAll(variable => HoldsMatrices(variable.Peek()));
        if (holders.Count > 1)
            throw Several(holders.ConvertAll(holder => prefix + holder.Name));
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
        if (!members.Any(IsStateMatrix))
            return OpenStruct(opened, $"{prefix}{plant.Name}.");
        Members.UnionWith(members);
        return opened;
    }

    /// <summary>Replaces the plant at a path by its fields, and likewise each struct on the way there.</summary>
    private List<Field> OpenAt(string path, List<Field> variables)
    {
        var workspace = new Mapping([.. variables, .. all]);
        var plant = FieldSelection.Find(workspace, path) ?? throw NoPlant(variables);
        if (KeyOf(plant) == OwnFraction && variables.Contains(plant) && HasFraction(variables))
            return Without(variables, Matrices, "num and den");

        var outer = path.Index().Where(letter => letter.Item == '.').Select(dot => FieldSelection.Find(workspace, path[..dot.Index])).OfType<Field>().ToList();
        List<Field> beside = [.. outer.SelectMany(holder => (holder.Peek() as Mapping)?.Fields ?? [])];
        variables = [.. variables.Concat(FieldSelection.Without(beside, options.Ignore)).Except([.. outer, plant])];
        var members = plant.Value switch
        {
            StoredObject stored => PartsOf(new(path, plant.Place, stored), path, plant.Place, [.. all, .. beside]),
            Mapping mapping when mapping.Fields.Any(IsStateMatrix) || HasFraction(mapping.Fields) => FieldSelection.Without(mapping.Fields, options.Ignore),
            _ => throw file.Error($"--map plant={UserText.Plain(path)} names neither an ss or tf object nor a struct with A or with num and den."),
        };
        Members.UnionWith(members);

        // Beside another A, the matrices and the sample time are those of that other plant.
        bool standsAlone = IsObject || HasMatrices(variables);
        var displaced = standsAlone ? PlantKeys : members.Any(IsStateMatrix) ? [] : Matrices;
        return [.. Without(variables, [.. displaced, .. members.Select(KeyOf).OfType<string>()], path), .. members];
    }

    private List<Field> PartsOf(StoredSystem system, string path, Place place, List<Field> others)
    {
        IsObject = true;
        system.Remarks.ForEach(remark => options.Notice?.Invoke(place.Say($"{UserText.Plain(path)} {remark}")));

        // --ignore C drops a controller of that name, and then leaves the C of the plant alone.
        var ignored = options.Ignore.Where(name => !others.Any(other => other.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)));
        return FieldSelection.Without(system.Parts.Fields, ignored).FindAll(part => !part.IsEmpty());
    }

    private List<Field> Without(List<Field> variables, string[] keys, string plant)
    {
        var displaced = variables.FindAll(variable => keys.Contains(KeyOf(variable)));
        if (displaced.Count > 0)
            options.Notice?.Invoke(file.Say($"not used, because the plant is {UserText.Plain(plant)}: {UserText.List(displaced.Select(variable => variable.Name))}"));
        return [.. variables.Except(displaced)];
    }

    private InvalidProblemException Several(List<string> paths) => file.Error(
        $"there is a plant in each of {UserText.List(paths)}. Choose one, as with --map plant={UserText.Plain(paths[0], 200)}, or drop the others with --ignore.");

    private InvalidProblemException NoPlant(List<Field> variables)
    {
        string? hint = LeftOutVariables.PlantHint(variables);
        if (hint is null && variables.Find(variable => variable.Peek() is StoredObject { ClassName: not "string" }) is { Value: StoredObject stored } other)
            return other.Error(FieldValues.WhyNotObject(other.Name, stored));
        string found = variables.Count == 0 ? "there are no variables" : $"there is only {UserText.List(variables.Select(variable => variable.Name))}";
        return file.Error($"A is missing; {found}. {hint ?? "A plant is A with B, num with den, or an ss or tf object."}");
    }
}

using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>After sys = ss(A, B, [1 0], 0, 0.1), the variables A and B alone would pass for a continuous plant with C = I.</summary>
/// <param name="used">The fields of the problem, by key.</param>
/// <param name="isSettled">Whether --map or the other file has settled a key.</param>
/// <param name="ingredients">The variables from which a script computed the matrices.</param>
internal sealed partial class RivalSystems(IReadOnlyDictionary<string, Field> used, Func<string, bool> isSettled, HashSet<string> ingredients)
{
    private static readonly (string Name, string Key)[] Parts = [.. SystemParts.Names.Select(name => (name, KeyNames.Problem.Find(name)!))];

    // Octave's control package calls it tsam, and SciPy dt.
    private static readonly string[] SampleTimes = ["Ts", "tsam", "dt", "sampleTime"];

    private readonly Numbers? _stateMatrix = used.GetValueOrDefault("A")?.Peek() as Numbers;

    /// <summary>The parts that nothing gives, so that they would take their defaults.</summary>
    private readonly List<(string Name, string Key)> _defaulted = [.. Parts[2..].Where(part => !IsGiven(used, part.Key))];

    // Objects may hold each other, in chains of any length, so they wait in line and each is opened once.
    private readonly Queue<(Site Site, StoredObject Stored)> _unopened = [];
    private readonly HashSet<StoredObject> _met = new(ReferenceEqualityComparer.Instance);

    /// <summary>How a variable holds a value.</summary>
    private enum Reach
    {
        /// <summary>Itself or through structs. It claims to be the plant.</summary>
        Direct,

        /// <summary>In a cell or a struct array, where other plants are to be expected.</summary>
        Listed,

        /// <summary>In something that cannot be read as a whole, and so is out of the reach of --map.</summary>
        Hidden,
    }

    /// <summary>Refuses an unused variable that describes another plant than the one that would be solved.</summary>
    public void Refuse(Field variable)
    {
        // Without a plant, that is the fault to report.
        if ((used.GetValueOrDefault("A") ?? used.GetValueOrDefault("models"))?.Peek() is null)
            return;
        SearchField(new(variable, variable.Name, variable.Name, Reach.Direct), variable);
        while (_unopened.TryDequeue(out var next))
            CheckObject(next.Site, next.Stored);
    }

    private static bool IsGiven(IReadOnlyDictionary<string, Field> used, string key)
    {
        static bool IsFilled(Field? field) => field is not null && (field.Peek() is null || !field.IsEmpty());
        var models = used.GetValueOrDefault("models")?.Peek();
        return IsFilled(used.GetValueOrDefault(key)) || ((models as Items)?.Values ?? [models!]) is { Count: > 0 } listed
            && listed.All(model => model is Mapping mapping && IsFilled(FieldSelection.Find(mapping, key)));
    }

    /// <summary>False where the entries cannot be read, as complex ones cannot.</summary>
    private static bool Holds(Func<bool> ofEntries)
    {
        try
        {
            return ofEntries();
        }
        catch (InvalidProblemException)
        {
            return false;
        }
    }

    private static bool AreEqual(Numbers a, Numbers? b) =>
        b is not null && a.Count == b.Count && (a.Rows == b.Rows || (a.IsVector && b.IsVector)) && Holds(() => a.Entries.AsSpan().SequenceEqual(b.Entries));

    private static bool IsDefault(string key, Numbers value) => value.Count == 0 || key switch
    {
        "A" or "B" => false,
        "C" => Holds(value.IsIdentity),
        _ => Holds(() => value.Entries.All(entry => entry == 0)),
    };

    private static Field? PartOf(Mapping system, string name) =>
        (name == "Ts" ? SampleTimes : [name]).Select(spelling => FieldSelection.Find(system, spelling)).FirstOrDefault(field => field is not null);

    private static string Described(string name) => name == "Ts" ? "a sample time" : $"its {name}";

    [GeneratedRegex(@"^C(_\w+|\d+|[cdmpsy]|out|sys|mat|meas|plant)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OutputName();

    private void SearchField(Site site, Field field)
    {
        Search(site, field.Glimpse());
        foreach (var trace in field.Traces)
            Search(site with { Reach = Reach.Hidden }, trace);
    }

    private void Search(Site site, Value? value)
    {
        if (site.Reach != Reach.Direct && _defaulted.Count == 0)
            return;
        switch (value)
        {
            case Unreadable unreadable:
                Search(site with { Reach = Reach.Hidden }, unreadable.Remains);
                break;
            case StoredObject stored when _defaulted.Count > 0 && _met.Add(stored):
                _unopened.Enqueue((site with { Reach = site.Reach == Reach.Direct ? Reach.Listed : site.Reach }, stored));
                break;
            case Numbers matrix:
                CheckMatrix(site, matrix);
                break;
            case Items items:
                CheckTuple(site, items.Values);
                foreach (var (k, item) in items.Values.Index())
                    Search(site.Item(k), item);
                break;
            case Mapping mapping:
                if (IsSystem(site, mapping))
                    CheckSystem(site, mapping);
                foreach (var member in mapping.Fields)
                    SearchField(site.Member(member.Name), member);
                break;
        }
    }

    private void CheckSystem(Site site, Mapping system)
    {
        foreach (var (name, key) in Parts.Where(part => !isSettled(part.Key)))
        {
            if (PartOf(system, name) is not { } part)
                continue;
            var held = part.Peek();
            if (_defaulted.Contains((name, key)))
            {
                if (held is null or Items { Values.Count: > 0 })
                    throw site.Unknown($"gives the plant {Described(name)}, which cannot be read as a matrix", name);
                if (held is Numbers matrix && !IsDefault(key, matrix))
                    throw site.Member(part.Name).Conflict($"gives the plant {Described(name)}, but no variable {name} does", name);
            }
            else if (site.Reach == Reach.Direct && held is Numbers { Count: > 0 } matrix && used.GetValueOrDefault(key) is { } source && source.Peek() is Numbers taken
                && PartOf(system, "A")?.Glimpse() is not Unreadable && !AreEqual(matrix, taken) && !(IsDefault(key, matrix) && IsDefault(key, taken)))
            {
                throw site.Member(part.Name).Conflict($"holds another {name} than the variable {UserText.Plain(source.Name)}", name);
            }
        }
    }

    /// <summary>Any object may hold a system, so it is searched like a cell, and refused where it cannot be opened.</summary>
    private void CheckObject(Site site, StoredObject stored)
    {
        string missing = string.Join(", ", _defaulted.Select(part => part.Name));
        var parts = StoredSystem.TryOpen(site.Path, site.Variable.Place, stored);
        switch (stored.ClassName)
        {
            case "ss" when parts is not null:
                CheckSystem(site with { Plant = site.Path }, parts);
                if (PartOf(parts, "A")?.Peek() is Numbers a && AreEqual(a, _stateMatrix)
                    && Array.Find(["E", "delay"], key => StoredSystem.Gives(parts, key) && !used.ContainsKey(key)) is { } left)
                    throw (site with { Plant = site.Path }).Conflict($"gives the plant its {left}, but no variable does", left);
                break;

            // A transfer function says no more of these states than that they are not all measured.
            case "tf" or "zpk" or "idtf" when _defaulted.Contains(("C", "C")):
                const string Unmeasured = "holds a transfer function, and no variable gives the plant its C";
                throw parts is null ? site.Unknown(Unmeasured, "C") : (site with { Plant = site.Path }).Conflict(Unmeasured, "C");
            case "tf" or "zpk" or "idtf" or "frd" or "string" or "datetime" or "duration" or "calendarDuration" or "categorical":
                break;
            case var _ when StoredSystem.IsSystem(stored):
                throw site.Variable.Error($"holds an ss object, which cannot be read, and no variable gives its {missing}. "
                    + $"Save the matrices of [A,B,C,D,Ts] = ssdata({site.Shown}), or use --ignore {site.VariableName}.");
            default:
                Search(site with { IsInObject = true, Reach = Reach.Hidden }, stored.Contents?.Glimpse() is { } contents and not Unreadable { Remains: null }
                    ? contents
                    : throw site.Unknown($"cannot be opened, and may hold a system that gives the plant its {missing}", _defaulted.Count > 1 ? $"each of {missing}" : missing));
                break;
        }
    }

    /// <summary>Csys beside --map A=Asys, D22 beside D21, or a wide matrix with a name such as Cy.</summary>
    private void CheckMatrix(Site site, Numbers matrix)
    {
        if (_stateMatrix is null)
            return;
        string source = used["A"].Name;
        foreach (var (name, key) in _defaulted)
        {
            bool Is(string sibling) => site.Name.Equals(sibling, StringComparison.OrdinalIgnoreCase);
            bool isSibling = source.Length > 1 && ((source[0] is 'A' or 'a' && Is(name + source[1..])) || (source[^1] is 'A' or 'a' && Is(source[..^1] + name)));
            bool isOutput = name == "C" && matrix.Columns == _stateMatrix.Rows && matrix.Rows < matrix.Columns
                && site.Name.StartsWith('C') && OutputName().IsMatch(site.Name) && !ingredients.Contains(site.Variable.Name);
            bool isStandard = name == "D" && Is("D22") && (IsGiven(used, "D21") || IsGiven(used, "D11") || IsGiven(used, "D1"));
            if ((isSibling || isOutput || isStandard) && !IsDefault(key, matrix))
                throw site.Conflict($"may give the plant {Described(name)}, but no variable {name} does", name);
        }
    }

    /// <summary>The cell {A, B, C, D, Ts}, as ss(parts{:}) takes it.</summary>
    private void CheckTuple(Site site, IReadOnlyList<Value> values)
    {
        if (values is not [Numbers a, Numbers b, Numbers c, ..] || values.Count > Parts.Length || b.Rows != a.Rows || c.Columns != a.Rows
            || !AreEqual(a, _stateMatrix) || !AreEqual(b, used.GetValueOrDefault("B")?.Peek() as Numbers))
            return;
        foreach (var (k, (name, key)) in Parts.Take(values.Count).Index())
        {
            if (_defaulted.Contains((name, key)) && values[k] is Numbers matrix && !IsDefault(key, matrix))
                throw site.Item(k).Conflict($"gives the plant {Described(name)}, but no variable {name} does", name);
        }
    }

    /// <summary>A struct of parameters may have numbers called a or C too. Its A decides where it can, and otherwise its C.</summary>
    private bool IsSystem(Site site, Mapping system)
    {
        bool isIngredient = ingredients.Contains(site.Variable.Name);
        bool Has(string name) => PartOf(system, name) is not null;
        var field = PartOf(system, "A");
        bool isCapital = field?.Name == "A";
        return field?.Peek() switch
        {
            // A lone number called a is a parameter, unless there is a d to complete the four.
            Numbers { Count: 1 } when !isCapital && !Has("D") => false,
            Numbers a when AreEqual(a, _stateMatrix) => true,
            Numbers { Count: 1 } when !isCapital || isIngredient => HasOutputs(system, isIngredient),

            // Where --map names A, a system with another A has been passed over.
            Numbers { Count: > 0 } a when a.Rows == a.Columns => !isSettled("A") && (Has("B") || Has("C")),
            null or Items when isCapital && Has("B") => true,
            _ => HasOutputs(system, isIngredient),
        };
    }

    /// <summary>Whether its C has a column per state, or cannot be read. Where the plant was computed from it, only a C that is missed counts.</summary>
    private bool HasOutputs(Mapping system, bool isIngredient)
    {
        if (PartOf(system, "C") is not { } c)
            return false;
        bool isCapital = c.Name == "C";
        return c.Peek() switch
        {
            Numbers matrix when !isIngredient || (isCapital && _defaulted.Contains(("C", "C"))) => matrix.Count > 1 && (_stateMatrix is null || matrix.Columns == _stateMatrix.Rows),
            null => isCapital && !isIngredient,
            _ => false,
        };
    }

    /// <summary>Where in a variable the search stands: the path, and the last name on it.</summary>
    private readonly record struct Site(Field Variable, string Path, string Name, Reach Reach)
    {
        /// <summary>The path ends at an object, whose insides have other names in the file than for its user.</summary>
        public bool IsInObject { get; init; }

        /// <summary>The path of the system that the search stands in, which --map takes as a whole.</summary>
        public string? Plant { get; init; }

        public string VariableName => UserText.Plain(Variable.Name);

        public string Shown => UserText.Plain(Path, 200);

        public Site Member(string name) => this with { Path = IsInObject ? Path : $"{Path}.{name}", Name = name };

        public Site Item(int index) => this with { Path = IsInObject ? Path : $"{Path}{{{index + 1}}}", Reach = Reach == Reach.Hidden ? Reach : Reach.Listed };

        public InvalidProblemException Conflict(string conflict, string name) => Reach == Reach.Hidden
            ? Unknown(conflict, name)
            : Variable.Error($"{conflict}. Use --map {(Plant is null ? $"{name}={Shown}" : $"plant={UserText.Plain(Plant, 200)}")}, or --ignore {VariableName}.");

        public InvalidProblemException Unknown(string conflict, string name) =>
            Variable.Error($"{conflict}. Give {name} as a variable of its own or in the file of --with, or use --ignore {VariableName}.");
    }
}

using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>A field of a struct, or a position in a cell or a struct array.</summary>
internal readonly record struct PathStep(string? Field, int Position = 0);

/// <summary>The variables of a script. One that could not be worked out keeps the reason, for whoever needs it.</summary>
internal sealed class ScriptVariables(ScriptMath math)
{
    private readonly Dictionary<string, Field> _byName = [];
    private readonly HashSet<(string Result, string Source)> _uses = [];

    // The matrices that nothing else refers to, so that setting their entries one by one needs no copies.
    private readonly HashSet<string> _unshared = [];

    private readonly Dictionary<string, (Place First, List<Value> Systems)> _traces = [];

    public bool IsEmpty => _byName.Count == 0;

    /// <summary>Why variables may have been set that are not listed; null where all are.</summary>
    public string? Loss { get; private set; }

    public Mapping ToWorkspace()
    {
        var sources = _uses.ToLookup(use => use.Result, use => use.Source);
        var unnamed = _traces.Where(trace => !Has(trace.Key))
            .Select(trace => new Field(trace.Key, trace.Value.First, new Unreadable(trace.Value.First.Say($"{trace.Key} is no variable."))));
        return new([.. _byName.Values.Concat(unnamed).Select(
            variable => variable with { Ingredients = [.. sources[variable.Name]], Traces = _traces.GetValueOrDefault(variable.Name).Systems ?? [] })])
        { IsWorkspace = true };
    }

    public bool Has(string name) => _byName.ContainsKey(name);

    public Field? Named(string name) => _byName.GetValueOrDefault(name);

    /// <summary>A variable as it stands now, whatever is set later. After a <see cref="Loss"/>, one that is not listed is unknown.</summary>
    public Field? Share(string name)
    {
        _unshared.Remove(name);
        return Named(name) ?? (Loss is null ? null : new(name, math.Place, new Unreadable(Loss)));
    }

    public Dictionary<string, Field> Snapshot() => new(_byName);

    public void Load(Mapping data)
    {
        foreach (Field variable in data.Fields)
        {
            Remove(variable.Name);
            _byName[variable.Name] = variable;
        }
    }

    public void LoseAll(string reason)
    {
        Loss = reason;
        math.Budget.Spend((double)Budget.NodeBytes * _byName.Count, math.Place, "the number of statements that are not understood");
        foreach (string name in _byName.Keys.ToList())
            Store(name, [], () => new Unreadable(reason));
    }

    public bool IsShared(string name) => !_unshared.Contains(name);

    /// <summary>The value for an expression, or null where there is no such variable.</summary>
    public Value? Use(string name, bool whole)
    {
        if (!_byName.TryGetValue(name, out var variable))
            return null;
        if (name != math.Target)
            _uses.Add((math.Target, name));
        if (whole)
            _unshared.Remove(name);
        return variable.Value;
    }

    /// <summary>What stands at a path, or null where nothing does yet.</summary>
    public Value? Find(string name, IEnumerable<PathStep> path) =>
        path.Aggregate(Named(name)?.Value ?? (Loss is null ? null : throw new InvalidProblemException(Loss)), Child);

    /// <summary>Whether a path leads into or to something unknown.</summary>
    public bool IsUnknown(string name, List<PathStep> path) => Glimpse(name, path) is Unreadable;

    public void Set(string name, List<PathStep> path, Value value, bool isShared = true)
    {
        if (path.Count == 0)
            _traces.Remove(name);
        Count(value, path.Count);
        Store(name, path, () => value);
        if (!isShared && path.Count == 0)
            _unshared.Add(name);
    }

    /// <summary>Records why the value at a path is not known.</summary>
    public void Spoil(string name, List<PathStep> path, InvalidProblemException reason)
    {
        path = path[..(path.FindLastIndex(step => step.Field is not null) + 1)];

        // After sys = minreal(sys), the outputs that it had still count.
        if (Glimpse(name, path) is (Mapping or Items) and var old)
            Trace(name, old);
        Store(name, path, () => new Unreadable(reason.Message));
    }

    /// <summary>Records a system that a variable may hold. A part that is set alone joins the system before it.</summary>
    public void Trace(string name, Value trace)
    {
        _traces.TryAdd(name, (math.Place, []));
        var list = _traces[name].Systems;
        if (trace is Mapping { Fields: [var part] } && list is [.., Mapping last] && last.Fields.Any(field => field.Name == "A"))
            trace = new Mapping([part, .. last.Fields.Where(field => field.Name != part.Name)]);
        math.Budget.Spend(Budget.NodeBytes + (64.0 * ((trace as Mapping)?.Fields.Count ?? 0)), math.Place, name);
        list.Add(trace);
    }

    public void Remove(string name)
    {
        _byName.Remove(name);
        _unshared.Remove(name);

        _traces.Remove(name);
    }

    public void Clear()
    {
        Loss = null;
        _byName.Clear();

        _traces.Clear();
    }

    /// <summary>Charges for a value as if nothing in it were shared, since a few lines can nest a struct in itself without end.</summary>
    public void Count(Value? value, int depth)
    {
        Budget.CheckDepth(depth, math.Place);
        math.Budget.Spend(value is null ? ScriptRun.FailureBytes : Budget.NodeBytes, math.Place, math.Target);
        foreach (var child in value switch { Mapping mapping => mapping.Fields.Select(field => field.Peek()), Items items => items.Values, _ => [] })
            Count(child, depth + 1);
    }

    private static Value? Child(Value? parent, PathStep step) => parent switch
    {
        Mapping mapping when step.Field is not null => mapping.Fields.FirstOrDefault(field => field.Name == step.Field)?.Value,
        Mapping when step.Position == 0 => parent,
        Items items when step.Field is null => items.Values.ElementAtOrDefault(step.Position),
        _ => null,
    };

    private Value Glimpse(string name, List<PathStep> path) => new Field(name, math.Place, () => Find(name, path) ?? new Nothing()).Glimpse();

    private void Store(string name, List<PathStep> path, Func<Value> value)
    {
        _unshared.Remove(name);
        _byName[name] = Replaced(name, _byName.GetValueOrDefault(name), path, value);
    }

    private Field Replaced(string name, Field? old, List<PathStep> path, Func<Value> value)
    {
        if (path.Count == 0)
            return new(name, math.Place, value);

        // Setting a part of what is unknown leaves it unknown.
        if (old is not null && old.Peek() is null)
            return old;
        if (old is null && Loss is not null)
            return new(name, math.Place, new Unreadable(Loss));
        return new(name, math.Place, Replaced(old?.Value, path, value));
    }

    private Value Replaced(Value? old, List<PathStep> path, Func<Value> value)
    {
        if (path is not [var step, .. var rest])
            return value();
        if (step.Field is { } name)
        {
            var fields = (old as Mapping)?.Fields ?? [];
            math.Budget.Spend(Budget.NodeBytes + (64.0 * fields.Count), math.Place, math.Target);
            return new Mapping([.. fields.Where(field => field.Name != name), Replaced(name, fields.FirstOrDefault(field => field.Name == name), rest, value)])
            {
                MadeBy = (old as Mapping)?.MadeBy,
            };
        }

        var values = old switch { Items items => items.Values, Mapping mapping => [mapping], _ => [] };
        int count = Math.Max(values.Count, step.Position + 1);
        math.Budget.Spend((16.0 * count) + ((double)Budget.NodeBytes * (count - values.Count)), math.Place, math.Target);
        List<Value> changed = [.. values, .. Enumerable.Repeat(new Nothing(), count - values.Count)];
        changed[step.Position] = Replaced(changed[step.Position], rest, value);
        // A column grows downward, and anything else sideways.
        int rows = old is Items { Rows: > 1 } cell ? cell.Rows : 1;
        return new Items(changed) { Rows = rows > 1 && rows == values.Count ? count : rows };
    }
}

using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Binary;

/// <summary>The properties of the MATLAB objects of one MAT file, such as tables and maps. A variable holds only the numbers of its objects.</summary>
/// <remarks>
/// The store is one cell: an <see cref="ObjectIndex"/>, an empty entry, the values of the properties and, last, the defaults of each class.
/// </remarks>
internal sealed class ObjectStore
{
    private const uint ReferenceMark = 0xDD000000;
    private const int FirstValue = 2;

    // Where a containers.Map and a table keep their labels, and what these label.
    private static readonly (string Labels, string Values)[] LabelledLists = [("keys", "values"), ("varnames", "data"), ("varNames", "data")];

    private readonly Place _file;
    private readonly Budget _budget;
    private readonly Lazy<IReadOnlyList<Value>> _entries;
    private readonly Lazy<ObjectIndex> _index;
    private readonly Dictionary<int, StoredObject> _objects = [];
    private readonly Dictionary<int, StoredObject> _defaults = [];
    private readonly HashSet<int> _takenEntries = [];
    private readonly Dictionary<Numbers, Func<StoredNumbers>> _words = new(ReferenceEqualityComparer.Instance);

    /// <summary>A store that is decoded once an object is opened. <paramref name="read"/> yields the object whose contents are the cell.</summary>
    public ObjectStore(Func<Value?> read, Place file, Budget budget)
    {
        (_file, _budget) = (file, budget);
        _entries = new(() => ListOf((read() as StoredObject)?.Contents?.Glimpse()) ?? throw ObjectIndex.Damaged(file));
        _index = new(() => new(_entries.Value is [Numbers bytes, ..] ? bytes.Entries : [], file, budget));
    }

    /// <summary>The objects that a matrix of the class uint32 stands for, or else the matrix: the mark, the rank, the size, their numbers and their class.</summary>
    public Value Resolve(Numbers words) =>
        words is { Columns: 1, Rows: >= 5, Entries: [ReferenceMark, >= 2 and <= 64 and var rank, .., _] all } && all.Length >= rank + 3
            ? new StoredObject("object", new("object", _file, () => new Items([.. all[((int)rank + 2)..^1].Select(number => Object((int)number))])))
            : words;

    /// <summary>Keeps the way to the exact bits of a matrix of the class uint64, which may be the text of a string.</summary>
    public Numbers WithBits(Numbers matrix, Func<StoredNumbers> read)
    {
        _words[matrix] = read;
        return matrix;
    }

    private static IReadOnlyList<Value>? ListOf(Value? cell) => ((cell is Unreadable unreadable ? unreadable.Remains : cell) as Items)?.Values;

    /// <summary>One instance per number, since objects may hold each other.</summary>
    private Value Object(int number)
    {
        _budget.Spend(Budget.NodeBytes, _file, "an object");
        if (number == 0)
            return new Nothing();
        if (!_objects.TryGetValue(number, out var stored))
            _objects[number] = stored = new(_index.Value.ClassName(number), new("object", _file, () => Properties(number)));
        return stored;
    }

    private Value Properties(int number)
    {
        // An entry that served many properties would be searched many times.
        Value Take(int at) => at >= 0 && at < _entries.Value.Count - FirstValue && _takenEntries.Add(at) ? _entries.Value[FirstValue + at] : throw ObjectIndex.Damaged(_file);
        var properties = new Mapping([.. _index.Value.Properties(number).Select(property => new Field(property.Name, _file, Take(property.Entry)))]);
        if (_index.Value.ClassName(number) == "string" && properties.Fields is [{ Value: Numbers packed }] && _words.TryGetValue(packed, out var read))
            return StoredStrings.Decode(read(), _file, _budget);
        var labelled = properties.Fields.Select(field => field.Peek()).Append(properties).OfType<Mapping>().SelectMany(ByLabel);
        List<Value> others = [.. labelled, .. _index.Value.DynamicProperties(number).Select(Object), Defaults(_index.Value.ClassOf(number))];
        return new Mapping([.. properties.Fields, new("", _file, new Items(others))]);
    }

    private StoredObject Defaults(int classNumber)
    {
        if (!_defaults.TryGetValue(classNumber, out var stored))
            _defaults[classNumber] = stored = new("defaults", new("defaults", _file, ListOf(_entries.Value[^1])?.ElementAtOrDefault(classNumber) ?? new Nothing()));
        return stored;
    }

    /// <summary>A map as a struct of its keys, and a table as one of its columns.</summary>
    private IEnumerable<Mapping> ByLabel(Mapping parts)
    {
        IReadOnlyList<Value> List(string name) => ListOf(parts.Fields.FirstOrDefault(field => field.Name == name)?.Glimpse()) ?? [];
        return LabelledLists.Select(names => new Mapping(
            [.. List(names.Labels).Zip(List(names.Values), (label, value) => new Field((label as Words)?.Text ?? "", _file, value))]));
    }
}

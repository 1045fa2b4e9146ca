using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gainsmith.Formats.Schemas;

/// <summary>The fields of a JSON object, in their order. Each row both writes its field and describes it.</summary>
internal sealed class FieldTable<T> : IEnumerable
{
    private readonly List<Row> _rows = [];

    /// <summary>Adds a field. With <paramref name="when"/>, it is left out unless that holds.</summary>
    public void Add<TValue>(
        string name, string meaning, Shape<TValue> shape, Func<T, TValue> get, Func<T, bool>? when = null) =>
        _rows.Add(new(name, meaning, shape.Describe, (json, owner) => shape.Write(json, get(owner)), when));

    public void Add(FieldTable<T> part) => _rows.AddRange(part._rows);

    /// <summary>Writes the fields alone, so that the caller can add more to the object.</summary>
    public void Write(Utf8JsonWriter json, T owner)
    {
        foreach (var row in _rows)
        {
            if (row.When?.Invoke(owner) == false)
                continue;
            json.WritePropertyName(row.Name);
            row.Write(json, owner);
        }
    }

    public JsonObject Describe() => Schema.Fields(
        [.. _rows.Select(row => new SchemaField(row.Name, row.Meaning, row.Describe(), Required: row.When is null))]);

    IEnumerator IEnumerable.GetEnumerator() => _rows.GetEnumerator();

    private sealed record Row(
        string Name, string Meaning, Func<JsonObject> Describe, Action<Utf8JsonWriter, T> Write, Func<T, bool>? When);
}

using System.Text.Json.Nodes;

namespace Gainsmith.Formats.Schemas;

/// <summary>Builds JSON Schema, in the forms that generators of clients understand.</summary>
internal static class Schema
{
    public static JsonObject Of(string type, string? format = null) =>
        format is null ? new() { ["type"] = type } : new() { ["type"] = type, ["format"] = format };

    public static JsonObject Words(IEnumerable<string> words) => Of("string").With("enum", Texts(words));

    public static JsonObject ListOf(JsonObject item) => Of("array").With("items", item);

    public static JsonObject MapOf(JsonObject value) => Of("object").With("additionalProperties", value);

    /// <summary>A schema of the OpenAPI document, whose name becomes that of a generated type.</summary>
    public static JsonObject Named(string name) => new() { ["$ref"] = $"#/components/schemas/{name}" };

    /// <summary>
    /// An optional field may also be null. A generated client would otherwise send, or read, 0 in its place.
    /// </summary>
    public static JsonObject Fields(params SchemaField[] fields)
    {
        var schema = Of("object");
        if (fields.Any(field => field.Required))
            schema["required"] = Texts(fields.Where(field => field.Required).Select(field => field.Name));
        return schema.With("properties", Map(fields.Select(field =>
            (field.Name, (field.Required ? field.Type : field.Type.OrNull()).With("description", field.Meaning)))));
    }

    public static JsonObject OrNull(this JsonObject schema)
    {
        if (schema.ContainsKey("$ref"))
            return new() { ["oneOf"] = new JsonArray(schema, Of("null")) };
        if (schema["type"] is not JsonValue type)
            return schema;
        schema["enum"]?.AsArray().Add(null);
        return schema.With("type", Texts([(string)type!, "null"]));
    }

    public static JsonObject With(this JsonObject schema, string keyword, JsonNode value)
    {
        schema[keyword] = value;
        return schema;
    }

    public static JsonObject Map(IEnumerable<(string Name, JsonObject Value)> entries) =>
        new(entries.Select(entry => KeyValuePair.Create<string, JsonNode?>(entry.Name, entry.Value)));

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);
}

internal sealed record SchemaField(string Name, string Meaning, JsonObject Type, bool Required = false);

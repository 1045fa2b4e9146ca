using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Formats.Schemas.Schema;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>The parts of the schema and of the manual that come from the table of keys.</summary>
internal static partial class KeyDocuments
{
    private static readonly JsonSerializerOptions Indented =
        new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Schema(string current)
    {
        var schema = JsonNode.Parse(current)!;
        schema["properties"] = Properties(Keys.All.Where(key => !key.PerModel));
        schema["$defs"]!["plant"]!["properties"] = Properties(Keys.All.Where(key => key.PerModel));
        return schema.ToJsonString(Indented) + "\n";
    }

    public static string Manual(string current) => Table().Replace(current, table => table.Groups[1].Value + string.Concat(
        from key in Keys.All
        let names = string.Join(", ", key.OtherNames.Prepend(key.Name).Select(name => $"`{name}`"))
        select $"| {names} | {KeySchema.Described(key)} | {key.DefaultText} | {(key.PerModel ? "yes" : "")} |\n"));

    private static JsonObject Properties(IEnumerable<Key> keys) =>
        Map(from key in keys from name in key.OtherNames.Prepend(key.Name) select (name, Property(key)));

    private static JsonObject Property(Key key)
    {
        var property = KeySchema.TypeOf(key, definition => new() { ["$ref"] = $"#/$defs/{definition}" });
        property.Insert(0, "description", KeySchema.Described(key));
        return property;
    }

    [GeneratedRegex(@"(\| key \| meaning \| default \| per model \|\n.*\n)(\|.*\n)*")]
    private static partial Regex Table();
}

using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Numerics.Problems;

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
        select $"| {names} | {Described(key)} | {key.DefaultText} | {(key.PerModel ? "yes" : "")} |\n"));

    private static JsonObject Properties(IEnumerable<Key> keys) =>
        new(from key in keys from name in key.OtherNames.Prepend(key.Name) select KeyValuePair.Create<string, JsonNode?>(name, Property(key)));

    private static JsonObject Property(Key key)
    {
        var (word, value) = key switch
        {
            MatrixKey { Shorthand: Shorthand.Mask } => Reference("mask"),
            MatrixKey matrix => Reference(matrix.HasGaps ? "matrixWithGaps" : "matrix"),
            PolynomialsKey => Reference("polynomials"),
            NamesKey => Reference("names"),
            ChoiceKey choice => ("enum", new JsonArray([.. choice.Words.Select(word => JsonValue.Create(word))])),
            Key<double> => Reference("amount"),
            Key<string?> => ("type", "string"),
            _ => Reference(key.Name),
        };
        return new() { ["description"] = Described(key), [word] = value };
    }

    private static (string, JsonNode) Reference(string definition) => ("$ref", $"#/$defs/{definition}");

    private static string Described(Key key) => key.Meaning + (key as MatrixKey)?.Shorthand switch
    {
        Shorthand.Fill => " A number fills it.",
        Shorthand.Diagonal => " A number is a multiple of I, and a vector the diagonal.",
        Shorthand.Outer => " A number is a multiple of I, and a vector one initial state.",
        Shorthand.Mask => " The word diagonal stands for I.",
        _ => "",
    };

    [GeneratedRegex(@"(\| key \| meaning \| default \| per model \|\n.*\n)(\|.*\n)*")]
    private static partial Regex Table();
}

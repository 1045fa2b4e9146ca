using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Export;

/// <summary>A <see cref="ProblemJson"/> file for people: a line for each key and row, and diagonal weights as lists.</summary>
internal static class ProblemText
{
    private static readonly JavaScriptEncoder Letters = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    public static string Of(Problem problem, string description)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new() { Encoder = Letters }))
            ProblemJson.Write(json, problem);
        using var document = JsonDocument.Parse(bytes.WrittenMemory);
        string note = $"\"description\": \"{JsonEncodedText.Encode(description, Letters)}\"";
        return Lines('{', Members(document.RootElement, "").Prepend(note), '}', "") + "\n";
    }

    private static IEnumerable<string> Members(JsonElement value, string indent) => value.EnumerateObject().Select(member =>
        $"\"{member.Name}\": " + (Keys.Matrix(member.Name) is { Shorthand: Shorthand.Diagonal } && IsDiagonal(member.Value)
            ? Row(member.Value.EnumerateArray().Select((row, i) => row[i]))
            : Text(member.Value, indent + "  ")));

    private static string Text(JsonElement value, string indent) => value.ValueKind switch
    {
        JsonValueKind.Object => Lines('{', Members(value, indent), '}', indent),
        JsonValueKind.Array when value.GetArrayLength() == 1 => $"[{Text(value[0], indent)}]",
        JsonValueKind.Array when value.GetArrayLength() > 0 && value[0].ValueKind is JsonValueKind.Array or JsonValueKind.Object =>
            Lines('[', value.EnumerateArray().Select(item => Text(item, indent + "  ")), ']', indent),
        JsonValueKind.Array => Row(value.EnumerateArray()),
        _ => value.GetRawText(),
    };

    private static bool IsDiagonal(JsonElement matrix) =>
        matrix.ValueKind == JsonValueKind.Array && matrix.EnumerateArray().Index().All(
            row => row.Item.EnumerateArray().Index().All(entry => entry.Index == row.Index || entry.Item.GetDouble() == 0));

    private static string Row(IEnumerable<JsonElement> items) =>
        $"[{string.Join(", ", items.Select(item => item.GetRawText()))}]";

    private static string Lines(char open, IEnumerable<string> items, char close, string indent) =>
        $"{open}\n{string.Join(",\n", items.Select(item => $"{indent}  {item}"))}\n{indent}{close}";
}

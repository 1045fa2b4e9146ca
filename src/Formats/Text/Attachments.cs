using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Text;

/// <summary>Inputs that come with a client's request, and are read in place of the files of those names.</summary>
/// <remarks>
/// A string is the text of a file, and an object is a problem. In that, <c>{"$shape": [2, 3], "$doubles": BASE64}</c>
/// is an array of little-endian doubles, column by column, which is exact and needs no parsing.
/// </remarks>
internal static class Attachments
{
    /// <summary>An object of names and inputs while a request runs. A process runs one at a time.</summary>
    public static JsonElement? Current { get; set; }

    public static byte[]? Text(string name) =>
        Named(name) is { ValueKind: JsonValueKind.String } text ? Encoding.UTF8.GetBytes(text.GetString()!) : null;

    public static Value? Problem(string name, Budget budget) =>
        Named(name) is { ValueKind: JsonValueKind.Object } problem ? ValueOf(problem, name, new(name), budget) : null;

    public static bool Has(string name) => Named(name) is not null;

    private static JsonElement? Named(string name) =>
        Current is { } inputs && inputs.TryGetProperty(name, out var input) ? input : null;

    private static Value ValueOf(JsonElement json, string key, Place place, Budget budget) => json.ValueKind switch
    {
        JsonValueKind.Object when json.TryGetProperty("$doubles", out var doubles) =>
            Unpacked(json.GetProperty("$shape"), doubles, key, place, budget),
        JsonValueKind.Object => new Mapping([.. json.EnumerateObject()
            .Select(field => new Field(field.Name, place, ValueOf(field.Value, field.Name, place, budget)))]),
        JsonValueKind.Array => ListOf(json, key, place, budget),
        JsonValueKind.Number => Numbers.Scalar(json.GetDouble()),
        JsonValueKind.String => new Words(json.GetString()!),
        JsonValueKind.Null => new Nothing(),
        _ => new Words(json.GetRawText()),
    };

    private static Value ListOf(JsonElement json, string key, Place place, Budget budget)
    {
        var list = new ListBuilder(key, place, budget);
        foreach (var item in json.EnumerateArray())
        {
            if (item.ValueKind is JsonValueKind.Number or JsonValueKind.Null)
                list.Add(item.ValueKind == JsonValueKind.Null ? double.NaN : item.GetDouble());
            else
                list.Add(ValueOf(item, key, place, budget));
        }
        return list.Build();
    }

    private static Numbers Unpacked(JsonElement shape, JsonElement doubles, string key, Place place, Budget budget)
    {
        int rank = shape.GetArrayLength();
        int rows = rank == 2 ? shape[0].GetInt32() : 1, columns = rank > 0 ? shape[rank - 1].GetInt32() : 1;
        double[] entries = budget.Allocate(rows, columns, place, key);
        byte[] bytes = doubles.GetBytesFromBase64();
        if (rank > 2 || bytes.Length != sizeof(double) * entries.Length)
            throw place.KeyError(UserText.Plain(key), "does not have the entries that its shape needs.");
        bytes.CopyTo(MemoryMarshal.AsBytes(entries.AsSpan()));
        return new(rows, columns, entries) { Rank = rank };
    }
}

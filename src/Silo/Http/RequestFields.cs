using System.Text.Json;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Silo.Http;

/// <summary>An object of a request. Its keys match in any letter case, with or without hyphens; an unknown one is refused.</summary>
internal sealed class RequestFields
{
    private readonly OrderedDictionary<string, JsonElement> _values = [];
    private readonly string _prefix;

    /// <param name="value">The object; null stands for an empty one.</param>
    /// <param name="path">Its key in the request; empty for the request itself.</param>
    /// <param name="known">The keys that it may have.</param>
    public RequestFields(JsonElement? value, string path, params string[] known)
    {
        _prefix = path.Length > 0 ? path + "." : "";
        if (value is not { } json)
            return;
        if (json.ValueKind != JsonValueKind.Object)
            throw new InvalidProblemException($"{(path.Length > 0 ? path : "The request")} must be an object.");
        foreach (var property in json.EnumerateObject())
        {
            string plain = property.Name.Replace("-", "", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal);
            string key = Array.Find(known, key => key.Equals(plain, StringComparison.OrdinalIgnoreCase))
                ?? throw new InvalidProblemException($"{_prefix}{Shorten(property.Name)} is not known here. The keys are {string.Join(", ", known)}.");
            if (property.Value.ValueKind != JsonValueKind.Null && !_values.TryAdd(key, property.Value))
                throw new InvalidProblemException($"{_prefix}{key} is given twice.");
        }
    }

    /// <summary>In the order of the request.</summary>
    public IEnumerable<string> Keys => _values.Keys;

    public JsonElement? this[string key] => _values.TryGetValue(key, out var value) ? value : null;

    public double? Number(string key) => this[key] is not { } value ? null
        : value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number) ? number
        : throw Bad(key, "a number");

    public long? Whole(string key) => this[key] is not { } value ? null
        : value.ValueKind == JsonValueKind.Number && value.TryGetDecimal(out decimal number) && decimal.IsInteger(number) && number is >= long.MinValue and <= long.MaxValue ? (long)number
        : throw Bad(key, "a whole number");

    public int? Count(string key) => Whole(key) is not { } number ? null
        : number is >= int.MinValue and <= int.MaxValue ? (int)number
        : throw new InvalidProblemException($"{_prefix}{key} is {number}, which is out of range.");

    public bool? Switch(string key) => this[key] is not { } value ? null
        : value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean()
        : throw Bad(key, "true or false");

    public JsonElement[] List(string key) => this[key] is not { } value ? []
        : value.ValueKind == JsonValueKind.Array && value.GetArrayLength() is > 0 and <= Limits.Points ? [.. value.EnumerateArray()]
        : throw Bad(key, $"a list of 1 to {Limits.Points:N0} items");

    /// <summary>One text, or a list of them.</summary>
    public string[] Texts(string key) =>
        [.. (this[key] is { ValueKind: not JsonValueKind.Array } one ? [one] : List(key))
            .Select(item => item.ValueKind == JsonValueKind.String ? item.GetString()! : throw Bad(key, "text"))];

    public T? Choice<T>(string key) where T : struct, Enum => Texts(key) switch
    {
        [] => null,
        [string text] => Member<T>(key, text),
        _ => throw Bad(key, "one word"),
    };

    public T Member<T>(string key, string text) where T : struct, Enum
    {
        foreach (var member in Enum.GetValues<T>())
        {
            if (text.Replace("-", "", StringComparison.Ordinal).Equals(member.ToString(), StringComparison.OrdinalIgnoreCase))
                return member;
        }
        throw Bad(key, "one of " + string.Join(", ", Enum.GetNames<T>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName)));
    }

    public InvalidProblemException Bad(string key, string allowed) => InvalidProblemException.OfKey(_prefix + key, $"is {Shorten(_values[key].GetRawText())}, but it must be {allowed}.");

    private static string Shorten(string text) => text.Length > 60 ? text[..60] + "…" : text;
}

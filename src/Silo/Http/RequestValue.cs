using System.Text.Json;
using System.Text.Json.Nodes;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo.Http;

/// <summary>
/// A key that a request may have: what the OpenAPI document says of it, and what its value does to the job.
/// </summary>
internal sealed record RequestField(string Name, string Meaning, JsonObject Type, Func<Job, RequestValue, Job> Apply);

/// <summary>A value of a request, taken as the type that its key needs.</summary>
/// <param name="Key">Its whole key, such as <c>options.starts</c>; empty for the request itself.</param>
/// <param name="Json">The value.</param>
/// <param name="Meter">What counts the parts of the job that can be many or large.</param>
internal sealed record RequestValue(string Key, JsonSlice Json, JobMeter Meter)
{
    private const int Shown = 60;

    /// <summary>The fields of an object, in its order, without those that are null or an empty list.</summary>
    /// <remarks>Keys match in any letter case, with or without hyphens; an unknown one is refused.</remarks>
    public List<(RequestField Field, RequestValue Value)> Fields(RequestField[] known)
    {
        if (Json.Kind != JsonTokenType.StartObject)
            throw new InvalidProblemException($"{(Key.Length > 0 ? Key : "The request")} must be an object.");
        string prefix = Key.Length > 0 ? Key + "." : "";
        List<(RequestField Field, RequestValue Value)> given = [];
        foreach (var (name, value) in Json.Children())
        {
            string plain = name.Replace("-", "", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal);
            var field = Array.Find(known, field => field.Name.Equals(plain, StringComparison.OrdinalIgnoreCase))
                ?? throw new InvalidProblemException(
                    $"{prefix}{Shorten(name)} is not known here. "
                    + $"The keys are {string.Join(", ", known.Select(field => field.Name))}.");
            if (value.Kind == JsonTokenType.Null || value.IsEmptyList)
                continue;
            if (given.Exists(other => other.Field == field))
                throw new InvalidProblemException($"{prefix}{field.Name} is given twice.");
            given.Add((field, new(prefix + field.Name, value, Meter)));
        }
        return given;
    }

    public static IEnumerable<string> WordsOf<T>() where T : struct, Enum =>
        Enum.GetNames<T>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName);

    public double Number() => Json.Number ?? throw Bad("a number");

    public long Whole() =>
        Json.Exact is >= long.MinValue and <= long.MaxValue and decimal number && decimal.IsInteger(number)
            ? (long)number
            : throw Bad("a whole number");

    public int Count() => Whole() is >= int.MinValue and <= int.MaxValue and var number
        ? (int)number
        : throw new InvalidProblemException($"{Key} is {Whole()}, which is out of range.");

    public bool Switch() => Json.Kind is JsonTokenType.True or JsonTokenType.False
        ? Json.Kind == JsonTokenType.True
        : throw Bad("true or false");

    public IEnumerable<JsonSlice> List()
    {
        InvalidProblemException NoList() => Bad($"a list of at most {Limits.Points:N0} items");
        return Json.Kind == JsonTokenType.StartArray
            ? Json.Children().Select((item, i) => i < Limits.Points ? item.Value : throw NoList())
            : throw NoList();
    }

    public IEnumerable<JsonSlice> OneOrList() => Json.Kind == JsonTokenType.StartArray ? List() : [Json];

    public IEnumerable<string> Texts() => OneOrList().Select(item => item.Text ?? throw Bad("text"));

    public T Choice<T>() where T : struct, Enum =>
        Texts().Take(2).ToArray() is [string text] ? Member<T>(text) : throw Bad("one word");

    public T Member<T>(string text) where T : struct, Enum
    {
        foreach (var member in Enum.GetValues<T>())
        {
            if (text.Replace("-", "", StringComparison.Ordinal)
                .Equals(member.ToString(), StringComparison.OrdinalIgnoreCase))
                return member;
        }
        throw Bad("one of " + string.Join(", ", WordsOf<T>()));
    }

    public InvalidProblemException Bad(string allowed)
    {
        var start = new JsonSlice(Json.Bytes[..Math.Min(Json.Bytes.Length, 4 * Shown)]);
        return InvalidProblemException.OfKey(Key, $"is {Shorten(start.ToString())}, but it must be {allowed}.");
    }

    private static string Shorten(string text) => text.Length > Shown ? text[..Shown] + "…" : text;
}

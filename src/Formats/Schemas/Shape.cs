using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gainsmith.Formats.Schemas;

/// <summary>
/// How a value is written as JSON, together with the schema of what is written, so that the two cannot part.
/// </summary>
/// <remarks>The schema is made on demand, since a command that prints a result has no use for it.</remarks>
internal sealed record Shape<T>(Func<JsonObject> Describe, Action<Utf8JsonWriter, T> Write);

/// <summary>The shapes of plain values. Numbers read back exactly; one that is absent or not finite is null.</summary>
internal static class Shape
{
    public static readonly Shape<string> Text = new(() => Schema.Of("string"), (json, text) => json.WriteStringValue(text));

    public static readonly Shape<string?> TextOrNull =
        new(() => Text.Describe().OrNull(), (json, text) => json.WriteStringValue(text));

    public static readonly Shape<IEnumerable<string>> Texts = ListOf(Text);

    public static readonly Shape<int> Count =
        new(() => Schema.Of("integer"), (json, count) => json.WriteNumberValue(count));

    public static readonly Shape<long> Whole =
        new(() => Schema.Of("integer", "int64"), (json, whole) => json.WriteNumberValue(whole));

    /// <summary>For a number that is always finite.</summary>
    public static readonly Shape<double> Number = new(() => Schema.Of("number"), WriteNumber);

    public static readonly Shape<double?> NumberOrNull =
        new(() => Number.Describe().OrNull(), (json, number) => WriteNumber(json, number ?? double.NaN));

    public static readonly Shape<bool?> Flag = new(() => Schema.Of("boolean").OrNull(), WriteFlag);

    public static Shape<T> Word<T>(Func<T, string> spell) where T : struct, Enum =>
        new(() => Schema.Words(Enum.GetValues<T>().Select(spell)), (json, value) => json.WriteStringValue(spell(value)));

    public static Shape<IEnumerable<T>> ListOf<T>(Shape<T> item) =>
        new(() => Schema.ListOf(item.Describe()), (json, items) =>
        {
            json.WriteStartArray();
            foreach (T value in items)
                item.Write(json, value);
            json.WriteEndArray();
        });

    public static Shape<IEnumerable<(string, T)>> MapOf<T>(Shape<T> item) =>
        new(() => Schema.MapOf(item.Describe()), (json, items) =>
        {
            json.WriteStartObject();
            foreach (var (name, value) in items)
            {
                json.WritePropertyName(name);
                item.Write(json, value);
            }
            json.WriteEndObject();
        });

    public static Shape<T?> OrNull<T>(Shape<T> shape) where T : class =>
        new(() => shape.Describe().OrNull(), (json, value) =>
        {
            if (value is null)
                json.WriteNullValue();
            else
                shape.Write(json, value);
        });

    public static Shape<T> Object<T>(FieldTable<T> fields) => new(fields.Describe, (json, value) =>
    {
        json.WriteStartObject();
        fields.Write(json, value);
        json.WriteEndObject();
    });

    private static void WriteFlag(Utf8JsonWriter json, bool? flag)
    {
        if (flag is { } value)
            json.WriteBooleanValue(value);
        else
            json.WriteNullValue();
    }

    private static void WriteNumber(Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value == 0 ? 0.0 : value); // A negated gain would show its zeros as -0.
        else
            json.WriteNullValue();
    }
}

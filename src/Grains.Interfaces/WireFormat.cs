using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Interfaces;

/// <summary>
/// The one form in which jobs, work, checkpoints and rows travel and are stored: JSON that reads back bit for bit.
/// What is stored has its shape from <see cref="StoredShapes"/>. A reader gives a field that is missing its default and skips one that it does not know.
/// </summary>
internal static class WireFormat
{
    /// <summary>The latest format. It rises with any change that an earlier version must not overlook, such as a new key.</summary>
    private const int LatestFormat = 2;

    // Reflection, since generated readers replace the default of a missing init-only property with null.
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase), new MatrixConverter(), new ComplexConverter() },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { DropComputedProperties, StoredShapes.Apply } },
    };

    public static byte[] Write(object value) => JsonSerializer.SerializeToUtf8Bytes(value, value.GetType(), Options);

    public static void Write(Stream stream, object value) => JsonSerializer.Serialize(stream, value, value.GetType(), Options);

    public static void Write<T>(Utf8JsonWriter json, T value) => JsonSerializer.Serialize(json, value, Options);

    public static T Read<T>(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException($"A {typeof(T).Name} cannot be null.");

    /// <summary>A value as it is stored: <c>{"format": 1, "value": …}</c>.</summary>
    /// <remarks>
    /// It has the earliest format that holds it. So a job keeps its bytes from version to version, and a client that
    /// repeats a request across an upgrade is recognized.
    /// </remarks>
    public static byte[] WriteRecord<T>(T value, int format = 1) =>
        Write(new Record<T>(value is Job job ? job.Format() : format, value));

    /// <exception cref="InvalidDataException">The record is damaged, or from a later version.</exception>
    public static T ReadRecord<T>(ReadOnlySpan<byte> json, string name = "The record")
    {
        try
        {
            var reader = new Utf8JsonReader(json);
            RequireFormat(ref reader, name);
            return Read<Record<T>>(json).Value ?? throw new JsonException("It is empty.");
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            throw new InvalidDataException($"{name} cannot be read. {exception.Message}", exception);
        }
    }

    /// <summary>
    /// Reads the first field of a record's value from the beginning of its bytes; null where they do not hold it.
    /// </summary>
    /// <exception cref="InvalidDataException">The record is from a later version.</exception>
    public static T? ReadFirstField<T>(ReadOnlySpan<byte> beginning, string field, string name) where T : class
    {
        try
        {
            var reader = new Utf8JsonReader(beginning, isFinalBlock: false, default);
            RequireFormat(ref reader, name);
            bool found = reader.Read() && reader.Read() && reader.Read() && reader.ValueTextEquals(field);
            return found ? JsonSerializer.Deserialize<T>(ref reader, Options) : null;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static void RequireFormat(ref Utf8JsonReader reader, string name)
    {
        if (!(reader.Read() && reader.Read() && reader.ValueTextEquals("format"u8) && reader.Read() && reader.TryGetInt32(out int format)))
            throw new JsonException("It does not begin with its format.");
        if (format > LatestFormat)
            throw new InvalidDataException($"{name} has format {format}, but this version of Gainsmith reads those up to {LatestFormat}.");
    }

    private static void DropComputedProperties(JsonTypeInfo type)
    {
        for (int i = type.Properties.Count - 1; i >= 0; i--)
        {
            if (type.Properties[i] is { Set: null, AssociatedParameter: null })
                type.Properties.RemoveAt(i);
        }
    }

    private sealed record Record<T>([property: JsonPropertyName("format")] int Format, [property: JsonPropertyName("value")] T? Value);
}

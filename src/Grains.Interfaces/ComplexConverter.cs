using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Gainsmith.Grains.Interfaces;

/// <summary>A complex number as <c>[re, im]</c>.</summary>
internal sealed class ComplexConverter : JsonConverter<Complex>
{
    public override void Write(Utf8JsonWriter writer, Complex value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize<double[]>(writer, [value.Real, value.Imaginary], options);

    public override Complex Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<double[]>(ref reader, options) is [double re, double im]
            ? new(re, im)
            : throw new JsonException("A complex number must be a pair.");
}

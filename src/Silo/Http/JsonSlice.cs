using System.Text;
using System.Text.Json;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Silo.Http;

/// <summary>A JSON value as its bytes, which is taken apart only as far as it is read.</summary>
/// <remarks>
/// A <see cref="JsonDocument"/> would index it all, at 12 bytes for each number of a matrix, in a buffer that doubles.
/// </remarks>
internal readonly record struct JsonSlice(ReadOnlyMemory<byte> Bytes)
{
    private static readonly JsonReaderOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = Limits.NestingDepth + 2,
    };

    public JsonTokenType Kind => First().TokenType;

    public bool IsEmptyList =>
        First() is { TokenType: JsonTokenType.StartArray } list && list.Read() && list.TokenType == JsonTokenType.EndArray;

    /// <summary>Null for anything but a finite number.</summary>
    public double? Number =>
        First() is { TokenType: JsonTokenType.Number } token && token.TryGetDouble(out double number)
            && double.IsFinite(number) ? number : null;

    public decimal? Exact =>
        First() is { TokenType: JsonTokenType.Number } token && token.TryGetDecimal(out decimal number) ? number : null;

    public string? Text => First() is { TokenType: JsonTokenType.String } token ? TextOf(token) : null;

    /// <summary>Checks the syntax of a whole body.</summary>
    /// <param name="body">The body.</param>
    /// <param name="longestToken">The most bytes of one text, since decoding and splitting it takes many times as
    /// many.</param>
    public static JsonSlice Parse(ReadOnlyMemory<byte> body, long longestToken)
    {
        body = body.Span.StartsWith(Encoding.UTF8.Preamble) ? body[Encoding.UTF8.Preamble.Length..] : body;
        try
        {
            for (var reader = new Utf8JsonReader(body.Span, Options); reader.Read();)
            {
                if (reader.ValueSpan.Length <= longestToken)
                    continue;
                throw new JobRefusedException(Refusal.TooLarge,
                    $"The text at byte {reader.TokenStartIndex + 1} is longer than "
                    + $"{longestToken >> 20} MB, which is all that --max-job-size allows for one. "
                    + "Write a large matrix as a list of rows.");
            }
            return new(body);
        }
        catch (JsonException fault)
        {
            throw new JobRefusedException(
                Refusal.Malformed,
                $"The body is not valid JSON at line {fault.LineNumber + 1}, byte {fault.BytePositionInLine + 1}.");
        }
    }

    /// <summary>The members of an object, or the items of a list, whose names are empty.</summary>
    public IEnumerable<(string Name, JsonSlice Value)> Children()
    {
        for (var at = new Position((int)First().BytesConsumed, First().CurrentState); Next(ref at) is { } child;)
            yield return child;
    }

    public override string ToString() => Encoding.UTF8.GetString(Bytes.Span);

    private static string TextOf(Utf8JsonReader token)
    {
        try
        {
            return token.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw new JobRefusedException(Refusal.Malformed, "The body holds text that is not valid UTF-8.");
        }
    }

    private Utf8JsonReader First()
    {
        var reader = new Utf8JsonReader(Bytes.Span, Options);
        reader.Read();
        return reader;
    }

    private (string, JsonSlice)? Next(ref Position at)
    {
        var rest = Bytes[at.Offset..];
        var reader = new Utf8JsonReader(rest.Span, isFinalBlock: true, at.State);
        if (!reader.Read() || reader.TokenType is JsonTokenType.EndArray or JsonTokenType.EndObject)
            return null;
        string name = "";
        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            name = TextOf(reader);
            reader.Read();
        }
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        at = new(at.Offset + (int)reader.BytesConsumed, reader.CurrentState);
        return (name, new(rest[start..(int)reader.BytesConsumed]));
    }

    private readonly record struct Position(int Offset, JsonReaderState State);
}

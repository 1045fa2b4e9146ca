using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Gainsmith.Client.Output;

/// <summary>Writes JSON values a line each. A line goes out in one piece, so that a reader never sees half of it.</summary>
internal sealed class JsonLineWriter : IDisposable
{
    private readonly Stream _stream;
    private readonly ArrayBufferWriter<byte> _line = new(4096);
    private readonly Utf8JsonWriter _json;

    public JsonLineWriter(Stream stream)
    {
        _stream = stream;
        // Letters of any alphabet stay readable; control characters are still escaped.
        _json = new Utf8JsonWriter(_line, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    public void Write(Action<Utf8JsonWriter> value, ReadOnlySpan<byte> prefix = default)
    {
        _line.ResetWrittenCount();
        _line.Write(prefix);
        _json.Reset();
        value(_json);
        _json.Flush();
        _line.Write("\n"u8);
        _stream.Write(_line.WrittenSpan);
        _stream.Flush();
    }

    public void Dispose() => _json.Dispose();
}

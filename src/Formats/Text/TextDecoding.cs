using System.Text;
using System.Text.Unicode;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Text;

/// <summary>The one place where bytes become text: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.</summary>
internal static class TextDecoding
{
    /// <summary>The text as UTF-8, with no copy where it already is.</summary>
    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> bytes, Place place, Action<string>? notice)
    {
        if (WideEncoding(bytes.Span) is { } wide)
        {
            try
            {
                bytes = Encoding.UTF8.GetBytes(wide.GetString(bytes.Span));
            }
            catch (DecoderFallbackException error)
            {
                throw place.Error($"the file starts as {wide.WebName.ToUpperInvariant()} text, but is damaged or cut short.", error);
            }
        }

        while (bytes.Span.StartsWith(Encoding.UTF8.Preamble))
            bytes = bytes[3..];

        // DOS programs end a file with Ctrl-Z, and some writers pad it.
        bytes = bytes[..bytes.Span.TrimEnd("\0\u001a"u8).Length];
        if (bytes.Span.Contains((byte)0))
            throw place.Error("this is neither text nor a MAT or NumPy file.");
        if (Utf8.IsValid(bytes.Span))
            return bytes;
        notice?.Invoke(place.Say("not UTF-8, so letters outside ASCII are read as Windows-1252. Save it as UTF-8 if names look wrong."));
        return Encoding.UTF8.GetBytes(WithLegacyBytes(bytes.Span));
    }

    /// <summary>UTF-8 as a string whose lines end in a line feed.</summary>
    public static string ToLines(ReadOnlyMemory<byte> utf8) =>
        Encoding.UTF8.GetString(utf8.Span).Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>Keeps what is valid UTF-8, since a file that was edited with two programs holds both.</summary>
    private static string WithLegacyBytes(ReadOnlySpan<byte> bytes)
    {
        var legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        var text = new char[bytes.Length];
        int length = 0;
        while (!bytes.IsEmpty)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            int stray = Math.Min(1, bytes.Length - read);
            length += written + legacy.GetChars(bytes.Slice(read, stray), text.AsSpan(length + written));
            bytes = bytes[(read + stray)..];
        }

        return new(text, 0, length);
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => new UTF32Encoding(bigEndian: false, false, true),
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, false, true),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, false, true),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(bigEndian: true, false, true),
        _ => null,
    };
}

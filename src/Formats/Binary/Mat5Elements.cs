using System.Text;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Binary;

/// <summary>The types of element in a level 5 MAT file, from MathWorks' "MAT-File Format".</summary>
internal enum Mat5Type
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>The classes of array. Those from <see cref="Sparse"/> to <see cref="UInt64"/> are numeric.</summary>
internal enum Mat5Class
{
    Cell = 1,
    Struct = 2,
    Object = 3,
    Char = 4,
    Sparse = 5,
    Double = 6,
    UInt32 = 13,
    UInt64 = 15,
    Function = 16,
    Opaque = 17,
}

/// <summary>Walks through tagged elements.</summary>
internal sealed class Mat5Elements(ReadOnlyMemory<byte> bytes, bool bigEndian, Place file)
{
    public const int TagBytes = 8;

    public int Remaining => bytes.Length;

    public (Mat5Type Type, ReadOnlyMemory<byte> Data) Next()
    {
        Require(bytes.Length >= TagBytes);
        var tag = new StoredNumbers(bytes, new('u', 4, bigEndian));

        // Up to four bytes of data may share the eight of their tag.
        bool isSmall = tag[0] > 0xFFFF;
        var (type, start, length) = isSmall ? ((Mat5Type)((uint)tag[0] & 0xFFFF), 4, (uint)tag[0] >> 16) : ((Mat5Type)tag[0], TagBytes, (uint)tag[1]);
        Require(length <= (isSmall ? 4 : bytes.Length - start));
        var data = bytes.Slice(start, (int)length);
        int end = start + data.Length;
        bytes = bytes[Math.Min(bytes.Length, type == Mat5Type.Compressed ? end : (end + 7) & ~7)..];
        return (type, data);
    }

    public ReadOnlyMemory<byte> NextArray()
    {
        var (type, data) = Next();
        Require(type == Mat5Type.Matrix);
        return data;
    }

    public StoredNumbers NextNumbers() => AsNumbers(Next());

    public string NextName() => NameOf(Next().Data.Span);

    public static string NameOf(ReadOnlySpan<byte> padded) =>
        Encoding.UTF8.GetString(padded[..Math.Min(256, padded.IndexOf((byte)0) is >= 0 and var end ? end : padded.Length)]);

    public StoredNumbers AsNumbers((Mat5Type Type, ReadOnlyMemory<byte> Data) element)
    {
        var (kind, size) = element.Type switch
        {
            Mat5Type.Int8 => ('i', 1),
            Mat5Type.UInt8 => ('u', 1),
            Mat5Type.Int16 => ('i', 2),
            Mat5Type.UInt16 or Mat5Type.Utf16 => ('u', 2),
            Mat5Type.Int32 => ('i', 4),
            Mat5Type.UInt32 or Mat5Type.Utf32 => ('u', 4),
            Mat5Type.Single => ('f', 4),
            Mat5Type.Double => ('f', 8),
            Mat5Type.Int64 => ('i', 8),
            Mat5Type.UInt64 => ('u', 8),
            _ => ('?', 0),
        };
        Require(size > 0);
        return new(element.Data, new(kind, size, bigEndian));
    }

    public void Require(bool holds)
    {
        if (!holds)
            throw file.Error("the MAT file is damaged or cut short.");
    }
}

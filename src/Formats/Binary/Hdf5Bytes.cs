namespace Gainsmith.Formats.Binary;

/// <summary>Walks through a part of an HDF5 file, and never past its end.</summary>
internal sealed class Hdf5Bytes(ReadOnlyMemory<byte> bytes)
{
    public int Remaining => bytes.Length;

    public static void Require(bool holds, string fault)
    {
        if (!holds)
            throw new InvalidDataException(fault);
    }

    public Hdf5Bytes Take(double count) => new(Slice(count));

    public Hdf5Bytes Skip(double count)
    {
        Slice(count);
        return this;
    }

    /// <summary>An unsigned little-endian number of up to 8 bytes.</summary>
    public ulong Number(int size) => new NumberType('u', size, false).Bits(Slice(size).Span, 0);

    public bool TrySkip(ReadOnlySpan<byte> signature)
    {
        bool matches = bytes.Span.StartsWith(signature);
        Skip(matches ? signature.Length : 0);
        return matches;
    }

    public Hdf5Bytes Expect(ReadOnlySpan<byte> signature)
    {
        Require(TrySkip(signature), "an address points at something else");
        return this;
    }

    /// <summary>Passes over a name that ends in a zero, and gives its length with that zero.</summary>
    public int SkipName(bool isPadded)
    {
        int length = bytes.Span.IndexOf((byte)0) + 1;
        Require(length > 0, "a name has no end");
        Skip(isPadded ? Padded(length) : length);
        return length;
    }

    public static double Padded(double length) => 8 * Math.Ceiling(length / 8);

    private ReadOnlyMemory<byte> Slice(double count)
    {
        Require(count >= 0 && count <= bytes.Length, "it declares more data than it holds");
        var taken = bytes[..(int)count];
        bytes = bytes[(int)count..];
        return taken;
    }
}

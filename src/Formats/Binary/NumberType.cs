using System.Buffers.Binary;

namespace Gainsmith.Formats.Binary;

/// <summary>How a binary file stores a number.</summary>
/// <param name="Kind">As NumPy has it: f for floating point, i for signed and u for unsigned.</param>
/// <param name="Size">Its bytes.</param>
/// <param name="BigEndian">Its byte order.</param>
internal readonly record struct NumberType(char Kind, int Size, bool BigEndian)
{
    public bool IsKnown => Kind == 'f' ? Size is 2 or 4 or 8 or 12 or 16 : Size is 1 or 2 or 4 or 8;

    public double Read(ReadOnlySpan<byte> data, int index)
    {
        Span<byte> bytes = stackalloc byte[16];
        bytes.Clear();
        data.Slice(index * Size, Size).CopyTo(bytes);
        if (BigEndian)
            bytes[..Size].Reverse();
        ulong bits = BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        return (Kind, Size) switch
        {
            ('f', 2) => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes),
            ('f', 4) => (double)BinaryPrimitives.ReadSingleLittleEndian(bytes),
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', _) => Extended(bits, BinaryPrimitives.ReadUInt16LittleEndian(bytes[8..])),
            ('i', _) => (double)((long)(bits << (64 - (8 * Size))) >> (64 - (8 * Size))),
            _ => (double)bits,
        };
    }

    /// <summary>An unsigned number with all its bits, which a double cannot hold.</summary>
    public ulong Bits(ReadOnlySpan<byte> data, int index)
    {
        ulong bits = 0;
        for (int k = 0; k < Size; k++)
            bits = (bits << 8) | data[(index * Size) + (BigEndian ? k : Size - 1 - k)];
        return bits;
    }

    /// <summary>The 80-bit long double of x86, whose mantissa shows its leading bit.</summary>
    private static double Extended(ulong mantissa, ushort top)
    {
        int exponent = top & 0x7FFF;
        double size = exponent == 0x7FFF ? (mantissa << 1 == 0 ? double.PositiveInfinity : double.NaN) : Math.ScaleB(mantissa, exponent - 16383 - 63);
        return top > 0x7FFF ? -size : size;
    }
}

using Gainsmith.Numerics.Messages;
using static Gainsmith.Formats.Binary.Hdf5Bytes;

namespace Gainsmith.Formats.Binary;

/// <summary>The types of message in the header of an HDF5 object that a MAT file may have.</summary>
internal enum Hdf5Message
{
    Nil = 0,
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    OldFillValue = 4,
    FillValue = 5,
    Link = 6,
    Layout = 8,
    GroupInfo = 10,
    Filters = 11,
    Attribute = 12,
    Comment = 13,
    OldTime = 14,
    Continuation = 16,
    SymbolTable = 17,
    Time = 18,
    AttributeInfo = 21,
    ReferenceCount = 22,
}

/// <summary>Checks that the data which a message declares lie within it.</summary>
internal static class Hdf5Messages
{
    private enum TypeClass
    {
        Integer = 0,
        Float = 1,
        Text = 3,
        Bits = 4,
        Compound = 6,
        Reference = 7,
        Enumeration = 8,
        VariableLength = 9,
    }

    /// <summary>Gives the number of elements.</summary>
    public static double Dataspace(Hdf5Bytes message)
    {
        var (version, rank, flags, kind) = (message.Number(1), (int)message.Number(1), message.Number(1), message.Number(1));
        message.Skip(version == 1 ? 4 : 0);
        var (sizes, largest) = (message.Take(8 * rank), (flags & 1) == 0 ? null : message.Take(8 * rank));
        Require(flags <= 1, "a size is permuted");
        double count = version == 2 && kind == 2 ? 0 : 1;
        for (int k = 0; k < rank; k++)
        {
            ulong size = sizes.Number(8);
            Require(largest is null || size <= largest.Number(8), "a size is past its own limit");
            count *= size;
        }

        return count;
    }

    /// <summary>Gives the bytes of one element, and whether it is a text that lies in a global heap.</summary>
    public static (double Size, bool IsInHeap) Datatype(Hdf5Bytes message, int depth = 0)
    {
        var (first, bits, size) = (message.Number(1), message.Number(3), message.Number(4));
        var (kind, version, members) = ((TypeClass)(first & 15), first >> 4, (int)(bits & 0xFFFF));
        Require(Enum.IsDefined(kind) && depth <= Limits.NestingDepth, "a type is unknown");
        message.Skip(kind switch { TypeClass.Integer or TypeClass.Bits => 4, TypeClass.Float => 12, _ => 0 });
        double baseSize = kind is TypeClass.Enumeration or TypeClass.VariableLength ? Datatype(message, depth + 1).Size : 0;
        for (int k = 0; kind is TypeClass.Compound or TypeClass.Enumeration && k < members; k++)
        {
            message.SkipName(isPadded: version < 3);
            if (kind == TypeClass.Compound)
                Datatype(message.Skip(version switch { 1 => 32, 2 => 4, _ => (int)(ulong.Log2(size) / 8) + 1 }), depth + 1);
        }

        message.Skip(kind == TypeClass.Enumeration ? members * baseSize : 0);
        return (size, kind == TypeClass.VariableLength && (bits & 15) == 1);
    }

    public static void FillValue(Hdf5Bytes message)
    {
        bool isDefined = message.Number(1) < 3 ? message.Skip(2).Number(1) == 1 : (message.Number(1) & 0x20) != 0;
        if (isDefined)
            message.Skip(message.Number(4));
    }

    /// <summary>Gives its data where they point into a global heap.</summary>
    public static Hdf5Bytes? Attribute(Hdf5Bytes message)
    {
        var (version, flags) = (message.Number(1), message.Number(1));
        var (nameBytes, typeBytes, spaceBytes) = ((int)message.Number(2), message.Number(2), message.Number(2));
        Require(version == 1 || flags == 0, "an attribute shares its parts");
        Require(message.Skip(version == 3 ? 1 : 0).SkipName(isPadded: version == 1) == nameBytes, "a name has the wrong length");
        Hdf5Bytes Part(ulong length)
        {
            var part = message.Take(length);
            message.Skip(version == 1 ? Padded(length) - length : 0);
            return part;
        }

        var (type, space) = (Part(typeBytes), Part(spaceBytes));
        var (size, isInHeap) = Datatype(type);
        var data = message.Take(size * Dataspace(space));
        Require(type.Remaining == 0 && space.Remaining == 0, "an attribute has the wrong length");
        return isInHeap ? data : null;
    }

    /// <summary>Gives the address of its object, or null for a link by name.</summary>
    public static ulong? Link(Hdf5Bytes message)
    {
        ulong flags = message.Skip(1).Number(1);
        ulong kind = (flags & 8) == 0 ? 0 : message.Number(1);
        message.Skip(((flags & 4) == 0 ? 0 : 8) + ((flags & 16) == 0 ? 0 : 1));
        message.Skip(message.Number(1 << (int)(flags & 3)));
        Require(kind <= 1, "a link leads to another file");
        return kind == 0 ? message.Number(8) : null;
    }
}

using System.Runtime.CompilerServices;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Gainsmith.Formats.Binary;

/// <summary>MAT files of version 7.3, which are HDF5 files with MATLAB's attributes and every shape reversed.</summary>
internal sealed class Mat73Reader(NativeFile root, Hdf5Structure structure, ArraySegment<byte> bytes, Place file, Budget budget)
{
    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    private ObjectStore Objects => field ??= new(() => Guard(file, () => Decode(root.Get("#subsystem#/MCOS"), "the objects", 1)), file, budget);

    public static bool Matches(ReadOnlySpan<byte> bytes) => bytes.Length > 512 && bytes[512..].StartsWith(Signature);

    // The file lies in memory and its variables are decoded on demand, so it is never closed.
    public static Mapping Read(ArraySegment<byte> bytes, Place file, Budget budget) => Guard(file, () =>
    {
        var structure = new Hdf5Structure(bytes);
        var root = H5File.Open(new BoundedStream(bytes));
        return new Mat73Reader(root, structure, bytes, file, budget).Members(root, "", 1) with { IsWorkspace = true };
    });

    /// <summary>PureHDF reports a damaged file with exceptions of any type.</summary>
    private static T Guard<T>(Place file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InvalidProblemException)
        {
            throw file.Error($"the MAT file of version 7.3 is damaged, or of a kind that is not read ({UserText.Plain(error.Message, 120)}). Save it with -v7.", error);
        }
    }

    private static string ClassOf(IH5Object item) =>
        item.AttributeExists("MATLAB_class") && item.Attribute("MATLAB_class") is { Type.Size: < 256, Space.Rank: 0 } label ? label.Read<string>() : "";

    private static long[] Dimensions(IH5Dataset dataset) => [.. dataset.Space.Dimensions.Reverse().Select(size => (long)Math.Min(size, long.MaxValue))];

    private Mapping Members(IH5Group group, string prefix, int depth) =>
        new([.. group.Children().Where(child => !child.Name.StartsWith('#')).Select(child => Member(child.Name, prefix, () => child, depth))]);

    private Field Member(string name, string prefix, Func<IH5Object> item, int depth)
    {
        budget.Spend(16 * Budget.NodeBytes, file, name);
        return new(name, file, () => Guard(file, () => Decode(item(), prefix + name, depth + 1)));
    }

    private Value Decode(IH5Object item, string name, int depth)
    {
        Budget.CheckDepth(depth, file);
        string kind = ClassOf(item);
        return item.AttributeExists("MATLAB_object_decode") && kind != "function_handle"
            ? new StoredObject(kind, new(name, file, () => Guard(file, () => Contents(item, "uint32", name, depth))))
            : Contents(item, kind, name, depth);
    }

    private Value Contents(IH5Object item, string kind, string name, int depth)
    {
        var matrix = new StoredMatrix(name, file, budget);
        if (item.AttributeExists("MATLAB_empty"))
            return new Nothing();
        if (item is IH5Group group)
            return group.AttributeExists("MATLAB_sparse") ? Sparse(group, matrix) : Struct(group, name, depth);
        var dataset = item as IH5Dataset ?? throw matrix.Damaged("it holds no data");
        if (dataset.Type.Class == H5DataTypeClass.Reference)
        {
            return Items.OfCell(
                References(dataset, name).Select(Func<Value> (reference, k) => () =>
                    Guard(file, () => Decode(Target(reference), $"{name}[{k + 1}]", depth + 1))),
                Dimensions(dataset),
                budget);
        }

        var (rows, columns) = matrix.Shape(Dimensions(dataset));
        if (kind == "char")
            return rows == 1 ? matrix.Text(Stored(dataset, matrix).Real) : throw matrix.Error("has several lines of text.");
        var numbers = new Numbers(rows, columns, () => Guard(file, () =>
        {
            var (real, imaginary) = Stored(dataset, matrix);
            return matrix.Dense(rows, columns, real, imaginary);
        }));
        return kind switch
        {
            "uint32" => Objects.Resolve(numbers),
            "uint64" => Objects.WithBits(numbers, () => Guard(file, () => Stored(dataset, matrix).Real)),
            _ => numbers,
        };
    }

    private IH5Object Target(NativeObjectReference1 reference)
    {
        structure.CheckObject(Unsafe.BitCast<NativeObjectReference1, ulong>(reference));
        return root.Get(reference);
    }

    /// <summary>In a struct array each field is a list of references that has no class of its own.</summary>
    private Value Struct(IH5Group group, string name, int depth)
    {
        var lists = group.Children().OfType<IH5Dataset>().Where(field => field.Type.Class == H5DataTypeClass.Reference && ClassOf(field).Length == 0)
            .Select(field => (field.Name, References: References(field, name))).ToList();
        if (lists.Count == 0)
            return Members(group, name + ".", depth);
        return new Items([.. lists[0].References.Select((_, k) => new Mapping(
            [.. lists.Select(field => Member(field.Name, $"{name}[{k + 1}].", () => Target(field.References[k]), depth))]))]);
    }

    private Numbers Sparse(IH5Group group, StoredMatrix matrix)
    {
        var height = group.Attribute("MATLAB_sparse");
        if (height is not { Type.Size: 8, Space.Dimensions: [] or [1] })
            throw matrix.Damaged("it has no size");
        var starts = group.Dataset("jc");
        var (rows, columns) = matrix.Shape([(long)height.Read<ulong>(), Dimensions(starts)[0] - 1], isSparse: true);
        return matrix.Sparse(rows, columns, () => Guard(file, () =>
        {
            if (!group.LinkExists("data"))
                return [];
            var (real, imaginary) = Stored(group.Dataset("data"), matrix);
            return matrix.ByColumn(columns, Stored(group.Dataset("ir"), matrix).Real, Stored(starts, matrix).Real, real, imaginary);
        }));
    }

    private NativeObjectReference1[] References(IH5Dataset dataset, string name)
    {
        budget.Spend(16 * Budget.NodeBytes * CheckedCount(dataset), file, name);
        return dataset.Read<NativeObjectReference1[]>();
    }

    private (StoredNumbers Real, StoredNumbers? Imaginary) Stored(IH5Dataset dataset, StoredMatrix matrix)
    {
        bool isComplex = dataset.Type is { Class: H5DataTypeClass.Compound, Compound.Members: [{ Name: "real" }, { Name: "imag" }] };
        var part = isComplex ? dataset.Type.Compound.Members[0].Type : dataset.Type;
        var type = new NumberType(part.Class switch
        {
            H5DataTypeClass.FloatingPoint => 'f',
            H5DataTypeClass.FixedPoint => part.FixedPoint.IsSigned ? 'i' : 'u',
            _ => throw matrix.Error("does not hold numbers."),
        }, part.Size, bytes[126] == 'M');
        if (!type.IsKnown || type.Size > 8)
            throw matrix.Damaged($"its numbers have {type.Size} bytes");
        if (CheckedCount(dataset) > 0 && !isComplex && type.Size > 1)
            type = type with { BigEndian = IsBigEndian(dataset) };
        var real = new StoredNumbers(dataset.Read<byte[]>(), type, isComplex ? 2 : 1);
        return (real, isComplex ? real with { First = 1 } : null);
    }

    /// <summary>PureHDF does not show the byte order. It hands out raw bytes in either, but refuses a typed read of big-endian ones.</summary>
    private static bool IsBigEndian(IH5Dataset dataset)
    {
        int rank = dataset.Space.Rank;
        var first = rank == 0 ? null : new HyperslabSelection(rank, new ulong[rank], [.. Enumerable.Repeat(1UL, rank)]);
        try
        {
            _ = dataset.Type.Size switch { 2 => (Array)dataset.Read<short[]>(first), 4 => dataset.Read<int[]>(first), _ => dataset.Read<long[]>(first) };
            return false;
        }
        catch (Exception error) when (error.Message.StartsWith("Byte order", StringComparison.Ordinal))
        {
            return true;
        }
    }

    /// <summary>The number of elements, once it is clear that they and one chunk of them fit, and can be in the file.</summary>
    private double CheckedCount(IH5Dataset dataset)
    {
        static double Product(IEnumerable<ulong> sizes) => sizes.Aggregate(1.0, (product, size) => product * size);
        double count = Product(dataset.Space.Dimensions);
        double chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? Product(dataset.Layout.Chunks.Take(dataset.Space.Rank)) : 0;
        budget.Check((count + chunk) * dataset.Type.Size, file, dataset.Name);
        double held = (double)bytes.Count * (chunk > 0 ? Hdf5Structure.BestCompression : 1);
        Hdf5Bytes.Require(Math.Max(count, chunk) * dataset.Type.Size <= held, "it declares more data than it holds");
        return count;
    }

    /// <summary>Ends the reading of a damaged file whose links run in a circle.</summary>
    private sealed class BoundedStream(ArraySegment<byte> bytes) : MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false)
    {
        private long _readsLeft = 100_000 + (20L * bytes.Count);

        public override int Read(byte[] buffer, int offset, int count)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            return _readsLeft-- > 0 ? base.Read(buffer, offset, count) : throw new InvalidDataException("its links run in a circle");
        }
    }
}

using System.IO.Compression;
using System.Text;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Binary;

/// <summary>Level 5 MAT files, which save -v6 and, compressed, save -v7 write.</summary>
internal sealed class Mat5Reader(bool bigEndian, Place file, Budget budget)
{
    public const int HeaderBytes = 128;

    // Enough of a compressed array for its class, its size and its name.
    private const int PeekBytes = 1024;

    private long _searchable = Limits.DecodedBytes / 4;
    private Func<ReadOnlyMemory<byte>>? _subsystem;

    private ObjectStore Objects => field ??= new(ReadObjects, file, budget);

    public static bool Matches(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= HeaderBytes && bytes[124..HeaderBytes] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public static Mapping Read(ReadOnlyMemory<byte> bytes, Place file, Budget budget) =>
        new Mat5Reader(bytes.Span[126] == 'M', file, budget).ReadVariables(bytes[HeaderBytes..]);

    private Mapping ReadVariables(ReadOnlyMemory<byte> bytes)
    {
        var fields = new List<Field>();
        for (var elements = Elements(bytes); elements.Remaining > 0;)
        {
            var (type, data) = elements.Next();
            elements.Require(type is Mat5Type.Matrix or Mat5Type.Compressed);
            var (start, length) = type == Mat5Type.Compressed ? Peek(data) : (data, 0);
            var head = ReadHead(start);
            budget.Spend(Budget.NodeBytes + PeekBytes, file, head.Name);
            ReadOnlyMemory<byte> Whole()
            {
                if (type == Mat5Type.Matrix)
                    return data;
                using var stream = Unpack(data);
                byte[] whole = new StoredMatrix(head.Name, file, budget).Inflate(stream, data.Length, Mat5Elements.TagBytes + length);
                budget.Spend(head.Class is Mat5Class.Cell or Mat5Class.Struct or Mat5Class.Object ? length : 0, file, head.Name);
                return whole.AsMemory(Mat5Elements.TagBytes);
            }

            Value Variable()
            {
                try
                {
                    return Decode(head, Whole, head.Name, 1);
                }
                catch (InvalidProblemException error) when (type == Mat5Type.Compressed && head.Class is Mat5Class.Cell or Mat5Class.Struct)
                {
                    return new Unreadable(error.Message, SystemIn(data));
                }
            }

            // The array without a name holds the insides of objects.
            if (head.Name.Length > 0)
                fields.Add(new(head.Name, file, Variable));
            else
                _subsystem ??= () => Elements(Whole() is var array && array.Length >= head.Bytes ? array[head.Bytes..] : default).Next().Data;
        }

        return new(fields) { IsWorkspace = true };
    }

    /// <summary>The bytes of the subsystem are a file in small: a header as long as a tag, and a struct with a field per kind of object.</summary>
    private Value? ReadObjects()
    {
        if (_subsystem?.Invoke() is not { Length: > Mat5Elements.TagBytes } bytes)
            return null;
        budget.Spend(bytes.Length, file, "the objects");
        return (Nested(Elements(bytes[Mat5Elements.TagBytes..]).NextArray(), "the objects", 0) as Mapping)?.Fields.FirstOrDefault(kind => kind.Name == "MCOS")?.Value;
    }

    private Mat5Elements Elements(ReadOnlyMemory<byte> bytes) => new(bytes, bigEndian, file);

    private static ZLibStream Unpack(ReadOnlyMemory<byte> data) => new(ByteStreams.AsStream(data), CompressionMode.Decompress);

    /// <summary>Octave overstates the length of an object with a short class name, which spoils the cell or struct around it. The name still shows.</summary>
    private StoredObject? SystemIn(ReadOnlyMemory<byte> data)
    {
        var block = new byte[1 << 16];
        try
        {
            using var stream = Unpack(data);
            for (int count; (count = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)) > 0 && (_searchable -= count) > 0;)
            {
                // An element lies at a multiple of 8 bytes, so none of these spans two blocks.
                if (block.AsSpan(0, count).IndexOf("\u0001\0\u0002\0ss\0\0"u8) >= 0)
                    return new("ss");
                if (block.AsSpan(0, count).IndexOf("\u0001\0\u0002\0tf\0\0"u8) >= 0)
                    return new("tf");
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return null;
        }

        return null;
    }

    private (ReadOnlyMemory<byte> Start, long Length) Peek(ReadOnlyMemory<byte> data)
    {
        var start = new byte[PeekBytes];
        int count;
        try
        {
            using var stream = Unpack(data);
            count = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            count = 0;
        }

        var tag = new StoredNumbers(start, new('u', 4, bigEndian));
        Elements(data).Require(count >= Mat5Elements.TagBytes && tag[0] == (int)Mat5Type.Matrix);
        return (start.AsMemory(Mat5Elements.TagBytes..count), (long)tag[1]);
    }

    private Head ReadHead(ReadOnlyMemory<byte> array)
    {
        var elements = Elements(array);
        var flags = elements.NextNumbers();
        elements.Require(flags.Count > 0);
        var kind = (Mat5Class)((uint)flags[0] & 0xFF);
        long[] dimensions = [];
        if (kind != Mat5Class.Opaque)
        {
            var sizes = elements.NextNumbers();
            elements.Require(sizes.Count is >= 2 and <= 64);
            dimensions = [.. Enumerable.Range(0, sizes.Count).Select(k => (long)sizes[k])];
        }

        string name = elements.NextName();
        if (kind == Mat5Class.Opaque)
            elements.Next();
        string? className = kind is Mat5Class.Opaque or Mat5Class.Object ? elements.NextName() : null;
        return new(kind, ((uint)flags[0] & 0x800) != 0, ((uint)flags[0] & 0x200) != 0, dimensions, name, className, array.Length - elements.Remaining);
    }

    private Value Decode(Head head, Func<ReadOnlyMemory<byte>> whole, string name, int depth)
    {
        Budget.CheckDepth(depth, file);
        var matrix = new StoredMatrix(name, file, budget);
        Mat5Elements Body()
        {
            var array = whole();
            return Elements(array[Math.Min(head.Bytes, array.Length)..]);
        }

        Value Inside() => head.Class == Mat5Class.Object ? Structs(Body(), matrix.Length(head.Dimensions), name, depth) : Nested(Body().NextArray(), name, depth);
        if (head.ClassName is { } className)
            return new StoredObject(className, new(name, file, Inside));
        if (head.Class == Mat5Class.Cell)
            return Cells(Body(), matrix.Length(head.Dimensions), head.Dimensions, name, depth);
        if (head.Class == Mat5Class.Struct)
            return Structs(Body(), matrix.Length(head.Dimensions), name, depth);
        var (rows, columns) = matrix.Shape(head.Dimensions, head.Class == Mat5Class.Sparse);
        Numbers AsNumbers() => new(rows, columns, () => Entries(matrix, rows, columns, head, Body));
        InvalidProblemException NoMatrix() => matrix.Error("is neither a matrix, one line of text, a struct nor a cell.");
        return head.Class switch
        {
            Mat5Class.UInt32 => Objects.Resolve(AsNumbers()),
            Mat5Class.UInt64 => Objects.WithBits(AsNumbers(), () => Body().NextNumbers()),
            Mat5Class.Sparse => matrix.Sparse(rows, columns, () => SparseEntries(matrix, columns, head, Body())),
            > Mat5Class.Sparse and < Mat5Class.UInt64 => AsNumbers(),
            Mat5Class.Char when rows <= 1 => Text(matrix, Body()),
            Mat5Class.Function => new Unreadable(NoMatrix().Message, new Field(name, file, Inside).Glimpse()),
            _ => throw NoMatrix(),
        };
    }

    private static double[] Entries(StoredMatrix matrix, int rows, int columns, Head head, Func<Mat5Elements> open)
    {
        var body = open();
        var first = body.NextNumbers();

        // Octave gives a logical sparse matrix the class of a full one.
        return head.IsLogical && body.Remaining > 0
            ? matrix.Sparse(rows, columns, () => SparseEntries(matrix, columns, head, open())).Entries
            : matrix.Dense(rows, columns, first, head.IsComplex ? body.NextNumbers() : null);
    }

    private static IEnumerable<StoredEntry> SparseEntries(StoredMatrix matrix, int columns, Head head, Mat5Elements body)
    {
        var (rowOf, columnStarts, real) = (body.NextNumbers(), body.NextNumbers(), body.NextNumbers());

        // MATLAB tags the bytes of a logical sparse matrix as doubles.
        if (head.IsLogical && real.Count < rowOf.Count && real.Bytes.Length <= rowOf.Count)
            real = real with { Type = new('u', 1, false) };
        return matrix.ByColumn(columns, rowOf, columnStarts, real, head.IsComplex ? body.NextNumbers() : null);
    }

    private Words Text(StoredMatrix matrix, Mat5Elements body)
    {
        var element = body.Next();
        budget.Spend(2.0 * element.Data.Length, file, "a text");
        return element.Type == Mat5Type.Utf8 ? new(Encoding.UTF8.GetString(element.Data.Span)) : matrix.Text(body.AsNumbers(element));
    }

    private Value Nested(ReadOnlyMemory<byte> array, string name, int depth) =>
        array.IsEmpty ? new Nothing() : Decode(ReadHead(array), () => array, name, depth + 1);

    private Value Cells(Mat5Elements body, int count, long[] dimensions, string name, int depth)
    {
        body.Require(count <= body.Remaining / Mat5Elements.TagBytes);
        budget.Spend((double)Budget.NodeBytes * count, file, name);
        Func<Value> Entry(int k)
        {
            var array = body.NextArray();
            return () => Nested(array, $"{name}[{k}]", depth);
        }

        return Items.OfCell(Enumerable.Range(1, count).Select(Entry), dimensions, budget);
    }

    private Value Structs(Mat5Elements body, int count, string name, int depth)
    {
        var nameBytes = body.NextNumbers();
        var packed = body.Next().Data;
        body.Require(nameBytes.Count == 1 && (packed.IsEmpty || nameBytes[0] >= 1));
        int width = Math.Max(1, (int)nameBytes[0]);
        int fieldCount = packed.Length / width;
        body.Require((double)count * fieldCount <= body.Remaining / Mat5Elements.TagBytes);
        budget.Spend(Budget.NodeBytes * (count + 1.0) * (fieldCount + 1), file, name);
        string[] names = [.. Enumerable.Range(0, fieldCount).Select(k => Mat5Elements.NameOf(packed.Span.Slice(k * width, width)))];
        Field Member(string field)
        {
            var array = body.NextArray();
            return new(field, file, () => Nested(array, $"{name}.{field}", depth));
        }

        List<Value> structs = [.. Enumerable.Range(0, count).Select(_ => new Mapping(Array.ConvertAll(names, Member)))];
        return count == 1 ? structs[0] : new Items(structs);
    }

    private sealed record Head(Mat5Class Class, bool IsComplex, bool IsLogical, long[] Dimensions, string Name, string? ClassName, int Bytes);
}

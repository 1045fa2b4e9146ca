using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Binary;

/// <summary>A run of stored numbers. With a stride of 2 it is one half of complex pairs.</summary>
internal readonly record struct StoredNumbers(ReadOnlyMemory<byte> Bytes, NumberType Type, int Stride = 1, int First = 0)
{
    public int Count => Bytes.Length / (Type.Size * Stride);

    public double this[int index] => Type.Read(Bytes.Span, (index * Stride) + First);

    public ulong Bits(int index) => Type.Bits(Bytes.Span, (index * Stride) + First);
}

/// <summary>An entry of a matrix, whose position counts from 0.</summary>
internal readonly record struct StoredEntry(double Row, double Column, double Real, double Imaginary = 0);

/// <summary>Turns the stored numbers of one variable into a real matrix, for every binary format.</summary>
internal sealed class StoredMatrix(string name, Place place, Budget budget)
{
    public InvalidProblemException Error(string predicate) => place.Error($"{UserText.Plain(name)} {predicate}");

    public InvalidProblemException Damaged(string how) => Error($"is damaged or cut short: {how}.");

    /// <summary>The rows and columns among dimensions that must otherwise be 1.</summary>
    public (int Rows, int Columns) Shape(IReadOnlyList<long> dimensions, bool isSparse = false)
    {
        if (dimensions.Skip(2).Any(size => size != 1))
            throw Error($"has {dimensions.Count} dimensions, but a matrix has two.");
        var (rows, columns) = (dimensions.Count > 0 ? dimensions[0] : 1, dimensions.Count > 1 ? dimensions[1] : 1);
        Budget.CheckSize(rows, columns, place, name, isSparse);
        return ((int)rows, (int)columns);
    }

    /// <summary>The product of dimensions, which stops at the largest long.</summary>
    public static long Product(IEnumerable<long> dimensions) => (long)dimensions.Aggregate(1.0, (count, size) => count * size);

    /// <summary>The number of entries of a cell or a struct array, which may have any number of dimensions.</summary>
    public int Length(IReadOnlyList<long> dimensions) => Shape([dimensions.Any(size => size < 0) ? -1 : Product(dimensions)]).Rows;

    public double[] Dense(int rows, int columns, StoredNumbers real, StoredNumbers? imaginary, bool byRow = false)
    {
        if (real.Count != rows * columns || (imaginary is { Count: var count } && count != real.Count))
            throw Damaged($"it is {rows}×{columns}, but holds {real.Count} numbers");
        double[] entries = budget.Allocate(rows, columns, place, name);
        for (int at = 0; at < entries.Length; at++)
        {
            var (j, i) = Math.DivRem(at, rows);
            int stored = byRow ? (i * columns) + j : at;
            entries[at] = Real(real[stored], imaginary?[stored] ?? 0, i, j);
        }

        return entries;
    }

    /// <summary>The entries of compressed sparse columns.</summary>
    public IEnumerable<StoredEntry> ByColumn(
        int columns, StoredNumbers rowOf, StoredNumbers columnStarts, StoredNumbers real, StoredNumbers? imaginary)
    {
        if (columnStarts.Count != columns + 1 || columnStarts[0] != 0)
            throw Damaged("its column index has the wrong length");
        int stored = Math.Min(Math.Min(rowOf.Count, real.Count), imaginary?.Count ?? int.MaxValue);
        for (int j = 0; j < columns; j++)
        {
            if (!(columnStarts[j] <= columnStarts[j + 1] && columnStarts[j + 1] <= stored))
                throw Damaged("its column index points past its entries");
            for (int at = (int)columnStarts[j]; at < (int)columnStarts[j + 1]; at++)
                yield return new(rowOf[at], j, real[at], imaginary?[at] ?? 0);
        }
    }

    /// <summary>The matrix of some entries, which are decoded when it is needed.</summary>
    public Numbers Sparse(int rows, int columns, Func<IEnumerable<StoredEntry>> given)
    {
        (int, int, double) Checked(StoredEntry entry) =>
            entry is ( >= 0 and var i, >= 0 and var j, var real, var imaginary) && i < rows && j < columns
            ? ((int)i, (int)j, Real(real, imaginary, (int)i, (int)j))
            : throw Damaged("an entry lies outside it");
        return Numbers.Sparse(rows, columns, () => given().Select(Checked), budget, place, name);
    }

    /// <summary>Text that is stored as one number per UTF-16 unit.</summary>
    public Words Text(StoredNumbers units)
    {
        budget.Spend(2.0 * units.Count, place, name);
        return new(string.Create(units.Count, units, (text, source) =>
        {
            for (int at = 0; at < text.Length; at++)
                text[at] = (char)source[at];
        }));
    }

    /// <summary>Unpacks as many bytes as a stream declares, once it is clear that they can be there and fit.</summary>
    public byte[] Inflate(Stream packed, long packedLength, long length)
    {
        budget.Check(length, place, name);

        // Deflate cannot do better than 1032 to 1.
        if (length < 0 || length > (1032 * packedLength) + 64)
            throw Damaged("it declares more data than it holds");
        var bytes = new byte[length];
        try
        {
            packed.ReadExactly(bytes);

            // Reading to the end checks the checksum.
            return packed.ReadByte() < 0 ? bytes : throw Damaged("it holds more data than it declares");
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Damaged("its compressed data cannot be unpacked");
        }
    }

    private double Real(double real, double imaginary, int row, int column) => imaginary == 0
        ? real
        : throw place.Error($"{UserText.Plain(name)}[{row + 1},{column + 1}] is complex; only real numbers are allowed.");
}

using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Binary;

/// <summary>NumPy's .npy arrays, and the .npz archives of them. Pickles are refused, never loaded.</summary>
internal static partial class NpyReader
{
    private const int MaxHeaderBytes = 10_000;

    public static ReadOnlySpan<byte> Signature => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static Mapping ReadArchive(ReadOnlyMemory<byte> bytes, Place file, Budget budget) => Unzip(file, () =>
    {
        // The archive lies in memory and its arrays are decoded on demand, so it is never closed.
        var entries = new ZipArchive(ByteStreams.AsStream(bytes)).Entries;
        if (!entries.Any(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)))
            throw file.Error("this archive holds no NumPy arrays. If it is a spreadsheet, save each matrix as a CSV file in one folder.");
        budget.Spend((double)Budget.NodeBytes * entries.Count, file, "the archive");
        return new Mapping([.. entries.Select(entry => Member(entry, bytes.Length, file, budget))]) { IsWorkspace = true };
    });

    public static Value Read(ReadOnlyMemory<byte> bytes, string name, Place file, Budget budget) =>
        new Field(name, file, Glimpse(bytes, name, file, budget)).Value;

    /// <summary>The array, which may be <see cref="Unreadable"/>.</summary>
    public static Value Glimpse(ReadOnlyMemory<byte> bytes, string name, Place file, Budget budget) => Decode(bytes.Span, () => bytes, name, file, budget);

    private static T Unzip<T>(Place file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException or NotSupportedException)
        {
            throw file.Error("the archive is damaged or cut short.", error);
        }
    }

    private static Field Member(ZipArchiveEntry entry, long archiveBytes, Place file, Budget budget)
    {
        string name = Path.GetFileNameWithoutExtension(entry.Name);
        var matrix = new StoredMatrix(name, file, budget);
        ReadOnlyMemory<byte> Whole() => Unzip(file, () =>
        {
            using var stream = entry.Open();
            byte[] whole = matrix.Inflate(stream, Math.Min(archiveBytes, entry.CompressedLength), entry.Length);
            return System.IO.Hashing.Crc32.HashToUInt32(whole) == entry.Crc32 ? whole : throw matrix.Damaged("its checksum is wrong");
        });

        return new(name, file, () => Unzip(file, () =>
        {
            using var stream = entry.Open();
            var start = new byte[Math.Clamp(entry.Length, 0, MaxHeaderBytes)];
            stream.ReadExactly(start);
            return Decode(start, Whole, name, file, budget);
        }));
    }

    private static Value Decode(ReadOnlySpan<byte> start, Func<ReadOnlyMemory<byte>> whole, string name, Place file, Budget budget)
    {
        var matrix = new StoredMatrix(name, file, budget);
        var (header, offset) = HeaderOf(start, matrix);
        if (Description().Match(header) is not { Success: true, Groups: var description } || Shape().Match(header) is not { Success: true } shape)
            return NotNumbers(matrix.Error("is a record array or is damaged; it must be an array of real numbers."), header.Contains("('C',", StringComparison.Ordinal), file);
        char kind = description[2].Value[0];
        if (kind == 'O')
        {
            return NotNumbers(
                matrix.Error("holds pickled Python objects, which are never loaded. Save it as an array of numbers, as np.asarray(x, float) gives."), NamesSystem(whole().Span), file);
        }

        int size = description[3].Length > 0 ? int.Parse(description[3].ValueSpan, provider: null) : 0;
        bool bigEndian = description[1].Value == ">";
        bool byRow = !FortranOrder().IsMatch(header);
        long[] dimensions = [.. shape.Groups[1].Captures.Select(capture => long.Parse(capture.ValueSpan, provider: null))];
        ReadOnlyMemory<byte> Data() => whole()[offset..];
        if (kind is 'U' or 'S' && dimensions.Length < 2)
            return Texts(Data(), kind == 'S' ? Encoding.UTF8 : new UTF32Encoding(bigEndian, false), kind == 'S' ? size : 4 * size, dimensions, matrix, file, budget);

        var type = new NumberType(kind switch { 'b' => 'u', 'c' => 'f', _ => kind }, kind == 'c' ? size / 2 : size, bigEndian);
        if (type.Kind is not ('f' or 'i' or 'u') || !type.IsKnown)
            throw matrix.Error($"has the type {UserText.Quoted($"{kind}{size}")}, which is not a kind of real number.");

        // A stack of matrices is read as one wide matrix, and then cut up.
        var (rows, columns) = matrix.Shape(dimensions switch { [var length] => [1, length], [var count, var m, var q] => [1, (long)((double)count * m * q)], _ => dimensions });
        var numbers = new Numbers(rows, columns, () =>
        {
            var real = new StoredNumbers(Data(), type, kind == 'c' ? 2 : 1);
            if (type.Size > 8 && !IsExtended(real))
                throw matrix.Error("holds long doubles of a kind that is not read. Save it as float64.");
            return matrix.Dense(rows, columns, real, kind == 'c' ? real with { First = 1 } : null, byRow);
        });
        return dimensions.Length == 3 ? Stack(numbers, dimensions, byRow, name, file, budget) : numbers with { Rank = dimensions.Length };
    }

    private static Unreadable NotNumbers(Exception reason, bool hasOutputs, Place file) =>
        new(reason.Message, hasOutputs ? new Mapping([new("C", file, new Unreadable(reason.Message))]) : null);

    /// <summary>Searches the bytes of a pickle for the classes of SciPy and python-control, and for the key C in protocols 4 and 3.</summary>
    private static bool NamesSystem(ReadOnlySpan<byte> pickle) =>
        pickle.IndexOf("StateSpace"u8) >= 0 || pickle.IndexOf("TransferFunction"u8) >= 0
        || pickle.IndexOf<byte>([0x8C, 1, (byte)'C', 0x94]) >= 0 || pickle.IndexOf("X\u0001\0\0\0C"u8) >= 0;

    private static (string Header, int Offset) HeaderOf(ReadOnlySpan<byte> start, StoredMatrix matrix)
    {
        if (start.Length < 12 || !start.StartsWith(Signature))
            throw matrix.Damaged("it is no NumPy array");
        var (from, length) = start[6] == 1 ? (10, BinaryPrimitives.ReadUInt16LittleEndian(start[8..])) : (12, BinaryPrimitives.ReadUInt32LittleEndian(start[8..]));
        return length <= Math.Min(start.Length, MaxHeaderBytes) - from
            ? (Encoding.UTF8.GetString(start.Slice(from, (int)length)), from + (int)length)
            : throw matrix.Damaged("its header is too long");
    }

    /// <summary>NumPy calls both the 80 bits of x86 and the 128 of Arm f16. In the first, a number other than 0 shows its leading bit.</summary>
    private static bool IsExtended(StoredNumbers numbers)
    {
        double[] values = [.. Enumerable.Range(0, numbers.Count).Select(k => Math.Abs(numbers[k]))];
        return !numbers.Type.BigEndian && (values.Any(value => value != 0) || !numbers.Bytes.Span.ContainsAnyExcept((byte)0))
            && values.Index().All(entry => entry.Item == 0
                ? !numbers.Bytes.Span.Slice(entry.Index * numbers.Stride * numbers.Type.Size, 8).ContainsAnyExcept((byte)0)
                : numbers.Bytes.Span[(entry.Index * numbers.Stride * numbers.Type.Size) + 7] >= 0x80);
    }

    private static Value Texts(ReadOnlyMemory<byte> data, Encoding encoding, int width, long[] dimensions, StoredMatrix matrix, Place file, Budget budget)
    {
        long count = dimensions is [var length] ? length : 1;
        budget.Spend(count * (Budget.NodeBytes + (2.0 * width)), file, "a list of texts");
        if (count * width != data.Length)
            throw matrix.Damaged("its text has the wrong length");
        List<Value> texts = [.. Enumerable.Range(0, (int)count).Select(k => new Words(encoding.GetString(data.Span.Slice(k * width, width)).TrimEnd('\0')))];
        return dimensions.Length == 0 ? texts[0] : new Items(texts);
    }

    private static Items Stack(Numbers flat, long[] dimensions, bool byRow, string name, Place file, Budget budget)
    {
        budget.Spend(((double)Budget.NodeBytes * dimensions[0]) + (8.0 * flat.Count), file, name);
        var (count, rows, columns) = flat.Count > 0 ? ((int)dimensions[0], (int)dimensions[1], (int)dimensions[2]) : (0, 0, 0);
        return new([.. Enumerable.Range(0, count).Select(k => byRow
            ? Numbers.FromRows(rows, columns, flat.Entries.AsSpan(k * rows * columns, rows * columns))
            : new Numbers(rows, columns, [.. Enumerable.Range(0, rows * columns).Select(at => flat.Entries[k + (at * count)])]))]);
    }

    [GeneratedRegex(@"'descr':\s*'([<>|=]?)([a-zA-Z])([0-9]{0,6})'")]
    private static partial Regex Description();

    [GeneratedRegex(@"'fortran_order':\s*True")]
    private static partial Regex FortranOrder();

    [GeneratedRegex(@"'shape':\s*\((?>([0-9]{1,18})L?(?:,\s*|(?=\))))*\)")]
    private static partial Regex Shape();
}

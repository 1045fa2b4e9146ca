using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Gainsmith.Grains.Interfaces;

/// <summary>A matrix as <c>[rows, columns, "base64", …]</c>: its little-endian doubles by column, in strings of bounded length.</summary>
/// <remarks>
/// From format 2, a large sparse one is <c>[rows, columns, count, "base64", …]</c>, with a row, a column and a value for each entry.
/// </remarks>
internal sealed class MatrixConverter : JsonConverter<Matrix<double>>
{
    private const int EntriesPerString = 3 << 14;

    public override void Write(Utf8JsonWriter writer, Matrix<double> value, JsonSerializerOptions options)
    {
        writer.WriteStartArray();
        writer.WriteNumberValue(value.RowCount);
        writer.WriteNumberValue(value.ColumnCount);
        bool isSparse = SparseMatrices.IsKept(value);
        double[] entries = isSparse
            ? [.. SparseMatrices.Entries(value).SelectMany(entry => (double[])[entry.Row, entry.Column, entry.Value])]
            : value.AsColumnMajorArray() ?? value.ToColumnMajorArray();
        if (isSparse)
            writer.WriteNumberValue(entries.Length / 3);
        for (int at = 0; at < entries.Length; at += EntriesPerString)
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes(entries.AsSpan(at, Math.Min(EntriesPerString, entries.Length - at))));
        writer.WriteEndArray();
    }

    public override Matrix<double> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        int rows = ReadSize(ref reader), columns = ReadSize(ref reader);
        Utf8JsonReader ahead = reader;
        bool isSparse = ahead.Read() && ahead.TokenType == JsonTokenType.Number;
        long count = isSparse ? 3L * ReadSize(ref reader) : (long)rows * columns;
        if (count > Limits.DecodedBytes / sizeof(double) || count * sizeof(double) > TextLength(reader))
            throw new JsonException($"A matrix declares {rows}×{columns} entries but holds fewer.");

        var entries = new double[count];
        var rest = MemoryMarshal.AsBytes(entries.AsSpan());
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (!reader.TryGetBytesFromBase64(out byte[]? bytes) || !bytes.AsSpan().TryCopyTo(rest))
                throw new JsonException($"The entries of a {rows}×{columns} matrix are damaged.");
            rest = rest[bytes.Length..];
        }
        if (!rest.IsEmpty)
            throw new JsonException($"A {rows}×{columns} matrix is cut short.");
        return isSparse ? Sparse(rows, columns, entries) : new DenseMatrix(rows, columns, entries);
    }

    private static Matrix<double> Sparse(int rows, int columns, double[] triples)
    {
        JsonException Damaged() => new($"The entries of a sparse {rows}×{columns} matrix are damaged.");
        return Math.Max(rows, columns) > Limits.DecodedBytes / 64 ? throw Damaged()
            : SparseMatrices.Of(rows, columns, triples.Chunk(3).Select(entry =>
            entry is [>= 0 and var i, >= 0 and var j, var value] && i < rows && j < columns ? ((int)i, (int)j, value)
                : throw Damaged()));
    }

    private static int ReadSize(ref Utf8JsonReader reader) =>
        reader.Read() && reader.TryGetInt32(out int size) && size >= 0 ? size : throw new JsonException("A matrix must begin with its size.");

    /// <summary>Looks ahead on a copy of the reader, so that a false size allocates nothing.</summary>
    private static long TextLength(Utf8JsonReader reader)
    {
        long begin = reader.BytesConsumed;
        while (reader.Read() && reader.TokenType == JsonTokenType.String)
            continue;
        return reader.BytesConsumed - begin;
    }
}

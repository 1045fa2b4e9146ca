using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Reading;

/// <summary>
/// A sparse matrix as the arrays that <c>scipy.sparse.save_npz</c> writes, in an archive or as the keys of an object.
/// </summary>
internal sealed class SciPySparse(Field source, Mapping parts, Budget budget)
{
    private readonly StoredMatrix _matrix = new(source.Name, source.Place, budget);

    public static bool Matches(Mapping parts) => Has(parts, "format") && Has(parts, "shape") && Has(parts, "data");

    /// <summary>Reads the size at once, and the entries when they are needed.</summary>
    public Numbers Read()
    {
        string format = Part("format").AsText();
        string[] indices = format switch
        {
            "csr" or "csc" => ["indices", "indptr"],
            "coo" => ["row", "col"],
            "dia" => ["offsets"],
            _ => throw source.Error($"has the sparse format {UserText.Quoted(format)}, but must have csr, csc, coo or dia. Save it after .tocsr()."),
        };
        if (parts.Fields.FirstOrDefault(part => part.Name is not ("format" or "shape" or "data") && !indices.Contains(part.Name)
            && !KeyNames.IsNote(part.Name)) is { } extra)
        {
            throw source.Error($"has the key {UserText.Quoted(extra.Name)}, which a sparse matrix in the format {format} does not have.");
        }
        var (rows, columns) = Whole("shape") is [var height, var width]
            ? _matrix.Shape([(long)height, (long)width], isSparse: true)
            : throw source.Error("needs a shape of two numbers.");
        return _matrix.Sparse(rows, columns, () => format switch
        {
            "csr" => Compressed(rows).Select(entry => entry with { Row = entry.Column, Column = entry.Row }),
            "csc" => Compressed(columns),
            "coo" => ByPosition(),
            _ => ByDiagonal(rows, columns),
        });
    }

    private static bool Has(Mapping parts, string name) => parts.Fields.Any(part => part.Name == name);

    private Field Part(string name) => parts.Fields.FirstOrDefault(part => part.Name == name) is { } part
        ? part with { Name = $"{source.Name}.{name}" }
        : throw source.Error($"is a sparse matrix without its {name}.");

    private double[] Entries(string name) => Part(name) is var part && part.IsEmpty() ? [] : part.AsNumbers(budget).Entries;

    private double[] Whole(string name) => Entries(name) is var values && Array.TrueForAll(values, double.IsInteger)
        ? values
        : throw Part(name).Error("must hold whole numbers.");

    private IEnumerable<StoredEntry> Compressed(int lines)
    {
        static StoredNumbers Stored(double[] values) =>
            new(System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan())
                .ToArray(), new('f', 8, !BitConverter.IsLittleEndian));
        return _matrix.ByColumn(lines, Stored(Whole("indices")), Stored(Whole("indptr")), Stored(Entries("data")), null);
    }

    private IEnumerable<StoredEntry> ByPosition()
    {
        var (rows, columns, data) = (Whole("row"), Whole("col"), Entries("data"));
        return rows.Length == data.Length && columns.Length == data.Length
            ? data.Select((value, at) => new StoredEntry(rows[at], columns[at], value))
            : throw source.Error($"has {data.Length} values, but {rows.Length} rows and {columns.Length} columns for them.");
    }

    /// <summary>Row k of the data holds the diagonal with offset k, each entry in its own column.</summary>
    private IEnumerable<StoredEntry> ByDiagonal(int rows, int columns)
    {
        double[] offsets = Whole("offsets");
        Numbers data = Part("data").AsNumbers(budget);
        if (data.Rows != offsets.Length)
            throw source.Error($"has {offsets.Length} offsets, but {data.Rows} diagonals.");
        return offsets.SelectMany((offset, k) => Enumerable.Range(0, Math.Min(columns, data.Columns))
            .Select(j => new StoredEntry(j - offset, j, data[k, j]))
            .Where(entry => entry.Row >= 0 && entry.Row < rows && entry.Real != 0));
    }
}

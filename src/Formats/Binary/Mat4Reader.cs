using System.Text;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Binary;

/// <summary>Level 4 MAT files: for each variable five integers, a name and the numbers.</summary>
internal static class Mat4Reader
{
    private const int HeaderBytes = 20;

    /// <summary>The format has no signature, so the first header has to be plausible.</summary>
    public static bool Matches(ReadOnlyMemory<byte> bytes) => HeaderOf(bytes) is not null;

    public static Mapping Read(ReadOnlyMemory<byte> bytes, Place file, Budget budget)
    {
        var fields = new List<Field>();
        while (!bytes.IsEmpty)
        {
            var header = HeaderOf(bytes) ?? throw file.Error("the MAT file is damaged or cut short.");
            string name = Encoding.Latin1.GetString(bytes.Span.Slice(HeaderBytes, header.NameBytes)).TrimEnd('\0');
            var matrix = new StoredMatrix(name, file, budget);
            bytes = bytes[(HeaderBytes + header.NameBytes)..];
            double partBytes = (double)header.Rows * header.Columns * header.Type.Size;
            if (partBytes * header.Parts > bytes.Length)
                throw matrix.Damaged($"it is {header.Rows}×{header.Columns}, but the file ends before that");
            var real = new StoredNumbers(bytes[..(int)partBytes], header.Type);
            StoredNumbers? imaginary = header.Parts == 2 ? real with { Bytes = bytes.Slice((int)partBytes, (int)partBytes) } : null;
            bytes = bytes[((int)partBytes * header.Parts)..];
            budget.Spend(Budget.NodeBytes, file, name);
            fields.Add(new(name, file, () => Decode(header, matrix, real, imaginary)));
        }

        return new(fields) { IsWorkspace = true };
    }

    private static Value Decode(Header header, StoredMatrix matrix, StoredNumbers real, StoredNumbers? imaginary)
    {
        if (header.Form == Form.Text)
            return matrix.Text(real);
        if (header.Form == Form.Full)
        {
            var (height, width) = matrix.Shape([header.Rows, header.Columns]);
            return new Numbers(height, width, () => matrix.Dense(height, width, real, imaginary));
        }

        // A sparse matrix is a table of row, column, real and perhaps imaginary part, whose last row is the size.
        int count = header.Rows;
        if (count == 0 || header.Columns is not (3 or 4))
            throw matrix.Damaged("it is not a table of sparse entries");
        var (rows, columns) = matrix.Shape([(long)real[count - 1], (long)real[(2 * count) - 1]], isSparse: true);
        return matrix.Sparse(rows, columns, () => Enumerable.Range(0, count - 1).Select(
            k => new StoredEntry(real[k] - 1, real[count + k] - 1, real[(2 * count) + k], header.Columns == 4
                ? real[(3 * count) + k] : 0)));
    }

    private static Header? HeaderOf(ReadOnlyMemory<byte> bytes)
    {
        if (bytes.Length < HeaderBytes)
            return null;

        // The first integer has the digits: byte order, 0, type of number, form.
        bool bigEndian = bytes.Span is [0, 0, not 0, ..];
        var words = new StoredNumbers(bytes[..HeaderBytes], new('i', 4, bigEndian));
        var (precision, form) = Math.DivRem((int)words[0] - (bigEndian ? 1000 : 0), 10);
        if (precision is < 0 or > 5 || form is < 0 or > 2 || words[1] < 0 || words[2] < 0 || words[3] is not (0 or 1)
            || words[4] is < 1 or > 256 || HeaderBytes + words[4] > bytes.Length)
            return null;
        return new(new("ffiiuu"[precision], "844221"[precision] - '0', bigEndian), (Form)form, (int)words[1], (int)words[2], (int)words[3] + 1, (int)words[4]);
    }

    private enum Form
    {
        Full,
        Text,
        Sparse,
    }

    private sealed record Header(NumberType Type, Form Form, int Rows, int Columns, int Parts, int NameBytes);
}

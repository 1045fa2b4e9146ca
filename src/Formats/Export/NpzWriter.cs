using System.IO.Compression;
using System.Text;
using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Export;

/// <summary>Writes a NumPy archive that loads without pickles. A list of matrices becomes one stack, padded with NaN.</summary>
internal static class NpzWriter
{
    public static void Write(Stream stream, IEnumerable<(string Name, Value Value)> variables)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (name, value) in variables)
        {
            var entry = archive.CreateEntry(name + ".npy");

            // The same results give the same bytes.
            entry.LastWriteTime = new DateTime(1980, 1, 1);
            using var writer = new BinaryWriter(new BufferedStream(entry.Open()));
            var (values, outer) = value is Items items ? (items.Values, new[] { items.Values.Count }) : ([value], []);
            if (values is [Words, ..])
                WriteTexts(writer, [.. values.Cast<Words>().Select(words => Encoding.UTF32.GetBytes(words.Text))], outer);
            else
                WriteMatrices(writer, [.. values.Cast<Numbers>()], outer);
        }
    }

    private static void WriteTexts(BinaryWriter writer, List<byte[]> texts, int[] shape)
    {
        int width = Math.Max(4, texts.Max(text => text.Length));
        WriteHeader(writer, $"<U{width / 4}", shape);
        foreach (byte[] text in texts)
            writer.Write([.. text, .. new byte[width - text.Length]]);
    }

    private static void WriteMatrices(BinaryWriter writer, List<Numbers> matrices, int[] outer)
    {
        var (rows, columns) = matrices.Aggregate((0, 0), (size, matrix) => (Math.Max(size.Item1, matrix.Rows), Math.Max(size.Item2, matrix.Columns)));
        int[] inner = matrices switch { [{ Rank: 0 }] => [], [{ Rank: 1 }] => [columns], _ => [rows, columns] };
        WriteHeader(writer, "<f8", [.. outer, .. inner]);
        foreach (var matrix in matrices)
        {
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < columns; j++)
                    writer.Write(i < matrix.Rows && j < matrix.Columns ? matrix[i, j] : double.NaN);
            }
        }
    }

    private static void WriteHeader(BinaryWriter writer, string type, int[] shape)
    {
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({string.Concat(shape.Select(size => $"{size}, "))}), }}";

        // The data start at a multiple of 64 bytes, and 11 go to the signature, the version, the length and the line feed.
        header = header.PadRight(header.Length + (-(header.Length + 11) & 63)) + "\n";
        writer.Write([.. NpyReader.Signature, 1, 0]);
        writer.Write((ushort)header.Length);
        writer.Write(Encoding.ASCII.GetBytes(header));
    }
}

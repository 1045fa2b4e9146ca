using System.Runtime.InteropServices;
using System.Text;
using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Export;

/// <summary>Writes a level 5 MAT file in the byte order of this machine. A list becomes a cell.</summary>
internal static class MatWriter
{
    public static void Write(Stream stream, IEnumerable<(string Name, Value Value)> variables)
    {
        stream.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Gainsmith".PadRight(116)));
        stream.Write(new byte[8]);
        stream.Write(MemoryMarshal.AsBytes<ushort>([0x0100, ('M' << 8) | 'I']));
        foreach (var (name, value) in variables)
            WriteArray(stream, name, value);
    }

    private static void WriteArray(Stream stream, string name, Value value)
    {
        using var body = new MemoryStream();
        void WriteHead(Mat5Class kind, int rows, int columns)
        {
            WriteElement<int>(body, Mat5Type.UInt32, [(int)kind, 0]);
            WriteElement<int>(body, Mat5Type.Int32, [rows, columns]);
            WriteElement<byte>(body, Mat5Type.Int8, Encoding.ASCII.GetBytes(name));
        }

        switch (value)
        {
            case Numbers numbers:
                WriteHead(Mat5Class.Double, numbers.Rows, numbers.Columns);
                WriteElement<double>(body, Mat5Type.Double, numbers.Entries);
                break;
            case Words words:
                // Readers disagree on the length of a character that takes two UTF-16 units.
                string text = string.Concat(words.Text.EnumerateRunes().Select(rune => rune.IsBmp ? rune : Rune.ReplacementChar));
                WriteHead(Mat5Class.Char, Math.Min(1, text.Length), text.Length);
                WriteElement<char>(body, Mat5Type.Utf16, text);
                break;
            case Items items:
                WriteHead(Mat5Class.Cell, 1, items.Values.Count);
                foreach (var entry in items.Values)
                    WriteArray(body, "", entry);
                break;
        }

        WriteElement<byte>(stream, Mat5Type.Matrix, body.GetBuffer().AsSpan(0, (int)body.Length));
    }

    private static void WriteElement<T>(Stream stream, Mat5Type type, ReadOnlySpan<T> data)
        where T : struct
    {
        var bytes = MemoryMarshal.AsBytes(data);
        stream.Write(MemoryMarshal.AsBytes<int>([(int)type, bytes.Length]));
        stream.Write(bytes);
        stream.Write(new byte[-bytes.Length & 7]);
    }
}

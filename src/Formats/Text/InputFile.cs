using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Text;

/// <summary>The bytes of a file, a pipe or standard input, up to the limit.</summary>
internal static class InputFile
{
    public const string StandardInput = "-";

    // Standard input can be read only once, but --with may ask for it once per problem.
    private static readonly Lazy<ArraySegment<byte>> Piped = new(() => ReadAll(Console.OpenStandardInput(), PlaceOf(StandardInput)));

    public static Place PlaceOf(string path) => new(path == StandardInput ? "standard input" : path);

    public static ArraySegment<byte> Read(string path) => Guard(path, () =>
    {
        if (path == StandardInput)
            return Piped.Value;
        if (Attachments.Text(path) is { } attached)
            return new(attached);
        using var stream = Open(path);
        return ReadAll(stream, PlaceOf(path));
    });

    public static string ReadText(string path, Action<string>? notice) => TextDecoding.ToLines(TextDecoding.ToUtf8(Read(path), PlaceOf(path), notice));

    /// <summary>The whole lines among the first megabyte.</summary>
    public static string ReadFirstLines(string path) => Guard(path, () =>
    {
        using var stream = Open(path);
        var start = new byte[Math.Min(stream.Length, 1 << 20)];
        stream.ReadExactly(start);
        string text = TextDecoding.ToLines(TextDecoding.ToUtf8(start, PlaceOf(path), null));
        return start.Length < stream.Length && text.LastIndexOf('\n') is > 0 and var end ? text[..end] : text;
    });

    /// <summary>Turns what the file system refuses into a message.</summary>
    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw PlaceOf(path).Error(error switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file.",
                UnauthorizedAccessException => Directory.Exists(path) ? "this folder cannot be read as a file." : "there is no permission to read it.",
                _ => $"it cannot be read: {UserText.Plain(error.Message, 200)}",
            }, error);
        }
    }

    // A spreadsheet program keeps the file open while it shows it.
    private static FileStream Open(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private static ArraySegment<byte> ReadAll(Stream stream, Place place)
    {
        var budget = new Budget();
        long length = stream.CanSeek ? stream.Length : 0;
        budget.Check(length, place, "the size of the file");
        using var bytes = new MemoryStream((int)length);
        var block = new byte[1 << 16];
        while (stream.Read(block) is > 0 and var count)
        {
            budget.Spend(count, place, "the size of the file");
            bytes.Write(block, 0, count);
        }

        return new(bytes.GetBuffer(), 0, (int)bytes.Length);
    }
}

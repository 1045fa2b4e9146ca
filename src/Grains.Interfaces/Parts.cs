using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Interfaces;

/// <summary>A job, a row or a checkpoint can be larger than a message or a stored value may be, so it is cut into parts.</summary>
internal static class Parts
{
    /// <summary>The size of every part but the last.</summary>
    public const int Size = 4 << 20;

    public static int Count(long bytes) => (int)((bytes + Size - 1) / Size);

    public static int Length(long bytes, int part) => (int)Math.Min(Size, bytes - ((long)part * Size));

    public static byte[] Cut(byte[] whole, int part) => whole.AsSpan(part * Size, Length(whole.Length, part)).ToArray();

    public static byte[] Join(IReadOnlyList<byte[]> parts)
    {
        if (parts is [var only])
            return only;
        var whole = new byte[parts.Sum(part => part.Length)];
        for (int i = 0, at = 0; i < parts.Count; at += parts[i++].Length)
            parts[i].CopyTo(whole, at);
        return whole;
    }

    /// <summary>Reads a job from its parts; past the last, <paramref name="read"/> returns null.</summary>
    /// <exception cref="InvalidDataException">A part is missing, or the job cannot be read.</exception>
    public static async Task<Job> ReadJobAsync(string id, Func<int, Task<byte[]?>> read)
    {
        var parts = new List<byte[]>();
        while (MayGoOn(parts) && await read(parts.Count) is { } part)
            parts.Add(part);
        try
        {
            return WireFormat.ReadRecord<Job>(Join(parts), $"Job {id}");
        }
        catch (InvalidDataException cut) when (cut.InnerException is not null && MayGoOn(parts))
        {
            throw new InvalidDataException($"The store has lost part {parts.Count + 1} of job {id}.");
        }
    }

    private static bool MayGoOn(List<byte[]> parts) => parts is [] or [.., { Length: Size }];
}

using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Interfaces;

/// <summary>A serialized job can be larger than a message or a stored value may be, so it is cut into parts.</summary>
internal static class JobParts
{
    /// <summary>The size of every part but the last.</summary>
    public const int Size = 4 << 20;

    public static int Count(long bytes) => (int)((bytes + Size - 1) / Size);

    public static int Length(long bytes, int part) => (int)Math.Min(Size, bytes - ((long)part * Size));

    /// <summary>Reads a job from its parts; past the last, <paramref name="read"/> returns null.</summary>
    public static async Task<Job> JoinAsync(Func<int, Task<byte[]?>> read)
    {
        var parts = new List<byte[]>();
        while ((parts is [] || parts[^1].Length == Size) && await read(parts.Count) is { } part)
            parts.Add(part);
        var whole = new byte[parts.Sum(part => part.Length)];
        for (int i = 0; i < parts.Count; i++)
            parts[i].CopyTo(whole, i * Size);
        return WireFormat.ReadRecord<Job>(whole);
    }
}

using System.Runtime.InteropServices;

namespace Gainsmith.Formats.Binary;

internal static class ByteStreams
{
    public static MemoryStream AsStream(ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out var array) ? new(array.Array!, array.Offset, array.Count, writable: false) : new(bytes.ToArray());
}

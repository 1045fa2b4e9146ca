using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Hands out zeroed, aligned memory that never moves.</summary>
/// <remarks>
/// The memory lives as long as the arena does, and a pointer does not keep it alive:
/// whoever owns an arena ends each entry point with <see cref="GC.KeepAlive"/>.
/// </remarks>
internal sealed unsafe class Arena(int lanes)
{
    private const int CacheLine = 8;
    private const int SmallestChunk = 1024;

    /// <summary>
    /// Only a full collection frees pinned arrays, and a sweep of small plants would cause one for every few dozen points.
    /// So the first chunks are native. They are few, because the collector does not count them.
    /// </summary>
    private const int MostNativeChunks = 4;

    private readonly List<double[]> _pinned = [];
    private readonly nint[] _native = new nint[MostNativeChunks];
    private int _nativeCount;
    private double* _next;
    private double* _end;

    ~Arena()
    {
        for (int i = 0; i < _nativeCount; i++)
            NativeMemory.Free((void*)_native[i]);
    }

    /// <summary>The doubles that it holds.</summary>
    public long Size { get; private set; }

    /// <summary>The next start of a cache line, at most seven doubles on.</summary>
    public static double* Align(double* address) => (double*)(((nint)address + 63) & ~63);

    public double* Vector(long length)
    {
        // A spare line lets a kernel read one vector past the end.
        long taken = (length + CacheLine - 1) / CacheLine * CacheLine;
        if (_end - _next < taken)
        {
            int size = checked((int)Math.Max(taken, SmallestChunk));
            _next = Align(Allocate(size + 2 * CacheLine, native: size == SmallestChunk && _nativeCount < MostNativeChunks));
            _end = _next + size;
        }

        _next += taken;
        return _next - taken;
    }

    public Block Matrix(int rows, int columns)
    {
        int stride = (columns + lanes - 1) / lanes * lanes;

        // With a stride near a power of two, a column falls into a few cache sets.
        if (stride % 32 == 0)
            stride += CacheLine;
        return new Block(Vector((long)rows * stride), rows, columns, stride);
    }

    private double* Allocate(int length, bool native)
    {
        Size += length;
        if (native)
            return (double*)(_native[_nativeCount++] = (nint)NativeMemory.AllocZeroed((nuint)length, sizeof(double)));
        _pinned.Add(GC.AllocateArray<double>(length, pinned: true));
        return (double*)Unsafe.AsPointer(ref _pinned[^1][0]);
    }
}

using System.Runtime.CompilerServices;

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

    private readonly List<double[]> _chunks = [];
    private double* _next;
    private double* _end;

    /// <summary>The next start of a cache line, at most seven doubles on.</summary>
    public static double* Align(double* address) => (double*)(((nint)address + 63) & ~63);

    public double* Vector(long length)
    {
        // A spare line lets a kernel read one vector past the end.
        long taken = (length + CacheLine - 1) / CacheLine * CacheLine;
        if (_end - _next < taken)
        {
            double[] chunk = GC.AllocateArray<double>(checked((int)Math.Max(taken, SmallestChunk) + 2 * CacheLine), pinned: true);
            _chunks.Add(chunk);
            _next = Align((double*)Unsafe.AsPointer(ref chunk[0]));
            _end = _next + chunk.Length - 2 * CacheLine;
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
}

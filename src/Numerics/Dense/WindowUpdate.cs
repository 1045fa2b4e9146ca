using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>
/// Carries an orthogonal change of the coordinates in a window over to Uᵀ, to the rows of H above the window, and to its columns from
/// <paramref name="right"/> on. The change is the matrix <paramref name="q"/>, or else a record of reflections.
/// </summary>
internal readonly unsafe struct WindowUpdate<TV>(Block h, Block ut, int start, int size, int right, Block q, Reflection* record, int recorded) : IParallelWork
    where TV : unmanaged, ILanes<TV>
{
    /// <summary>A strip of this width stays in the first cache.</summary>
    private const int Width = 48;

    public void Run() => SpareCores.For(
        Strips(start) + Strips(h.Columns - right) + Strips(ut.Columns), 4L * h.Columns * (record == null ? size * size : 5 * recorded), this, CancellationToken.None);

    [SkipLocalsInit]
    [MethodImpl(Compile.Hot)]
    public void Do(int item)
    {
        int above = Strips(start), beside = Strips(h.Columns - right);
        bool transposed = item < above;
        Block part = transposed ? h.Part(item * Width, start, Math.Min(Width, start - item * Width), size)
            : item < above + beside ? Columns(h, right + (item - above) * Width) : Columns(ut, (item - above - beside) * Width);

        if (!transposed && record != null)
        {
            Bulge<TV>.Replay(part, start, record, recorded);
            return;
        }

        double* memory = stackalloc double[2 * size * Width + 8];
        var strip = new Block(Arena.Align(memory), size, transposed ? part.Rows : part.Columns, Width);
        if (strip.Columns % TV.Count != 0)
            strip.Clear();
        if (transposed)
            Rows<TV>.Transpose(strip, part);
        else
            strip.CopyFrom(part);

        Block result = strip;
        if (record == null)
            Gemm<TV>.Multiply(result = strip.Part(size, 0, size, strip.Columns), q, strip);
        else
            Bulge<TV>.Replay(strip, start, record, recorded);

        if (transposed)
            Rows<TV>.Transpose(part, result);
        else
            part.CopyFrom(result);
    }

    private static int Strips(int length) => (Math.Max(length, 0) + Width - 1) / Width;

    private Block Columns(in Block x, int first) => x.Part(start, first, size, Math.Min(Width, x.Columns - first));
}

using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>An orthogonal change of the coordinates in a window on the diagonal: the matrix <paramref name="q"/>, or else a record of reflections.</summary>
internal readonly unsafe struct WindowChange<TV>(int start, int size, Block q, Reflection* record, int recorded) where TV : unmanaged, ILanes<TV>
{
    /// <summary>A strip of this width stays in the first cache.</summary>
    public const int StripWidth = 48;

    /// <summary>Carries it over to the rows of H above the window, and to the columns of H from <paramref name="right"/> on.</summary>
    public void ApplyBeside(in Block h, int right)
    {
        for (int first = 0; first < start; first += StripWidth)
            ApplyThroughCopy(h.Part(first, start, Math.Min(StripWidth, start - first), size), transposed: true);
        ApplyToColumns(h, right);
    }

    /// <summary>Changes the window's rows of X, in the columns from <paramref name="first"/> on.</summary>
    public void ApplyToColumns(in Block x, int first)
    {
        for (; first < x.Columns; first += StripWidth)
            ApplyToStrip(x, first);
    }

    /// <summary>The same for one strip of columns.</summary>
    public void ApplyToStrip(in Block x, int first)
    {
        Block part = x.Part(start, first, size, Math.Min(StripWidth, x.Columns - first));
        if (record == null)
            ApplyThroughCopy(part, transposed: false);
        else
            Bulge<TV>.Replay(part, start, record, recorded);
    }

    [SkipLocalsInit]
    [MethodImpl(Compile.Hot)]
    private void ApplyThroughCopy(in Block part, bool transposed)
    {
        double* memory = stackalloc double[2 * size * StripWidth + 8];
        var strip = new Block(Arena.Align(memory), size, transposed ? part.Rows : part.Columns, StripWidth);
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
}

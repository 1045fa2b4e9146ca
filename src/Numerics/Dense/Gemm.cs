using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Matrix products. The rows of B and C are read and written up to the end of their last vector.</summary>
/// <remarks>Every entry is summed in the order of the inner index, so blocks and threads change no bit.</remarks>
internal static unsafe class Gemm<TV> where TV : unmanaged, ILanes<TV>
{
    private const int TileRows = 4;
    private const int TileVectors = 3;

    // A band of A stays in the second cache, and a strip of B in the first (Goto and van de Geijn, 2008).
    private const int BandRows = 128;
    private const int Depth = 160;

    /// <summary><c>C = AB</c>, or <c>C += AB</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(in Block c, in Block a, in Block b, bool add = false, CancellationToken stop = default) =>
        Run(c, a.Data, a.Stride, 1, b, add, stop);

    /// <summary><c>C = AᵀB</c>, or <c>C += AᵀB</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MultiplyTransposed(in Block c, in Block a, in Block b, bool add = false, CancellationToken stop = default) =>
        Run(c, a.Data, 1, a.Stride, b, add, stop);

    [MethodImpl(Compile.Hot)]
    private static void Run(in Block c, double* a, nint down, nint across, in Block b, bool add, CancellationToken stop)
    {
        if (c.Rows > BandRows || b.Rows > Depth)
        {
            RunInBands(c, a, down, across, b, add, stop);
            return;
        }

        for (int j = 0; j < c.Columns; j += TileVectors * TV.Count)
            Strip(new Operands(c.Data + j, c.Stride, c.Rows, a, down, across, b.Data + j, b.Stride, b.Rows, add), c.Columns - j);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void RunInBands(in Block c, double* a, nint down, nint across, in Block b, bool add, CancellationToken stop)
    {
        // Several bands come in an even number and of one height, so that two threads finish together.
        int bands = c.Rows <= BandRows ? 1 : 2 * Divide(c.Rows, 2 * BandRows), height = TileRows * Divide(Math.Max(c.Rows, 1), TileRows * bands);
        SpareCores.For(Divide(c.Rows, height), 2L * c.Rows * c.Columns * b.Rows, new Bands(c, a, down, across, b, add, height), stop);
    }

    private static int Divide(int total, int part) => (total + part - 1) / part;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Strip(in Operands x, int columns)
    {
        if (columns > 2 * TV.Count)
            StripOf3(x);
        else if (columns > TV.Count)
            StripOf2(x);
        else
            StripOf1(x);
    }

    [MethodImpl(Compile.Hot)]
    private static void StripOf1(in Operands x) => Tiles(x, 1);

    [MethodImpl(Compile.Hot)]
    private static void StripOf2(in Operands x) => Tiles(x, 2);

    [MethodImpl(Compile.Hot)]
    private static void StripOf3(in Operands x) => Tiles(x, 3);

    /// <summary>Sums four rows of C in registers. A short last tile repeats its last row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tiles(in Operands x, int vectors)
    {
        for (nint i = 0; i < x.Rows; i += TileRows)
        {
            nint i1 = Math.Min(i + 1, x.Rows - 1), i2 = Math.Min(i + 2, x.Rows - 1), i3 = Math.Min(i + 3, x.Rows - 1);
            TV c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
            TV c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
            if (x.Add)
            {
                Load(x.C + i * x.StrideOfC, vectors, ref c00, ref c01, ref c02);
                Load(x.C + i1 * x.StrideOfC, vectors, ref c10, ref c11, ref c12);
                Load(x.C + i2 * x.StrideOfC, vectors, ref c20, ref c21, ref c22);
                Load(x.C + i3 * x.StrideOfC, vectors, ref c30, ref c31, ref c32);
            }

            double* a = x.A + i * x.Down, b = x.B;
            nint a1 = (i1 - i) * x.Down, a2 = (i2 - i) * x.Down, a3 = (i3 - i) * x.Down, across = x.Across, strideOfB = x.StrideOfB;
            for (nint k = x.Inner; k > 0; k--, a += across, b += strideOfB)
            {
                TV b0 = default, b1 = default, b2 = default;
                Load(b, vectors, ref b0, ref b1, ref b2);
                Accumulate(TV.All(a[0]), b0, b1, b2, vectors, ref c00, ref c01, ref c02);
                Accumulate(TV.All(a[a1]), b0, b1, b2, vectors, ref c10, ref c11, ref c12);
                Accumulate(TV.All(a[a2]), b0, b1, b2, vectors, ref c20, ref c21, ref c22);
                Accumulate(TV.All(a[a3]), b0, b1, b2, vectors, ref c30, ref c31, ref c32);
            }

            Store(x.C + i * x.StrideOfC, vectors, c00, c01, c02);
            Store(x.C + i1 * x.StrideOfC, vectors, c10, c11, c12);
            Store(x.C + i2 * x.StrideOfC, vectors, c20, c21, c22);
            Store(x.C + i3 * x.StrideOfC, vectors, c30, c31, c32);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load(double* row, int vectors, ref TV first, ref TV second, ref TV third)
    {
        first = TV.Load(row);
        if (vectors > 1)
            second = TV.Load(row + TV.Count);
        if (vectors > 2)
            third = TV.Load(row + 2 * TV.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(TV a, TV b0, TV b1, TV b2, int vectors, ref TV first, ref TV second, ref TV third)
    {
        first = TV.Fma(a, b0, first);
        if (vectors > 1)
            second = TV.Fma(a, b1, second);
        if (vectors > 2)
            third = TV.Fma(a, b2, third);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* row, int vectors, TV first, TV second, TV third)
    {
        TV.Store(row, first);
        if (vectors > 1)
            TV.Store(row + TV.Count, second);
        if (vectors > 2)
            TV.Store(row + 2 * TV.Count, third);
    }

    /// <summary>One strip of C and B. Entry (i, k) of the left factor is <c>A[i·Down + k·Across]</c>.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Operands(double* c, nint strideOfC, nint rows, double* a, nint down, nint across, double* b, nint strideOfB, nint inner, bool add)
    {
        public readonly double* C = c, A = a, B = b;
        public readonly nint StrideOfC = strideOfC, Rows = rows, Down = down, Across = across, StrideOfB = strideOfB, Inner = inner;
        public readonly bool Add = add;
    }

    private readonly struct Bands(Block c, double* a, nint down, nint across, Block b, bool add, int height) : IParallelWork
    {
        [SkipLocalsInit]
        [MethodImpl(Compile.Hot)]
        public void Do(int item)
        {
            int width = TileVectors * TV.Count, first = item * height, rows = Math.Min(height, c.Rows - first);
            double* memory = stackalloc double[Depth * width + (BandRows + 8) * (Depth + 8)];
            double* strip = Arena.Align(memory), band = strip + Depth * width;
            for (int k = 0; k == 0 || k < b.Rows; k += Depth)
            {
                int inner = Math.Min(Depth, b.Rows - k);
                Block source = across == 1 ? new Block(a + first * down + k, rows, inner, down) : new Block(a + first + k * across, inner, rows, across);
                int pitch = across == 1 ? Depth + 8 : BandRows + 8;
                (nint packedDown, nint packedAcross) = across == 1 ? (pitch, 1) : (1, pitch);
                new Block(band, source.Rows, source.Columns, pitch).CopyFrom(source);
                for (int j = 0; j < c.Columns; j += width)
                {
                    int columns = Math.Min(width, c.Columns - j);
                    Rows<TV>.Copy(new Block(strip, inner, columns, width), b.Part(k, j, inner, columns));
                    Strip(new Operands(c[first] + j, c.Stride, rows, band, packedDown, packedAcross, strip, width, inner, add || k > 0), columns);
                }
            }
        }
    }
}

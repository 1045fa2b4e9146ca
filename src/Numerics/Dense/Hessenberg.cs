using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Reduces A to upper Hessenberg form <c>UᵀAU</c> by Householder reflections <c>I − vvᵀ</c>.</summary>
/// <remarks>
/// A step passes once over the rows below it, four at a time: it reflects them from both sides and sums the next step's vᵀA as it goes.
/// The rows above it, and those of Uᵀ, are reflected from the right only, so they wait and then take all their reflections while in cache.
/// </remarks>
internal readonly unsafe struct Hessenberg<TV> where TV : unmanaged, ILanes<TV>
{
    private const int BandRows = 64;

    private readonly double* _w;

    /// <summary>For each band of rows: its share of the next vᵀA, and a row of zeros that fills up a short group of four.</summary>
    private readonly Block _shares, _zeros;

    public Hessenberg(Arena arena, int largestOrder)
    {
        _shares = arena.Matrix((largestOrder + BandRows - 1) / BandRows, largestOrder);
        _zeros = arena.Matrix(2 * _shares.Rows, largestOrder);
        _w = arena.Vector(_shares.Stride);
    }

    /// <summary>Overwrites A, whose norm is near 1, with the form, and <paramref name="ut"/> with Uᵀ.</summary>
    [MethodImpl(Compile.Hot)]
    public void Reduce(in Block a, in Block ut, in Block reflectors, CancellationToken stop)
    {
        int n = a.Rows;
        double* w = _w;
        reflectors.Clear();

        // Row k of the reflectors starts at column k, and clears column k − 1. Row 0 is no reflection: its pass only sums.
        double overlap = 0;
        for (int k = 0; k < n - 1; k++)
        {
            int bands = (n - k + BandRows - 1) / BandRows;
            if (bands == 1)
                Pass(a, reflectors, k, 0, overlap);
            else
                PassInBands(a, reflectors, k, bands, overlap, stop);
            if (k == n - 2)
                break;

            double* v = reflectors[k + 1], headRow = a[k + 1], below = headRow + k;
            double head = *below, tail = 0;
            for (nint i = k + 2; i < n; i++)
            {
                below += a.Stride;
                tail += v[i] * v[i];
                *below = 0;
            }

            double factor = 0;
            if (tail > 1e-200)
            {
                double square = head * head + tail, beta = -Math.CopySign(Math.Sqrt(square), head);
                factor = Math.Sqrt(1 / (square - beta * head));
                headRow[k] = beta;
                v[k + 1] = head -= beta;
            }

            TV scale = TV.All(factor), sum = default;
            for (nint j = Rows<TV>.Floor(k + 1); j < n; j += TV.Count)
            {
                TV wj = TV.All(head) * TV.Load(headRow + j), vj = scale * TV.Load(v + j);
                for (int band = 0; band < bands; band++)
                    wj += TV.Load(_shares[band] + j);
                wj *= scale * Rows<TV>.From(Math.Max(k + 1 - j, 0));
                sum = TV.Fma(wj, vj, sum);
                TV.Store(w + j, wj);
                TV.Store(v + j, vj);
            }

            overlap = TV.Sum(sum);
        }

        ut.SetIdentity();
        if (n > BandRows)
        {
            FinishInBands(a, ut, reflectors, stop);
            return;
        }

        Finish(a, reflectors, 0, forward: true, _zeros[0]);
        Finish(ut, reflectors, 0, forward: false, _zeros[0]);
    }

    /// <summary>Applies reflection k to one band of the rows from k on. Column k below row k + 1 goes to the next reflector.</summary>
    [MethodImpl(Compile.Hot)]
    private void Pass(in Block a, in Block reflectors, nint k, int band, double overlap)
    {
        nint n = a.Rows, from = Rows<TV>.Floor(k), first = k + band * BandRows, end = Math.Min(n, first + BandRows), stride = a.Stride;
        double* v = reflectors[k], next = v + reflectors.Stride, w = k == 0 ? v : _w, share = _shares[band], zeros = _zeros[band];
        for (nint j = from; j < n; j += TV.Count)
            TV.Store(share + j, default);
        for (nint i = first; i < end; i += 4)
        {
            double* r0 = a[i], r1 = i + 1 < end ? r0 + stride : zeros, r2 = i + 2 < end ? r1 + stride : zeros, r3 = i + 3 < end ? r2 + stride : zeros;
            Dots(r0, r1, r2, r3, v, from, n, out double y0, out double y1, out double y2, out double y3);

            // A row becomes r + p·w + y·v, and x is its new entry in column k.
            double p0 = -v[i], p1 = i + 1 < end ? -v[i + 1] : 0, p2 = i + 2 < end ? -v[i + 2] : 0, p3 = i + 3 < end ? -v[i + 3] : 0;
            (y0, y1, y2, y3) = (-(y0 + p0 * overlap), -(y1 + p1 * overlap), -(y2 + p2 * overlap), -(y3 + p3 * overlap));
            double x0 = i == k ? 0 : r0[k] + p0 * w[k] + y0 * v[k], x1 = i == k ? 0 : r1[k] + p1 * w[k] + y1 * v[k];
            double x2 = r2[k] + p2 * w[k] + y2 * v[k], x3 = r3[k] + p3 * w[k] + y3 * v[k];
            next[Math.Min(i + 3, end - 1)] = x3;
            next[Math.Min(i + 2, end - 1)] = x2;
            next[Math.Min(i + 1, end - 1)] = x1;
            next[i] = x0;
            UpdateTwo(r0, r1, p0, p1, y0, y1, x0, x1, v, w, share, from, n);
            if (i + 2 < end)
                UpdateTwo(r2, r3, p2, p3, y2, y3, x2, x3, v, w, share, from, n);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UpdateTwo(
        double* r0, double* r1, double p0, double p1, double y0, double y1, double x0, double x1, double* v, double* w, double* share, nint from, nint n)
    {
        TV vp0 = TV.All(p0), vp1 = TV.All(p1), vy0 = TV.All(y0), vy1 = TV.All(y1), vx0 = TV.All(x0), vx1 = TV.All(x1);
        for (nint j = from; j < n; j += TV.Count)
        {
            TV vj = TV.Load(v + j), wj = TV.Load(w + j);
            TV first = TV.Fma(vy0, vj, TV.Fma(vp0, wj, TV.Load(r0 + j))), second = TV.Fma(vy1, vj, TV.Fma(vp1, wj, TV.Load(r1 + j)));
            TV.Store(r0 + j, first);
            TV.Store(r1 + j, second);
            TV.Store(share + j, TV.Fma(vx1, second, TV.Fma(vx0, first, TV.Load(share + j))));
        }
    }

    /// <summary>Reflects one band from the right: row i of A by the reflections after i in order, or row i of Uᵀ by the others in reverse.</summary>
    [MethodImpl(Compile.Hot)]
    private static void Finish(in Block x, in Block reflectors, int band, bool forward, double* zeros)
    {
        nint n = x.Rows, first = band * BandRows, end = Math.Min(n, first + BandRows), stride = x.Stride, step = forward ? 1 : -1;
        for (nint i = first; i < end; i += 4)
        {
            nint k = forward ? i + 1 : Math.Min(i + 3, n - 2);
            if (k < 1 || k > n - 2)
                break;
            double* r0 = x[i], r1 = i + 1 < end ? r0 + stride : zeros, r2 = i + 2 < end ? r1 + stride : zeros, r3 = i + 3 < end ? r2 + stride : zeros;
            Dots(r0, r1, r2, r3, reflectors[k], Rows<TV>.Floor(k), n, out double y0, out double y1, out double y2, out double y3);

            // One pass applies a reflection and takes the products with the next.
            for (; k > 0 && k < n - 1; k += step)
            {
                nint limit = forward ? k : end;
                double* v = reflectors[k], next = reflectors[k + step];
                TV s0 = TV.All(-y0), s1 = TV.All(i + 1 < limit ? -y1 : 0), s2 = TV.All(i + 2 < limit ? -y2 : 0), s3 = TV.All(i + 3 < limit ? -y3 : 0);
                TV d0 = default, d1 = default, d2 = default, d3 = default;
                for (nint j = Rows<TV>.Floor(Math.Min(k, k + step)); j < n; j += TV.Count)
                {
                    TV vj = TV.Load(v + j), nextj = TV.Load(next + j);
                    d0 = TV.Fma(Add(r0 + j, s0, vj), nextj, d0);
                    d1 = TV.Fma(Add(r1 + j, s1, vj), nextj, d1);
                    d2 = TV.Fma(Add(r2 + j, s2, vj), nextj, d2);
                    d3 = TV.Fma(Add(r3 + j, s3, vj), nextj, d3);
                }

                (y0, y1, y2, y3) = (TV.Sum(d0), TV.Sum(d1), TV.Sum(d2), TV.Sum(d3));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV Add(double* target, TV factor, TV v)
    {
        TV sum = TV.Fma(factor, v, TV.Load(target));
        TV.Store(target, sum);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Dots(
        double* r0, double* r1, double* r2, double* r3, double* v, nint from, nint n, out double y0, out double y1, out double y2, out double y3)
    {
        TV s0 = default, s1 = default, s2 = default, s3 = default;
        for (nint j = from; j < n; j += TV.Count)
        {
            TV vj = TV.Load(v + j);
            s0 = TV.Fma(TV.Load(r0 + j), vj, s0);
            s1 = TV.Fma(TV.Load(r1 + j), vj, s1);
            s2 = TV.Fma(TV.Load(r2 + j), vj, s2);
            s3 = TV.Fma(TV.Load(r3 + j), vj, s3);
        }

        (y0, y1, y2, y3) = (TV.Sum(s0), TV.Sum(s1), TV.Sum(s2), TV.Sum(s3));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void PassInBands(in Block a, in Block reflectors, int k, int bands, double overlap, CancellationToken stop) =>
        SpareCores.For(bands, 8L * (a.Rows - k) * (a.Rows - k), new Passes(this, a, reflectors, k, overlap), stop);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FinishInBands(in Block a, in Block ut, in Block reflectors, CancellationToken stop) =>
        SpareCores.For(2 * ((a.Rows + BandRows - 1) / BandRows), 2L * a.Rows * a.Rows * a.Rows, new Finishes(a, ut, reflectors, _zeros), stop);

    private readonly struct Passes(Hessenberg<TV> owner, Block a, Block reflectors, int k, double overlap) : IParallelWork
    {
        public void Do(int item) => owner.Pass(a, reflectors, k, item, overlap);
    }

    private readonly struct Finishes(Block a, Block ut, Block reflectors, Block zeros) : IParallelWork
    {
        public void Do(int item) => Finish(item % 2 == 0 ? a : ut, reflectors, item / 2, forward: item % 2 == 0, zeros[item]);
    }
}

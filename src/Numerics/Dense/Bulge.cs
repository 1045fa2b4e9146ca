using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Two shifts, as the roots of <c>(s − A)(s − D) − BC</c>.</summary>
internal readonly record struct Shifts(double A, double D, double BC);

/// <summary>
/// A stretch of a QR sweep over rows Top to Last: the steps from Start up to End.
/// It updates H from FirstRow down and up to ColumnLimit, and leaves the rest to the caller.
/// </summary>
internal readonly record struct Chase(int Top, int Last, int Start, int End, int FirstRow, int ColumnLimit);

/// <summary><c>I + wvᵀ</c> with <c>v = (1, V1, V2)</c>, on three coordinates from First. On two, V2 and W2 are zero and Third repeats the second.</summary>
internal struct Reflection
{
    public int First, Third;
    public double V1, V2, W0, W1, W2;
}

/// <summary>Moves the bulge of a double-shift QR sweep down a Hessenberg matrix.</summary>
/// <remarks>
/// Each step waits for the square root and the division of the one before, and on small matrices that wait is the cost.
/// So the entries that decide the next reflection are kept apart from H, and it is under way while the rows and columns are updated.
/// </remarks>
internal static unsafe class Bulge<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Applies each reflection to Uᵀ, or else writes it to <paramref name="record"/>.</summary>
    [SkipLocalsInit]
    [MethodImpl(Compile.Hot)]
    public static void Chase(in Block h, in Block ut, in Chase chase, in Shifts shifts, Reflection* record)
    {
        nint stride = h.Stride, k = chase.Start, last = chase.Last, limit = chase.ColumnLimit;
        double* corner = h[k] + k, above = h[chase.FirstRow] + k;
        Reflection unrecorded;
        Reflection* r = record == null ? &unrecorded : record;
        Front storage;
        Front* front = &storage;
        if (k == chase.Top)
            front->Introduce(corner, stride, shifts);
        else
            front->Take(corner, stride, k + 2 <= last);

        for (; k < chase.End; k++, above++, corner += stride + 1)
        {
            nint third = k + 2 <= last ? 2 : 1;
            front->Step(corner, stride, last - k, r);

            // The first vector also covers entries that the front holds. Zeros take their place, and then row k gets its final values.
            TV v1 = TV.All(r->V1), v2 = TV.All(r->V2), w0 = TV.All(r->W0), w1 = TV.All(r->W1), w2 = TV.All(r->W2);
            double* r0 = corner - k, r1 = r0 + stride, r2 = r0 + third * stride;
            nint right = k + third + 1, j = Rows<TV>.Floor(right);
            if (j < limit)
            {
                TV keep = Rows<TV>.From(right - j);
                Reflect(r0 + j, r1 + j, r2 + j, keep * TV.Load(r0 + j), keep * TV.Load(r1 + j), keep * TV.Load(r2 + j), v1, v2, w0, w1, w2);
            }

            if (k > chase.Top)
                corner[-1] = front->Subdiagonal;
            corner[third] = front->Done2;
            corner[1] = front->Done1;
            corner[0] = front->Done0;
            Reflect(r0, r1, r2, j + TV.Count, limit, v1, v2, w0, w1, w2);
            ReflectColumns(above, corner, stride, third, r->V1, r->V2, r->W0, r->W1, r->W2);
            if (record == null)
            {
                double* u = ut[k];
                Reflect(u, u + ut.Stride, u + third * ut.Stride, 0, ut.Columns, v1, v2, w0, w1, w2);
            }
            else
            {
                r->First = (int)k;
                r++->Third = (int)(k + third);
            }
        }

        front->Put(corner, stride, last - k);
    }

    /// <summary>Applies recorded reflections to the rows of a strip whose first row is coordinate <paramref name="offset"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Replay(in Block strip, int offset, Reflection* record, int count)
    {
        for (Reflection* r = record, end = record + count; r < end; r++)
        {
            double* r0 = strip[r->First - offset], r1 = r0 + strip.Stride, r2 = strip[r->Third - offset];
            TV v1 = TV.All(r->V1), v2 = TV.All(r->V2), w0 = TV.All(r->W0), w1 = TV.All(r->W1), w2 = TV.All(r->W2);
            if (r + 1 == end || r[1].First != r->First + 1 || r[1].Third != r->Third + 1)
            {
                Reflect(r0, r1, r2, 0, strip.Columns, v1, v2, w0, w1, w2);
                continue;
            }

            // Stores are the limit, and two steps of one bulge share two of their rows.
            r++;
            double* r3 = r2 + strip.Stride;
            TV nextV1 = TV.All(r->V1), nextV2 = TV.All(r->V2), nextW0 = TV.All(r->W0), nextW1 = TV.All(r->W1), nextW2 = TV.All(r->W2);
            for (nint j = 0, columns = strip.Columns; j < columns; j += TV.Count)
            {
                TV a = TV.Load(r0 + j), b = TV.Load(r1 + j), c = TV.Load(r2 + j), sum = TV.Fma(v2, c, TV.Fma(v1, b, a));
                TV.Store(r0 + j, TV.Fma(sum, w0, a));
                Reflect(r1 + j, r2 + j, r3 + j, TV.Fma(sum, w1, b), TV.Fma(sum, w2, c), TV.Load(r3 + j), nextV1, nextV2, nextW0, nextW1, nextW2);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Reflect(double* r0, double* r1, double* r2, nint from, nint to, TV v1, TV v2, TV w0, TV w1, TV w2)
    {
        for (nint j = from; j < to; j += TV.Count)
            Reflect(r0 + j, r1 + j, r2 + j, TV.Load(r0 + j), TV.Load(r1 + j), TV.Load(r2 + j), v1, v2, w0, w1, w2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Reflect(double* r0, double* r1, double* r2, TV a, TV b, TV c, TV v1, TV v2, TV w0, TV w1, TV w2)
    {
        TV sum = TV.Fma(v2, c, TV.Fma(v1, b, a));
        TV.Store(r2, TV.Fma(sum, w2, c));
        TV.Store(r1, TV.Fma(sum, w1, b));
        TV.Store(r0, TV.Fma(sum, w0, a));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReflectColumns(double* row, double* end, nint stride, nint third, double v1, double v2, double w0, double w1, double w2)
    {
        for (; row < end; row += stride)
        {
            double a = row[0], b = row[1], c = row[third], sum = Lanes.Fma(v2, c, Lanes.Fma(v1, b, a));
            row[third] = Lanes.Fma(sum, w2, c);
            row[1] = Lanes.Fma(sum, w1, b);
            row[0] = Lanes.Fma(sum, w0, a);
        }
    }
}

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
internal readonly record struct Reflection(int First, int Third, double V1, double V2, double W0, double W1, double W2);

/// <summary>Moves the bulge of a double-shift QR sweep down a Hessenberg matrix.</summary>
internal static unsafe class Bulge<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Applies each reflection to Uᵀ, or else writes it to <paramref name="record"/>.</summary>
    /// <remarks>
    /// Each step waits for the one before, so that wait is the cost on small matrices. The bulge (x, y, z) and the 3×3 block to its right
    /// therefore stay in registers, and the next bulge never waits for the rows and columns in memory.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Chase(in Block h, in Block ut, in Chase chase, in Shifts shifts, Reflection* record)
    {
        nint stride = h.Stride, k = chase.Start;
        double* corner = h[k] + k;
        double a00 = corner[0], a01 = corner[1], a10 = corner[stride], a11 = corner[stride + 1], a20 = 0, a21 = 0, x, y, z = 0;
        if (k + 2 <= chase.Last)
            a21 = corner[2 * stride + 1];
        if (k == chase.Top)
        {
            x = (a00 - shifts.A) * (a00 - shifts.D) + (a01 * a10 - shifts.BC);
            y = a10 * (a00 - shifts.A + (a11 - shifts.D));
            z = a10 * a21;
        }
        else
        {
            (x, y, corner[stride - 1]) = (corner[-1], corner[stride - 1], 0);
            if (k + 2 <= chase.Last)
                (z, a20, corner[2 * stride - 1], corner[2 * stride]) = (corner[2 * stride - 1], corner[2 * stride], 0, 0);
        }

        for (; k < chase.End; k++, corner += stride + 1)
        {
            nint third = 1;
            double a02 = 0, a12 = 0, a22 = 0, a32 = 0;
            if (k + 2 <= chase.Last)
            {
                third = 2;
                a02 = corner[2];
                a12 = corner[stride + 2];
                a22 = corner[2 * stride + 2];
                if (k + 3 <= chase.Last)
                    a32 = corner[3 * stride + 2];
            }

            double square = Fma(x, x, Fma(y, y, z * z)), unit = 1;
            if (square < 1e-200)
            {
                unit = Math.Abs(x) + Math.Abs(y) + Math.Abs(z);
                x = unit == 0 ? 1 : x / unit;
                y = unit == 0 ? 0 : y / unit;
                z = unit == 0 ? 0 : z / unit;
                square = x * x + y * y + z * z;
            }

            // The reflection's first column is q = (x, y, z)/β. It takes (a, b, c) to (a′, b + (a′ − a)v₁, c + (a′ − a)v₂), where a′ = q·(a, b, c).
            double beta = Math.CopySign(Math.Sqrt(square), -x), inverse = beta * (1 / square), pivot = 1 / (x - beta);
            double q0 = x * inverse, q1 = y * inverse, q2 = z * inverse, v1 = y * pivot, v2 = z * pivot;

            // From the right.
            double b00 = Fma(a02, z, Fma(a01, y, a00 * x)) * inverse, b10 = Fma(a12, z, Fma(a11, y, a10 * x)) * inverse;
            double b20 = Fma(a22, z, Fma(a21, y, a20 * x)) * inverse, d0 = b00 - a00, d1 = b10 - a10, d2 = b20 - a20;
            double b01 = Fma(d0, v1, a01), b11 = Fma(d1, v1, a11), b21 = Fma(d2, v1, a21);
            double b02 = Fma(d0, v2, a02), b12 = Fma(d1, v2, a12), b22 = Fma(d2, v2, a22);

            // From the left; what lies below row k is the next step's bulge and block.
            double w0 = q0 - 1, e0 = Fma(w0, b00, Fma(q1, b10, q2 * b20)), e1 = Fma(w0, b01, Fma(q1, b11, q2 * b21)), e2 = Fma(w0, b02, Fma(q1, b12, q2 * b22));
            x = Fma(e0, v1, b10);
            y = Fma(e0, v2, b20);
            z = a32 * q2;
            a00 = Fma(e1, v1, b11);
            a10 = Fma(e1, v2, b21);
            a20 = z * v1;
            a01 = Fma(e2, v1, b12);
            a11 = Fma(e2, v2, b22);
            a21 = Fma(z, v2, a32);

            // In memory, the part of the three rows that the registers hold is zeroed.
            TV vv1 = TV.All(v1), vv2 = TV.All(v2), vw0 = TV.All(w0), vw1 = TV.All(q1), vw2 = TV.All(q2);
            double* r0 = corner - k, r1 = r0 + stride, r2 = r0 + third * stride;
            nint right = k + third + 1, j = Rows<TV>.Floor(right), limit = chase.ColumnLimit;
            if (j < limit)
            {
                TV keep = Rows<TV>.From(right - j);
                Reflect(r0 + j, r1 + j, r2 + j, keep * TV.Load(r0 + j), keep * TV.Load(r1 + j), keep * TV.Load(r2 + j), vv1, vv2, vw0, vw1, vw2);
            }

            if (k > chase.Top)
                corner[-1] = beta * unit;
            corner[third] = b02 + e2;
            corner[1] = b01 + e1;
            corner[0] = b00 + e0;
            Reflect(r0, r1, r2, j + TV.Count, limit, vv1, vv2, vw0, vw1, vw2);
            if (record == null)
                Reflect(ut[k], ut[k + 1], ut[k + third], 0, ut.Columns, vv1, vv2, vw0, vw1, vw2);
            else
                *record++ = new Reflection((int)k, (int)(k + third), v1, v2, w0, q1, q2);
            for (double* row = h[chase.FirstRow] + k; row < corner; row += stride)
            {
                double a = row[0], b = row[1], c = row[third], sum = Fma(v2, c, Fma(v1, b, a));
                row[third] = Fma(sum, q2, c);
                row[1] = Fma(sum, q1, b);
                row[0] = Fma(sum, w0, a);
            }
        }

        corner[-1] = x;
        corner[0] = a00;
        if (k + 1 <= chase.Last)
            (corner[1], corner[stride - 1], corner[stride], corner[stride + 1]) = (a01, y, a10, a11);
        if (k + 2 <= chase.Last)
            (corner[2 * stride - 1], corner[2 * stride], corner[2 * stride + 1]) = (z, a20, a21);
    }

    /// <summary>Applies recorded reflections to the rows of a strip whose first row is coordinate <paramref name="offset"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Replay(in Block strip, int offset, Reflection* record, int count)
    {
        for (Reflection* r = record; r < record + count; r++)
        {
            double* first = strip[r->First - offset];
            Reflect(
                first, first + strip.Stride, strip[r->Third - offset], 0, strip.Columns, TV.All(r->V1), TV.All(r->V2), TV.All(r->W0), TV.All(r->W1), TV.All(r->W2));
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
    private static double Fma(double a, double b, double c) => double.MultiplyAddEstimate(a, b, c);
}

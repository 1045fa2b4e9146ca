using System.Runtime.CompilerServices;
using static Gainsmith.Numerics.Dense.Lanes;

namespace Gainsmith.Numerics.Dense;

/// <summary>The entries of H that a QR sweep works on at step k, from the corner (k, k).</summary>
/// <remarks>
/// <code>
/// x  a₀₀ a₀₁ ·      The step's reflection takes the bulge (x, y, z) to (β, 0, 0).
/// y  a₁₀ a₁₁ ·      The dots come from H as they are needed.
/// z  a₂₀ a₂₁ ·
///            ·
/// </code>
/// </remarks>
internal unsafe struct Front
{
    /// <summary>The row that the last step finished, from the subdiagonal on.</summary>
    public double Subdiagonal, Done0, Done1, Done2;

    private double _x, _y, _z, _a00, _a01, _a10, _a11, _a20, _a21;
    private double _beta, _inverseBeta, _pivot;

    /// <summary>Starts a sweep with the first column of <c>(H − s₁)(H − s₂)</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Introduce(double* corner, nint stride, in Shifts shifts)
    {
        double a00 = _a00 = corner[0], a01 = _a01 = corner[1], a10 = _a10 = corner[stride], a11 = _a11 = corner[stride + 1];
        _a20 = 0;
        _a21 = corner[2 * stride + 1];
        double x = Fma(a00 - shifts.A, a00 - shifts.D, a01 * a10 - shifts.BC), y = a10 * (a00 - shifts.A + (a11 - shifts.D)), z = a10 * _a21;
        if (Math.Abs(x) + Math.Abs(y) + Math.Abs(z) < 1e-80)
            (x, y, z) = (1e80 * x, 1e80 * y, 1e80 * z);
        Aim(x, y, z);
    }

    /// <summary>Takes up a bulge that <see cref="Put"/> left in H.</summary>
    [MethodImpl(Compile.Hot)]
    public void Take(double* corner, nint stride, bool threeRows)
    {
        double* second = corner + stride, third = second + stride;
        (_a00, _a01, _a10, _a11, _a20, _a21) = (corner[0], corner[1], second[0], second[1], threeRows ? third[0] : 0, threeRows ? third[1] : 0);
        Aim(corner[-1], second[-1], threeRows ? third[-1] : 0);
        second[-1] = 0;
        if (threeRows)
            third[-1] = third[0] = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Put(double* corner, nint stride, nint rowsBelow)
    {
        double* second = corner + stride, third = second + stride;
        (corner[-1], corner[0]) = (_x, _a00);
        if (rowsBelow >= 1)
            (corner[1], second[-1], second[0], second[1]) = (_a01, _y, _a10, _a11);
        if (rowsBelow >= 2)
            (third[-1], third[0], third[1]) = (_z, _a20, _a21);
    }

    /// <summary>Writes the reflection, applies it from both sides, and moves on by one row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Step(double* corner, nint stride, nint rowsBelow, Reflection* reflection)
    {
        double a02 = 0, a12 = 0, a22 = 0, a32 = 0;
        if (rowsBelow >= 2)
        {
            a02 = corner[2];
            a12 = corner[stride + 2];
            a22 = corner[2 * stride + 2];
            if (rowsBelow >= 3)
                a32 = corner[3 * stride + 2];
        }

        // The reflection's first column is q = (x, y, z)/β. It takes (a, b, c) to (a′, b + (a′ − a)v₁, c + (a′ − a)v₂), where a′ = q·(a, b, c).
        // The first column of the block comes first, because it is the next bulge.
        double b0 = Fma(a02, _z, Fma(_a01, _y, _a00 * _x)) * _inverseBeta;
        double b1 = Fma(a12, _z, Fma(_a11, _y, _a10 * _x)) * _inverseBeta;
        double b2 = Fma(a22, _z, Fma(_a21, _y, _a20 * _x)) * _inverseBeta;
        double w0 = reflection->W0 = Fma(_x, _inverseBeta, -1), w1 = reflection->W1 = _y * _inverseBeta, w2 = reflection->W2 = _z * _inverseBeta;
        double v1 = reflection->V1 = _y * _pivot, v2 = reflection->V2 = _z * _pivot;
        double change = Fma(w0, b0, Fma(w1, b1, w2 * b2));
        Subdiagonal = _beta;
        Done0 = b0 + change;
        Aim(Fma(change, v1, b1), Fma(change, v2, b2), a32 * w2);

        double d0 = b0 - _a00, d1 = b1 - _a10, d2 = b2 - _a20;
        b0 = Fma(d0, v1, _a01);
        b1 = Fma(d1, v1, _a11);
        b2 = Fma(d2, v1, _a21);
        change = Fma(w0, b0, Fma(w1, b1, w2 * b2));
        Done1 = b0 + change;
        _a00 = Fma(change, v1, b1);
        _a10 = Fma(change, v2, b2);
        _a20 = a32 * w2 * v1;

        b0 = Fma(d0, v2, a02);
        b1 = Fma(d1, v2, a12);
        b2 = Fma(d2, v2, a22);
        change = Fma(w0, b0, Fma(w1, b1, w2 * b2));
        Done2 = b0 + change;
        _a01 = Fma(change, v1, b1);
        _a11 = Fma(change, v2, b2);
        _a21 = Fma(a32 * w2, v2, a32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Aim(double x, double y, double z)
    {
        // H has a norm near 1, so a bulge whose square would underflow is as good as zero.
        double square = Fma(x, x, Fma(y, y, z * z));
        if (square < 1e-200)
            (x, y, z, square) = (1e-100, 0, 0, 1e-100 * 1e-100);
        double beta = _beta = Math.CopySign(Math.Sqrt(square), -x);
        _inverseBeta = beta * (1 / square);
        _pivot = 1 / (x - beta);
        (_x, _y, _z) = (x, y, z);
    }
}

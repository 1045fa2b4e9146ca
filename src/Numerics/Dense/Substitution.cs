using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>
/// Solves <c>SᵀX + XT + C = 0</c>, or when sampled <c>SᵀXT − X + C = 0</c>, in place, for S and T in real Schur form.
/// Each entry of X is a vector, so that every lane solves an equation of its own.
/// </summary>
/// <remarks>Bartels and Stewart (1972), and Barraud (1977). No two eigenvalues may have the sum 0, or when sampled the product 1.</remarks>
internal unsafe struct Substitution<TV> where TV : unmanaged, ILanes<TV>
{
    public double* S;
    public double* T;
    public nint Stride;

    /// <summary>By row of S and T: the imaginary part where a 2×2 block starts, and otherwise zero.</summary>
    public double* FrequenciesOfS, FrequenciesOfT;

    public TV* X;
    public nint StrideOfX;

    /// <summary>When sampled, room for two columns of XT; otherwise null.</summary>
    public TV* Product;

    /// <summary>S is T and C is symmetric. Only the lower triangle of C is read, with its 2×2 diagonal blocks.</summary>
    public bool Symmetric;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Solve(nint rows, nint columns)
    {
        for (nint l = 0; l < columns; l++)
        {
            bool wide = FrequenciesOfT[l] != 0;
            if (Symmetric && Product != null)
                MultiplyKnownRows(l, wide ? 1 : 0);
            for (nint k = Symmetric ? l : 0; k < rows; k++)
            {
                if (FrequenciesOfS[k] != 0 || wide)
                {
                    SolveBlock(k, l, FrequenciesOfS[k] != 0, wide);
                    k += FrequenciesOfS[k] != 0 ? 1 : 0;
                }
                else
                {
                    SolveEntry(k, l);
                }
            }

            l += wide ? 1 : 0;
        }
    }

    /// <summary>The rows of XT above the diagonal, where X is known by symmetry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void MultiplyKnownRows(nint l, nint second)
    {
        for (nint i = 0; i < l; i++)
        {
            TV first = default, last = default;
            TV* x = X + i * StrideOfX;
            double* t = T + l;
            for (nint j = 0; j <= l + second; j++, t += Stride)
            {
                first = TV.Fma(x[j], TV.All(t[0]), first);
                last = TV.Fma(x[j], TV.All(t[second]), last);
            }

            Product[2 * i] = first;
            Product[2 * i + 1] = last;
        }
    }

    /// <summary><see cref="SolveBlock"/> for two real eigenvalues.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void SolveEntry(nint k, nint l)
    {
        bool sampled = Product != null;
        nint stride = Stride, step = sampled ? 2 : StrideOfX;
        TV* x = X + k * StrideOfX, z = sampled ? Product : X + l;
        double* s = S + k, t = T + l;
        TV y = default, r = x[l];
        for (nint j = 0; j < l; j++, t += stride)
            y = TV.Fma(x[j], TV.All(*t), y);
        for (nint i = 0; i < k; i++, s += stride, z += step)
            r = TV.Fma(TV.All(*s), *z, r);
        r = sampled ? TV.Fma(TV.All(*s), y, r) * TV.All(-1 / double.MultiplyAddEstimate(*s, *t, -1)) : (r + y) * TV.All(-1 / (*s + *t));
        x[l] = r;
        if (Symmetric)
            X[l * StrideOfX + k] = r;
        if (sampled)
            *z = TV.Fma(r, TV.All(*t), y);
    }

    /// <summary>Solves for one block of X. A block with one row or column computes it twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void SolveBlock(nint k, nint l, bool tall, bool wide)
    {
        bool sampled = Product != null;
        nint down = tall ? 1 : 0, right = wide ? 1 : 0, stride = Stride;
        TV* x0 = X + k * StrideOfX, x1 = x0 + down * StrideOfX;

        // Y = Σ XₖⱼTⱼₗ over the columns to the left.
        TV y00 = default, y01 = default, y10 = default, y11 = default;
        double* t = T + l;
        for (nint j = 0; j < l; j++, t += stride)
        {
            TV t0 = TV.All(t[0]), t1 = TV.All(t[right]), a = x0[j], b = x1[j];
            (y00, y01, y10, y11) = (TV.Fma(a, t0, y00), TV.Fma(a, t1, y01), TV.Fma(b, t0, y10), TV.Fma(b, t1, y11));
        }

        // R = Cₖₗ + Σ SᵢₖᵀZᵢₗ over the rows above, where Z is X, or when sampled XT.
        TV r00 = x0[l], r01 = x0[l + right], r10 = x1[l], r11 = x1[l + right];
        double* s = S + k;
        TV* z = sampled ? Product : X + l;
        nint step = sampled ? 2 : StrideOfX;
        for (nint i = 0; i < k; i++, s += stride, z += step)
        {
            TV s0 = TV.All(s[0]), s1 = TV.All(s[down]), a = z[0], b = z[right];
            (r00, r01, r10, r11) = (TV.Fma(s0, a, r00), TV.Fma(s0, b, r01), TV.Fma(s1, a, r10), TV.Fma(s1, b, r11));
        }

        double sd = s[0], td = t[0];
        TV s01 = TV.All(tall ? s[1] : 0), s10 = TV.All(tall ? s[stride] : 0), t01 = TV.All(wide ? t[1] : 0), t10 = TV.All(wide ? t[stride] : 0);
        if (sampled)
        {
            TV d = TV.All(sd);
            (r00, r01) = (TV.Fma(s10, y10, TV.Fma(d, y00, r00)), TV.Fma(s10, y11, TV.Fma(d, y01, r01)));
            (r10, r11) = (TV.Fma(s01, y00, TV.Fma(d, y10, r10)), TV.Fma(s01, y01, TV.Fma(d, y11, r11)));
        }
        else
        {
            (r00, r01, r10, r11) = (r00 + y00, r01 + y01, r10 + y10, r11 + y11);
        }

        // Let L and M multiply by the off-diagonal parts of Sₖₖᵀ from the left and of Tₗₗ from the right: L² = −α², M² = −β².
        // The block's operator is u + bL + aM + eLM, and minus its inverse is c₀ + c₁L + c₂M + c₃LM.
        // These are written in its smaller eigenvalue re + i·im, so that nothing cancels near a resonance.
        double alpha = FrequenciesOfS[k], beta = FrequenciesOfT[l], both = alpha * beta;
        (double u, double ca, double cb, double e) = sampled ? (double.MultiplyAddEstimate(sd, td, -1), sd, td, 1.0) : (sd + td, 1.0, 1.0, 0.0);
        double re = u + e * both, im = alpha * cb - ca * beta, near = re * re + im * im, scale = 1 / (near * (near + 4 * both));
        TV c0 = TV.All(-(u * near + 2 * both * re) * scale), c1 = TV.All((cb * near + 2 * beta * im) * scale);
        TV c2 = TV.All((ca * near - 2 * alpha * im) * scale), c3 = TV.All(-(e * near + 2 * re) * scale);
        TV m00 = r01 * t10, m01 = r00 * t01, m10 = r11 * t10, m11 = r10 * t01;
        (r00, r01, r10, r11) = (
            TV.Fma(s10, TV.Fma(c1, r10, c3 * m10), TV.Fma(c0, r00, c2 * m00)),
            TV.Fma(s10, TV.Fma(c1, r11, c3 * m11), TV.Fma(c0, r01, c2 * m01)),
            TV.Fma(s01, TV.Fma(c1, r00, c3 * m00), TV.Fma(c0, r10, c2 * m10)),
            TV.Fma(s01, TV.Fma(c1, r01, c3 * m01), TV.Fma(c0, r11, c2 * m11)));

        if (Symmetric)
        {
            if (k == l)
                r01 = r10 = TV.All(0.5) * (r01 + r10);
            TV* mirror0 = X + l * StrideOfX + k, mirror1 = mirror0 + right * StrideOfX;
            mirror1[down] = r11;
            mirror1[0] = r01;
            mirror0[down] = r10;
            mirror0[0] = r00;
        }

        x1[l + right] = r11;
        x1[l] = r10;
        x0[l + right] = r01;
        x0[l] = r00;
        if (sampled)
        {
            TV d = TV.All(td);
            z[2 * down] = TV.Fma(r11, t10, TV.Fma(r10, d, y10));
            z[2 * down + 1] = TV.Fma(r10, t01, TV.Fma(r11, d, y11));
            z[0] = TV.Fma(r01, t10, TV.Fma(r00, d, y00));
            z[1] = TV.Fma(r00, t01, TV.Fma(r01, d, y01));
        }
    }
}

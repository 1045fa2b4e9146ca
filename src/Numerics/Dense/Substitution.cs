using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>A diagonal block <c>[Real, Above; Below, Real]</c> of a real Schur form, or a real eigenvalue with zeros for the rest.</summary>
/// <remarks>Extra counts the rows after the first.</remarks>
internal readonly record struct DiagonalBlock(double Real, double Above, double Below, double Imaginary, nint Extra)
{
    public static DiagonalBlock Single(double real) => new(real, 0, 0, 0, 0);

    public static DiagonalBlock Pair(double real, double above, double below) => new(real, above, below, Math.Sqrt(Math.Abs(above * below)), 1);
}

/// <summary>
/// Solves <c>SᵀX + XT + C = 0</c>, or when sampled <c>SᵀXT − X + C = 0</c>, in place, for S and T in real Schur form.
/// An entry of X is a number, or else a vector whose every lane solves an equation of its own.
/// </summary>
/// <remarks>Bartels and Stewart (1972), and Barraud (1977). No two eigenvalues may have the sum 0, or when sampled the product 1.</remarks>
internal unsafe struct Substitution<TV, TEntry> where TV : unmanaged, ILanes<TV> where TEntry : unmanaged, ILanes<TEntry>
{
    /// <summary>Sᵀ and Tᵀ, with zeros in place of their diagonal blocks.</summary>
    public double* LowerS, LowerT;
    public nint Stride;

    /// <summary>The diagonal blocks, each at the index of its first row.</summary>
    public DiagonalBlock* BlocksOfS, BlocksOfT;

    public TEntry* X;
    public nint StrideOfX;

    /// <summary>Zeroed room for the columns in hand of Z, which is X, or when sampled XT.</summary>
    public TEntry* Z0, Z1;

    public bool Sampled;

    /// <summary>S is T and C is symmetric. Only the lower triangle of C counts, with its 2×2 diagonal blocks.</summary>
    public bool Symmetric;

    [MethodImpl(Compile.Hot)]
    public readonly void Solve(nint rows, nint columns)
    {
        for (nint l = 0; l < columns; l += 1 + BlocksOfT[l].Extra)
        {
            if (Symmetric)
                TakeKnownRows(l);
            for (nint k = Symmetric ? l : 0; k < rows; k += 1 + BlocksOfS[k].Extra)
            {
                if ((BlocksOfS[k].Extra | BlocksOfT[l].Extra) == 0)
                    SolveEntry(k, l);
                else
                    SolveBlock(k, l);
            }
        }
    }

    /// <summary>Fills Z above the diagonal, where X is known by symmetry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void TakeKnownRows(nint l)
    {
        DiagonalBlock* t = BlocksOfT + l;
        TEntry* x0 = X + l * StrideOfX, x1 = x0 + t->Extra * StrideOfX;
        for (nint i = 0; i < l; i++)
        {
            if (Sampled)
                TakeProduct(i, l, t);
            else
                (Z0[i], Z1[i]) = (x0[i], x1[i]);
        }
    }

    [MethodImpl(Compile.Hot)]
    private readonly void TakeProduct(nint i, nint l, DiagonalBlock* t)
    {
        TEntry* x = X + i * StrideOfX;
        TEntry first = x[l], second = x[l + t->Extra];
        Z0[i] = TEntry.Fma(second, TEntry.All(t->Below), TEntry.Fma(first, TEntry.All(t->Real), Dot(x, LowerT + l * Stride, l)));
        if (t->Extra != 0)
            Z1[i] = TEntry.Fma(first, TEntry.All(t->Above), TEntry.Fma(second, TEntry.All(t->Real), Dot(x, LowerT + (l + 1) * Stride, l)));
    }

    /// <summary><see cref="SolveBlock"/> for two real eigenvalues.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void SolveEntry(nint k, nint l)
    {
        double s = BlocksOfS[k].Real, t = BlocksOfT[l].Real;
        TEntry* x = X + k * StrideOfX;
        TEntry y = Dot(x, LowerT + l * Stride, l), r = x[l] + Dot(Z0, LowerS + k * Stride, k);
        r = Sampled ? TEntry.Fma(TEntry.All(s), y, r) * TEntry.All(-1 / Lanes.Fma(s, t, -1)) : (r + y) * TEntry.All(-1 / (s + t));
        Z0[k] = Sampled ? TEntry.Fma(r, TEntry.All(t), y) : r;
        x[l] = r;
        if (Symmetric)
            X[l * StrideOfX + k] = r;
    }

    /// <summary>Solves for one block of X. A block with one row or one column computes it twice.</summary>
    [MethodImpl(Compile.Hot)]
    private readonly void SolveBlock(nint k, nint l)
    {
        DiagonalBlock* s = BlocksOfS + k, t = BlocksOfT + l;
        nint down = s->Extra, right = t->Extra;
        TEntry* x0 = X + k * StrideOfX, x1 = x0 + down * StrideOfX, z0 = Z0, z1 = right == 0 ? Z0 : Z1;
        double* t0 = LowerT + l * Stride, s0 = LowerS + k * Stride;

        // Y = Σ XₖⱼTⱼₗ over the columns to the left, and R = Cₖₗ + Σ SᵢₖᵀZᵢₗ over the rows above, plus Y or when sampled SₖₖᵀY.
        TV y00 = default, y01 = default, y10 = default, y11 = default;
        Accumulate(x0, x1, t0, t0 + right * Stride, l, ref y00, ref y01, ref y10, ref y11);
        if (Sampled)
        {
            z1[k + down] = Total(y11);
            z0[k + down] = Total(y10);
            z1[k] = Total(y01);
            z0[k] = Total(y00);
            TV real = TV.All(s->Real), above = TV.All(s->Above), below = TV.All(s->Below);
            (y00, y10) = (TV.Fma(below, y10, real * y00), TV.Fma(above, y00, real * y10));
            (y01, y11) = (TV.Fma(below, y11, real * y01), TV.Fma(above, y01, real * y11));
        }

        Accumulate(z0, z1, s0, s0 + down * Stride, k, ref y00, ref y10, ref y01, ref y11);
        TEntry r00 = x0[l] + Total(y00), r01 = x0[l + right] + Total(y01), r10 = x1[l] + Total(y10), r11 = x1[l + right] + Total(y11);

        // Let L and M multiply by the off-diagonal parts of Sₖₖᵀ from the left and of Tₗₗ from the right: L² = −α², M² = −β².
        // The block's operator is u + bL + aM + eLM, and minus its inverse is c₀ + c₂M + L(c₁ + c₃M).
        // These are written in its smaller eigenvalue re + i·im, so that nothing cancels near a resonance.
        double alpha = s->Imaginary, beta = t->Imaginary, both = alpha * beta, c0, c1, c2, c3, near;
        if (Sampled)
        {
            double a = s->Real, b = t->Real, u = Lanes.Fma(a, b, -1), re = u + both, im = alpha * b - a * beta;
            near = re * re + im * im;
            (c0, c1, c2, c3) = (-(u * near + 2 * both * re), b * near + 2 * beta * im, a * near - 2 * alpha * im, -(near + 2 * re));
        }
        else
        {
            // Here a = b = 1 and e = 0.
            double re = s->Real + t->Real, im = alpha - beta, square = re * re, gap = im * (alpha + beta);
            near = Lanes.Fma(im, im, square);
            (c0, c1, c2, c3) = (-re * Lanes.Fma(2, both, near), square + gap, square - gap, -2 * re);
        }

        // If the determinant overflows, the result must be NaN and not zero.
        double determinant = near * Lanes.Fma(4, both, near), scale = Lanes.Fma(0, determinant, 1 / determinant);
        TEntry own = TEntry.All(c0 * scale), fromRight = TEntry.All(c2 * scale * t->Below), fromLeft = TEntry.All(c2 * scale * t->Above);
        TEntry n00 = TEntry.Fma(fromRight, r01, own * r00), n01 = TEntry.Fma(fromLeft, r00, own * r01);
        TEntry n10 = TEntry.Fma(fromRight, r11, own * r10), n11 = TEntry.Fma(fromLeft, r10, own * r11);
        own = TEntry.All(c1 * scale);
        fromRight = TEntry.All(c3 * scale * t->Below);
        fromLeft = TEntry.All(c3 * scale * t->Above);
        n00 = TEntry.Fma(TEntry.All(s->Below), TEntry.Fma(fromRight, r11, own * r10), n00);
        n01 = TEntry.Fma(TEntry.All(s->Below), TEntry.Fma(fromLeft, r10, own * r11), n01);
        n10 = TEntry.Fma(TEntry.All(s->Above), TEntry.Fma(fromRight, r01, own * r00), n10);
        n11 = TEntry.Fma(TEntry.All(s->Above), TEntry.Fma(fromLeft, r00, own * r01), n11);

        if (Symmetric)
        {
            if (k == l)
                n01 = n10 = TEntry.All(0.5) * (n01 + n10);
            TEntry* mirror0 = X + l * StrideOfX + k, mirror1 = mirror0 + right * StrideOfX;
            Put(mirror0, mirror1, down, n00, n10, n01, n11);
        }

        Put(x0 + l, x1 + l, right, n00, n01, n10, n11);
        if (Sampled)
        {
            TEntry real = TEntry.All(t->Real), above = TEntry.All(t->Above), below = TEntry.All(t->Below);
            (n00, n01) = (TEntry.Fma(n01, below, TEntry.Fma(n00, real, z0[k])), TEntry.Fma(n00, above, TEntry.Fma(n01, real, z1[k])));
            (n10, n11) = (TEntry.Fma(n11, below, TEntry.Fma(n10, real, z0[k + down])), TEntry.Fma(n10, above, TEntry.Fma(n11, real, z1[k + down])));
        }

        Put(z0 + k, z1 + k, down, n00, n10, n01, n11);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(TEntry* first, TEntry* second, nint next, TEntry a, TEntry b, TEntry c, TEntry d)
    {
        second[next] = d;
        second[0] = c;
        first[next] = b;
        first[0] = a;
    }

    // Sums over numbers run along the row, a vector at a time. What they read past the end meets the zeros of Sᵀ or Tᵀ.
    private static nint Step
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TV.Count / TEntry.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV Factor(double* t) => TEntry.Count == 1 ? TV.Load(t) : TV.All(*t);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TEntry Total(TV sum) => typeof(TEntry) == typeof(TV) ? (TEntry)(object)sum : TEntry.All(TV.Sum(sum));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TEntry Dot(TEntry* x, double* t, nint length)
    {
        TV sum = default;
        for (double* end = t + length; t < end; t += Step, x += Step)
            sum = TV.Fma(TV.Load((double*)x), Factor(t), sum);
        return Total(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(TEntry* x0, TEntry* x1, double* t0, double* t1, nint length, ref TV s00, ref TV s01, ref TV s10, ref TV s11)
    {
        nint j = 0;
        if (TEntry.Count > 1 && length >= 12)
        {
            // Four sums would each wait for their last term; eight keep the processor busy.
            TV odd00 = default, odd01 = default, odd10 = default, odd11 = default;
            for (; j + 1 < length; j += 2)
            {
                AddTerm(x0 + j, x1 + j, t0 + j, t1 + j, ref s00, ref s01, ref s10, ref s11);
                AddTerm(x0 + j + 1, x1 + j + 1, t0 + j + 1, t1 + j + 1, ref odd00, ref odd01, ref odd10, ref odd11);
            }

            (s00, s01, s10, s11) = (s00 + odd00, s01 + odd01, s10 + odd10, s11 + odd11);
        }

        for (; j < length; j += Step)
            AddTerm(x0 + j, x1 + j, t0 + j, t1 + j, ref s00, ref s01, ref s10, ref s11);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTerm(TEntry* x0, TEntry* x1, double* t0, double* t1, ref TV s00, ref TV s01, ref TV s10, ref TV s11)
    {
        TV a = TV.Load((double*)x0), b = TV.Load((double*)x1), first = Factor(t0), second = Factor(t1);
        s00 = TV.Fma(a, first, s00);
        s01 = TV.Fma(a, second, s01);
        s10 = TV.Fma(b, first, s10);
        s11 = TV.Fma(b, second, s11);
    }
}

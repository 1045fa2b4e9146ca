using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Orthogonal changes to the 1×1 and 2×2 diagonal blocks of a real Schur form T. Each also updates Uᵀ.</summary>
internal static unsafe class SchurBlocks<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>The order of the block that starts in row k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SizeAt(in Block t, int k) => k + 1 < t.Rows && t[k + 1][k] != 0 ? 2 : 1;

    /// <summary>Makes the 2×2 block at k triangular if its eigenvalues are real, and otherwise gives it an equal diagonal.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Standardize(in Block t, in Block ut, int k)
    {
        double* upper = t[k] + k, lower = t[k + 1] + k;

        // A pair that is barely complex may turn out real once the diagonal is equal; the second pass splits it.
        for (int pass = 0; pass < 2 && lower[0] != 0; pass++)
        {
            double b = upper[1], c = lower[0], d = lower[1], p = 0.5 * (upper[0] - d), discriminant = p * p + b * c;
            if (discriminant >= 0)
            {
                double z = p + Math.CopySign(Math.Sqrt(discriminant), p);
                Rotate(t, ut, k, k + 2, z, c);
                upper[0] = d + z;
                upper[1] = b - c;
                lower[0] = 0;
                lower[1] = z == 0 ? d : d - b / z * c;
            }
            else if (p != 0)
            {
                double sum = b + c, mean = d + p;
                Rotate(t, ut, k, k + 2, sum + Math.CopySign(Math.Sqrt(sum * sum + 4 * p * p), sum), -2 * p);
                upper[0] = lower[1] = mean;
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>Moves the block at <paramref name="from"/> up to row <paramref name="to"/>. False if it got stuck on the way.</summary>
    public static bool MoveUp(in Block t, in Block ut, int from, int to)
    {
        // A pair that splits on the way still travels as one.
        int size = SizeAt(t, from);
        while (from > to)
        {
            int above = from - 2 >= to && t[from - 1][from - 2] != 0 ? 2 : 1;
            from -= above;
            if (!Swap(t, ut, from, above, size))
                return false;
        }

        return true;
    }

    /// <summary>Exchanges the blocks of orders p and q at k, unless that would perturb T by more than rounding.</summary>
    /// <remarks>Bai and Demmel (1993): with <c>T₁₁X − XT₂₂ = T₁₂</c>, the columns of [−X; I] span the invariant subspace of T₂₂.</remarks>
    [MethodImpl(Compile.Hot)]
    private static bool Swap(in Block t, in Block ut, int k, int p, int q)
    {
        int size = p + q;
        if (size == 2)
        {
            double first = t[k][k], second = t[k + 1][k + 1];
            Rotate(t, ut, k, k + 2, t[k][k + 1], second - first);
            t[k][k] = second;
            t[k + 1][k] = 0;
            t[k + 1][k + 1] = first;
            return true;
        }

        double* memory = stackalloc double[16 + 8 + 10];
        double* basis = memory + 16, turns = basis + 8;
        var trial = new Block(memory, size, size, 4);
        double norm = 0;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
                norm += Math.Abs(trial[i][j] = t[k + i][k + j]);
        }

        InvariantBasis(trial, p, q, basis, 1e-16 * norm);
        double* turn = turns;
        for (int j = 0; j < q; j++)
        {
            for (int i = p + j - 1; i >= j; i--, turn += 2)
            {
                (double c, double s) = Direction(basis[2 * i + j], basis[2 * i + 2 + j]);
                (turn[0], turn[1]) = (c, s);
                Turn(basis + 2 * i, basis + 2 * i + 2, 1, 2, c, s);
                Turn(trial[i], trial[i + 1], 1, size, c, s);
                Turn(memory + i, memory + i + 1, 4, size, c, s);
            }
        }

        double left = 0;
        for (int i = q; i < size; i++)
            left += Math.Abs(trial[i][0]) + Math.Abs(trial[i][q - 1]);
        if (!(left <= 2e-15 * norm))
            return false;

        turn = turns;
        for (int j = 0; j < q; j++)
        {
            for (int i = p + j - 1; i >= j; i--, turn += 2)
                Apply(t, ut, k + i, k, k + size, turn[0], turn[1]);
        }

        for (int i = q; i < size; i++)
            t[k + i][k] = t[k + i][k + q - 1] = 0;
        if (q == 2)
            Standardize(t, ut, k);
        if (p == 2)
            Standardize(t, ut, k + q);
        return true;
    }

    /// <summary>Writes [−X; I] with two entries a row, by elimination with partial pivoting on the Kronecker form.</summary>
    [MethodImpl(Compile.Hot)]
    private static void InvariantBasis(in Block t, int p, int q, double* basis, double smallestPivot)
    {
        const int Width = 5;
        int count = p * q;
        double* system = stackalloc double[4 * Width];
        for (int i = 0; i < p; i++)
        {
            for (int j = 0; j < q; j++)
            {
                double* row = system + (i * q + j) * Width;
                for (int l = 0; l < p; l++)
                    row[l * q + j] += t[i][l];
                for (int l = 0; l < q; l++)
                    row[i * q + l] -= t[p + l][p + j];
                row[4] = -t[i][p + j];
            }
        }

        for (int i = 0; i < count; i++)
        {
            double* row = system + i * Width, best = row;
            for (double* other = row + Width; other < system + count * Width; other += Width)
                best = Math.Abs(other[i]) > Math.Abs(best[i]) ? other : best;
            for (int j = i; j < Width; j++)
                (row[j], best[j]) = (best[j], row[j]);
            row[i] = 1 / (Math.Abs(row[i]) < smallestPivot ? smallestPivot : row[i]);
            for (double* other = row + Width; other < system + count * Width; other += Width)
            {
                double factor = other[i] * row[i];
                for (int j = i + 1; j < Width; j++)
                    other[j] -= factor * row[j];
            }
        }

        for (int i = count - 1; i >= 0; i--)
        {
            double* row = system + i * Width;
            for (int j = i + 1; j < count; j++)
                row[4] -= row[j] * system[j * Width + 4];
            basis[q == 2 ? i : 2 * i] = row[4] *= row[i];
        }

        for (int j = 0; j < q; j++)
            basis[2 * (p + j) + j] = 1;
    }

    /// <summary>Applies the rotation of coordinates k and k + 1 whose first column points along (x, y).</summary>
    private static void Rotate(in Block t, in Block ut, int k, int end, double x, double y)
    {
        (double c, double s) = Direction(x, y);
        Apply(t, ut, k, k, end, c, s);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Cos, double Sin) Direction(double x, double y)
    {
        double square = x * x + y * y, length = square is > 1e-280 and < 1e280 ? Math.Sqrt(square) : double.Hypot(x, y);
        return length == 0 ? (1, 0) : (x / length, y / length);
    }

    /// <summary>Rotates rows and columns k and k + 1, within a diagonal block that spans <paramref name="start"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(Compile.Hot)]
    private static void Apply(in Block t, in Block ut, int k, int start, int end, double c, double s)
    {
        TurnRows(t[k], t[k + 1], Rows<TV>.Floor(start), t.Columns, c, s);
        TurnRows(ut[k], ut[k + 1], 0, ut.Columns, c, s);
        Turn(t.Data + k, t.Data + k + 1, t.Stride, end, c, s);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(double* x, double* y, nint step, int count, double c, double s)
    {
        for (; count > 0; count--, x += step, y += step)
            (*x, *y) = (c * *x + s * *y, c * *y - s * *x);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TurnRows(double* x, double* y, nint from, nint to, double cos, double sin)
    {
        TV c = TV.All(cos), s = TV.All(sin), minusS = TV.All(-sin);
        for (nint j = from; j < to; j += TV.Count)
        {
            TV a = TV.Load(x + j), b = TV.Load(y + j);
            TV.Store(x + j, TV.Fma(c, a, s * b));
            TV.Store(y + j, TV.Fma(c, b, minusS * a));
        }
    }
}

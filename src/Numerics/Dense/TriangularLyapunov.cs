using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Solves <c>TᵀX + XT + C = 0</c>, or when sampled <c>TᵀXT − X + C = 0</c>, in place, for a stable T in real Schur form and symmetric C.</summary>
internal sealed unsafe class TriangularLyapunov<TV>(Arena arena, int n, bool sampled) where TV : unmanaged, ILanes<TV>
{
    private const int LargestUnblocked = 96;
    private const int PanelWidth = 48;

    [ThreadStatic]
    private static double[]? t_panels;

    public readonly Block T = arena.Matrix(n, n);

    // A panel may start in the middle of a vector, so its last vector needs more zeros than the padding has.
    private readonly Block _lower = arena.Matrix(n, n + TV.Count).Part(0, 0, n, n);
    private readonly DiagonalBlock* _blocks = (DiagonalBlock*)arena.Vector(n * sizeof(DiagonalBlock) / sizeof(double));

    /// <summary>Takes <c>T − σI</c>, or when sampled <c>e^(−σ)T</c>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Set(in Block t, double shift)
    {
        Rows<TV>.Scale(T, sampled && shift != 0 ? Math.Exp(-shift) : 1, t);
        for (int k = 0; k < n && !sampled; k++)
            T[k][k] -= shift;
        TakeApart();
    }

    /// <summary>Takes Tᵀ with its coordinates in reverse order, which is again a Schur form, for <see cref="SolveReversed"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void SetDual(in Block t)
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = Math.Max(0, i - 1); j < n; j++)
                T[i][j] = t[n - 1 - j][n - 1 - i];
        }

        TakeApart();
    }

    /// <summary>Reads the lower triangle of C and the diagonal above it. Several threads may solve at once.</summary>
    public void Solve(in Block c, CancellationToken stop)
    {
        if (n > LargestUnblocked)
            SolveInPanels(c, stop);
        else
            SolveLanes((Lanes1*)c.Data, c.Stride);
    }

    /// <summary>After <see cref="SetDual"/>, solves <c>TX + XTᵀ + C = 0</c> or <c>TXTᵀ − X + C = 0</c>.</summary>
    public void SolveReversed(in Block c, CancellationToken stop)
    {
        Reverse(c);
        Solve(c, stop);
        Reverse(c);
    }

    /// <summary>Solves one equation in each lane.</summary>
    public void SolveLanes<TEntry>(TEntry* c, nint stride) where TEntry : unmanaged, ILanes<TEntry> => Substitute(c, stride, 0, n, 0, n);

    /// <summary>Solves the equation between the diagonal blocks of T that start at k and l.</summary>
    [MethodImpl(Compile.Hot)]
    private void Substitute<TEntry>(TEntry* c, nint stride, int k, int rows, int l, int columns) where TEntry : unmanaged, ILanes<TEntry>
    {
        double* memory = stackalloc double[2 * (rows + TV.Count) * TEntry.Count + 8];
        var z = (TEntry*)Arena.Align(memory);
        new Substitution<TV, TEntry>
        {
            LowerS = _lower[k] + k,
            LowerT = _lower[l] + l,
            Stride = _lower.Stride,
            BlocksOfS = _blocks + k,
            BlocksOfT = _blocks + l,
            X = c,
            StrideOfX = stride,
            Z0 = z,
            Z1 = z + rows + TV.Count,
            Sampled = sampled,
            Symmetric = k == l,
        }.Solve(rows, columns);
    }

    /// <summary>The steps of <see cref="Substitution{TV, TEntry}"/> on larger blocks, so that nearly all the work is matrix products.</summary>
    private void SolveInPanels(in Block x, CancellationToken stop)
    {
        if (t_panels is null || t_panels.Length < 2 * n * PanelWidth + 8)
            t_panels = new double[2 * n * PanelWidth + 8];
        fixed (double* memory = t_panels)
        {
            for (int l = 0, width; l < n; l += width)
            {
                stop.ThrowIfCancellationRequested();
                width = BlockFrom(l);
                var both = new Block(Arena.Align(memory), 2 * n, width, PanelWidth);
                Block panel = both.Part(0, 0, n, width), product = sampled ? both.Part(n, 0, n, width) : panel;
                Block above = T.Part(0, l, l, width), diagonal = T.Part(l, l, width, width);
                both.Clear();
                panel.CopyFrom(x.Part(0, l, n, width));
                if (sampled)
                    Gemm<TV>.Multiply(product.Part(0, 0, l, width), x.Part(0, 0, l, l + width), T.Part(0, l, l + width, width), stop: stop);
                Gemm<TV>.Multiply(product.Part(l, 0, n - l, width), x.Part(l, 0, n - l, l), above, add: true, stop);
                for (int k = l, height; k < n; k += height)
                {
                    height = BlockFrom(k);
                    int known = sampled ? k + height : k;
                    Block block = panel.Part(k, 0, height, width);
                    Gemm<TV>.MultiplyTransposed(block, T.Part(0, k, known, height), product.Part(0, 0, known, width), add: true, stop);
                    Substitute((Lanes1*)block.Data, block.Stride, k, height, l, width);
                    if (sampled)
                        Gemm<TV>.Multiply(product.Part(k, 0, height, width), block, diagonal, add: true, stop);
                }

                Block solved = panel.Part(l, 0, n - l, width);
                x.Part(l, l, n - l, width).CopyFrom(solved);
                Rows<TV>.Transpose(x.Part(l, l, width, n - l), solved);
            }
        }
    }

    /// <summary>The order of the block that starts at k. It never cuts a complex pair.</summary>
    private int BlockFrom(int k) => k + PanelWidth >= n ? n - k : T[k + PanelWidth][k + PanelWidth - 1] != 0 ? PanelWidth - 1 : PanelWidth;

    [MethodImpl(Compile.Hot)]
    private void TakeApart()
    {
        Rows<TV>.Transpose(_lower, T);
        for (int k = 0; k < n; k++)
        {
            double* first = _lower[k] + k, second = first + _lower.Stride;
            if (k + 1 < n && first[1] != 0)
            {
                _blocks[k++] = DiagonalBlock.Pair(first[0], second[0], first[1]);
                first[1] = second[0] = second[1] = 0;
            }
            else
            {
                _blocks[k] = DiagonalBlock.Single(first[0]);
            }

            first[0] = 0;
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Reverse(in Block c)
    {
        for (int i = 0; 2 * i < n; i++)
        {
            double* front = c[i], back = c[n - 1 - i] + n - 1;
            for (int count = 2 * i + 1 == n ? i : n; count > 0; count--, front++, back--)
                (*front, *back) = (*back, *front);
        }
    }
}

using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Solves <c>TᵀX + XT + C = 0</c>, or when sampled <c>TᵀXT − X + C = 0</c>, in place, for a stable T in real Schur form and symmetric C.</summary>
internal sealed unsafe class TriangularLyapunov<TV>(Arena arena, int n, bool sampled) where TV : unmanaged, ILanes<TV>
{
    public readonly Block T = arena.Matrix(n, n);

    private readonly double* _frequencies = arena.Vector(n);
    private readonly double* _product = sampled ? arena.Vector(2 * n * TV.Count) : null;

    /// <summary>Takes <c>T − σI</c>, or when sampled <c>e^(−σ)T</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(in Block t, double shift)
    {
        Rows<TV>.Scale(T, sampled && shift != 0 ? Math.Exp(-shift) : 1, t);
        for (int k = 0; k < n && !sampled; k++)
            T[k][k] -= shift;
        FindFrequencies();
    }

    /// <summary>Takes Tᵀ with its coordinates in reverse order, which is again a Schur form, for <see cref="SolveReversed"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetDual(in Block t)
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = Math.Max(0, i - 1); j < n; j++)
                T[i][j] = t[n - 1 - j][n - 1 - i];
        }

        FindFrequencies();
    }

    public void Solve(in Block c, CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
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
    public void SolveLanes<TEntry>(TEntry* c, nint stride) where TEntry : unmanaged, ILanes<TEntry> =>
        new Substitution<TEntry>
        {
            S = T.Data,
            T = T.Data,
            Stride = T.Stride,
            FrequenciesOfS = _frequencies,
            FrequenciesOfT = _frequencies,
            X = c,
            StrideOfX = stride,
            Product = (TEntry*)_product,
            Symmetric = true,
        }.Solve(n, n);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindFrequencies()
    {
        for (int k = 0; k < n; k++)
            _frequencies[k] = SchurBlocks<TV>.SizeAt(T, k) == 2 ? Math.Max(double.Epsilon, Math.Sqrt(Math.Abs(T[k + 1][k] * T[k][k + 1]))) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

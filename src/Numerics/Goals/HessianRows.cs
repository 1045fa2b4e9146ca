using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Goals;

/// <summary>Writes <c>⟨Δₑ, B̂ᵀP₁Gᵀ + ½R̃ΔĈΓĈᵀ⟩</c> for each pair of directions Δ and Δₑ, with one Lyapunov solve per Δ.</summary>
/// <remarks>
/// All the solves share T. Up to a size at which they would leave the cache, a batch of them rides in the lanes of a vector.
/// Past that size a batch is one direction, and its solve is made of matrix products. Batches run on spare cores.
/// </remarks>
internal sealed unsafe class HessianRows<TV>(Arena arena, TriangularLyapunov<TV> lyapunov, Block bHat, Block cHat, Block e, Block gt, Block work)
    where TV : unmanaged, ILanes<TV>
{
    private const int LargestInLanes = 160;
    private const int MostThreads = 4;

    private readonly int _n = e.Columns, _m = e.Rows, _q = cHat.Rows;
    private readonly int _lanes = e.Columns <= LargestInLanes ? TV.Count : 1;
    private readonly Scratch?[] _scratch = new Scratch?[MostThreads];

    /// <summary>The row and the column in the gain, by position in the directions.</summary>
    private (int Row, int Column)[] _places = [];

    [MethodImpl(Compile.Hot)]
    public void Write(Directions directions, in Block h, in Block rTilde, in Block outputCovariance, CancellationToken stop)
    {
        int positions = directions.Offsets[directions.Count], batches = (directions.Count + _lanes - 1) / _lanes;
        if (_places.Length < positions)
            _places = new (int, int)[Math.Max(positions, _m * _q)];
        for (int at = 0; at < positions; at++)
            _places[at] = Math.DivRem(directions.Entries[at], _q);

        long operations = (long)directions.Count * _n * _n * _n;
        int threads = operations < 1_000_000 ? 1 : Math.Min(Math.Min(batches, MostThreads), 1 + SpareCores.Idle);
        for (int thread = 0; thread < threads; thread++)
            _scratch[thread] ??= new Scratch(arena, _n, _m, _q, _lanes, thread == 0 && _lanes == 1 ? work : arena.Matrix(_n, _n * _lanes));
        var batchesOfThread = new Batches(this, directions, h, rTilde, outputCovariance, threads, stop);
        if (threads == 1)
            batchesOfThread.Do(0);
        else
            SpareCores.For(threads, operations, batchesOfThread, stop);
    }

    private sealed class Scratch(Arena arena, int n, int m, int q, int lanes, Block p1)
    {
        public readonly Block P1 = p1;

        /// <summary>The batch's directions, and then its results, with a lane for each; ΔĈ, and then B̂ᵀP₁.</summary>
        public readonly Block Gain = arena.Matrix(m, q * lanes), Thin = arena.Matrix(m, n * lanes);

        /// <summary>ΔĈΓĈᵀ, for the rows of the gain that the batch uses.</summary>
        public readonly Block Curved = arena.Matrix(m, q * lanes);

        public readonly int* UsedRows = (int*)arena.Vector(m);
    }

    private readonly struct Batches(HessianRows<TV> owner, Directions directions, Block h, Block rTilde, Block outputCovariance, int threads, CancellationToken stop)
        : IParallelWork
    {
        [MethodImpl(Compile.Hot)]
        public void Do(int item)
        {
            for (int first = item * owner._lanes; first < directions.Count; first += threads * owner._lanes)
            {
                stop.ThrowIfCancellationRequested();
                if (owner._lanes == 1)
                    owner.Batch<Lanes1>(owner._scratch[item]!, directions, first, h, rTilde, outputCovariance, stop);
                else
                    owner.Batch<TV>(owner._scratch[item]!, directions, first, h, rTilde, outputCovariance, stop);
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Batch<TEntry>(Scratch scratch, Directions directions, int first, in Block h, in Block rTilde, in Block outputCovariance, CancellationToken stop)
        where TEntry : unmanaged, ILanes<TEntry>
    {
        int count = Math.Min(TEntry.Count, directions.Count - first), used = Spread(scratch, directions, first, count, outputCovariance);
        RightHandSide<TEntry>(scratch, used);
        if (TEntry.Count == 1)
            lyapunov.Solve(scratch.P1, stop);
        else
            lyapunov.SolveLanes((TEntry*)scratch.P1.Data, scratch.P1.Stride / TEntry.Count);
        Gemm<TV>.Multiply(scratch.Thin, bHat, scratch.P1, stop: stop);

        // Dense directions name each entry many times, so then every entry is worked out once, beforehand.
        int[] offsets = directions.Offsets;
        bool dense = offsets[directions.Count] > _m * _q;
        for (int entry = 0; dense && entry < _m * _q; entry++)
            ((TEntry*)scratch.Gain[entry / _q])[entry % _q] = Entry<TEntry>(scratch, used, rTilde, entry / _q, entry % _q);
        for (int other = 0; other < directions.Count; other++)
        {
            TEntry sum = default;
            for (int at = offsets[other]; at < offsets[other + 1]; at++)
            {
                (int i, int j) = _places[at];
                sum = TEntry.Fma(TEntry.All(directions.Values[at]), dense ? ((TEntry*)scratch.Gain[i])[j] : Entry<TEntry>(scratch, used, rTilde, i, j), sum);
            }

            TEntry lanes = sum;
            for (int lane = 0; lane < count; lane++)
                h[other][first + lane] = ((double*)&lanes)[lane];
        }
    }

    /// <summary>Forms ΔĈ and ½ΔĈΓĈᵀ on the rows of the gain that the batch uses, and counts those.</summary>
    [MethodImpl(Compile.Hot)]
    private int Spread(Scratch scratch, Directions directions, int first, int count, in Block outputCovariance)
    {
        int used = 0;
        nint lanes = _lanes;
        for (int lane = 0; lane < count; lane++)
        {
            for (int at = directions.Offsets[first + lane]; at < directions.Offsets[first + lane + 1]; at++)
            {
                (int i, int j) = _places[at];
                int slot = 0;
                while (slot < used && scratch.UsedRows[slot] != i)
                    slot++;
                if (slot == used)
                {
                    scratch.UsedRows[used++] = i;
                    scratch.Thin.Part(slot, 0, 1, 0).Clear();
                    scratch.Curved.Part(slot, 0, 1, 0).Clear();
                }

                AddToLane(scratch.Thin[slot] + lane, lanes, directions.Values[at], cHat[j], _n);
                AddToLane(scratch.Curved[slot] + lane, lanes, 0.5 * directions.Values[at], outputCovariance[j], _q);
            }
        }

        return used;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddToLane(double* lane, nint lanes, double factor, double* row, nint length)
    {
        for (nint j = 0; j < length; j++, lane += lanes)
            *lane += factor * row[j];
    }

    /// <summary>The part of <c>EᵀΔĈ + (EᵀΔĈ)ᵀ</c> that the solver reads.</summary>
    [MethodImpl(Compile.Hot)]
    private void RightHandSide<TEntry>(Scratch scratch, int used) where TEntry : unmanaged, ILanes<TEntry>
    {
        scratch.P1.Clear();
        for (int slot = 0; slot < used; slot++)
        {
            double* row = e[scratch.UsedRows[slot]];
            var moved = (TEntry*)scratch.Thin[slot];
            for (nint a = 0, n = _n; a < n; a++)
            {
                var target = (TEntry*)scratch.P1[a];
                TEntry rowAtA = TEntry.All(row[a]), movedAtA = moved[a];
                for (nint b = Math.Min(a + 1, n - 1); b >= 0; b--)
                    target[b] = TEntry.Fma(rowAtA, moved[b], TEntry.Fma(movedAtA, TEntry.All(row[b]), target[b]));
            }
        }
    }

    /// <summary>Entry (i, j) of <c>B̂ᵀP₁Gᵀ + ½R̃ΔĈΓĈᵀ</c>.</summary>
    [MethodImpl(Compile.Hot)]
    private TEntry Entry<TEntry>(Scratch scratch, int used, in Block rTilde, int i, int j) where TEntry : unmanaged, ILanes<TEntry>
    {
        TEntry sum = default;
        for (int slot = 0; slot < used; slot++)
            sum = TEntry.Fma(TEntry.All(rTilde[i][scratch.UsedRows[slot]]), ((TEntry*)scratch.Curved[slot])[j], sum);
        double* g = gt.Data + j;
        for (TEntry* x = (TEntry*)scratch.Thin[i], end = x + _n; x < end; x++, g += gt.Stride)
            sum = TEntry.Fma(*x, TEntry.All(*g), sum);
        return sum;
    }
}

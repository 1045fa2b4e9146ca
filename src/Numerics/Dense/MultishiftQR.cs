using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>The QR iteration for large Hessenberg matrices: chains of small bulges, and aggressive early deflation.</summary>
/// <remarks>Braman, Byers and Mathias (2002), parts I and II. Both work in a window on the diagonal, and then update what lies beside it.</remarks>
internal sealed unsafe class MultishiftQR<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Below this order, <see cref="FrancisQR{TV}"/> is faster.</summary>
    public const int SmallestOrder = 100;

    private const int ChainLength = 8;
    private const int Advance = 24;
    private const int MaxStalls = 8;

    private static readonly int DoublesPerReflection = sizeof(Reflection) / sizeof(double);

    private readonly int _window;
    private readonly Block _t, _vt, _spiked, _restoring, _reflectors;
    private readonly Hessenberg<TV> _hessenberg;
    private readonly Shifts* _shifts;

    /// <summary>The most that one deflation and the sweeps after it can log.</summary>
    private readonly int _changesPerStep, _doublesPerStep;

    // While the iteration fills one log, spare cores work off the other.
    private ChangeLog<TV> _log, _owed;
    private int _last, _stalled;

    public MultishiftQR(Arena arena, int n)
    {
        int size = _window = Math.Clamp(n / 11, 16, 80), pairs = size / 2;
        (_t, _vt) = (arena.Matrix(size, size), arena.Matrix(size, size));
        (_spiked, _restoring, _reflectors) = (arena.Matrix(size + 1, size + 1), arena.Matrix(size + 1, size + 1), arena.Matrix(size + 1, size + 1));
        _hessenberg = new Hessenberg<TV>(arena, size + 1);
        _shifts = (Shifts*)arena.Vector(size * sizeof(Shifts) / sizeof(double));
        _changesPerStep = 1 + (pairs + ChainLength - 1) / ChainLength * (n / Advance + 1);
        _doublesPerStep = size * (int)_t.Stride + pairs * n * DoublesPerReflection;
        _log = new ChangeLog<TV>(arena, 4 * _changesPerStep, 2L * _doublesPerStep);
        _owed = new ChangeLog<TV>(arena, 4 * _changesPerStep, 2L * _doublesPerStep);
    }

    /// <summary>Takes H, whose norm is near 1, to real Schur form and updates Uᵀ.</summary>
    public bool Iterate(in Block h, in Block ut, CancellationToken stop)
    {
        (_last, _stalled) = (h.Rows - 1, 0);
        _log.Begin(h, ut, _last);
        while (_last > 0 || !_log.IsEmpty)
        {
            if (_stalled > MaxStalls && _log.IsEmpty)
            {
                // The plain iteration knows how to break a cycle.
                int top = FrancisQR<TV>.Split(h, 0, _last, stalled: false);
                if (!FrancisQR<TV>.Iterate(h, ut, top, _last, stop))
                    return false;
                (_last, _stalled) = (top - 1, 0);
            }

            (_log, _owed) = (_owed, _log);
            _log.Begin(h, ut, _last);
            SpareCores.For(1 + _owed.Strips, 2L * h.Columns * _doublesPerStep, new Round(this, h, stop), stop);
        }

        return true;
    }

    /// <summary>Iterates on H until the log may be too full for another step.</summary>
    private void FillLog(in Block h, CancellationToken stop)
    {
        while (_last > 0 && _stalled <= MaxStalls && _log.HasRoomFor(_changesPerStep, _doublesPerStep))
        {
            stop.ThrowIfCancellationRequested();
            int top = FrancisQR<TV>.Split(h, 0, _last, stalled: false), size = Math.Min(_window, _last - top + 1);
            if (size == 1)
            {
                _last--;
                continue;
            }

            int deflated = Deflate(h, top, _last, size, out int pairs);
            _last -= deflated;
            _stalled = deflated > 0 ? 0 : _stalled + 1;

            // Sweep only when the window gave little: otherwise the next window is likely to give more, for less.
            if (_stalled <= MaxStalls && 5 * deflated < size && _last - top >= _window)
            {
                int chains = (pairs + ChainLength - 1) / ChainLength;
                for (int chain = 0; chain < chains; chain++)
                    Sweep(h, top, _last, _shifts + pairs * chain / chains, pairs * (chain + 1) / chains - pairs * chain / chains, stop);
            }
        }
    }

    /// <summary>
    /// Triangularizes the last rows, which turns the entry to their left into a spike, and deflates each eigenvalue whose part of the spike
    /// is negligible. Returns how many there were; the others become the next shifts.
    /// </summary>
    private int Deflate(in Block h, int top, int last, int size, out int pairs)
    {
        int start = last - size + 1;
        Block t = Cleared(_t, size), vt = Cleared(_vt, size), window = h.Part(start, start, size, size);
        t.CopyFrom(window);
        vt.SetIdentity();
        pairs = 0;
        if (!FrancisQR<TV>.Iterate(t, vt, 0, size - 1, CancellationToken.None))
            return 0;

        double spike = start > top ? h[start][start - 1] : 0;
        int kept = size;
        for (int examined = 0; examined < kept;)
        {
            int k = kept > 1 && t[kept - 1][kept - 2] != 0 ? kept - 2 : kept - 1;
            double magnitude = Math.Abs(t[k][k]) + (k < kept - 1 ? Math.Sqrt(Math.Abs(t[k + 1][k] * t[k][k + 1])) : 0);
            double part = Math.Abs(spike) * Math.Max(Math.Abs(vt[k][0]), Math.Abs(vt[kept - 1][0]));
            if (part <= FrancisQR<TV>.Epsilon * magnitude + FrancisQR<TV>.Negligible)
                kept = k;
            else if (SchurBlocks<TV>.MoveUp(t, vt, k, examined))
                examined += kept - k;
            else
                break;
        }

        pairs = CollectShifts(t, kept);
        if (kept == size)
            return 0;

        // With the spike as its first column, the window goes back to Hessenberg form.
        Block spiked = Cleared(_spiked, size + 1), restoring = Cleared(_restoring, size + 1), q = new(_log.Free, size, size, _t.Stride);
        spiked.Part(1, 1, size, size).CopyFrom(t);
        for (int i = 0; i < kept; i++)
            spiked[i + 1][0] = spike * vt[i][0];
        _hessenberg.Reduce(spiked, restoring, _reflectors, CancellationToken.None);
        window.CopyFrom(spiked.Part(1, 1, size, size));
        if (start > top)
            h[start][start - 1] = spiked[1][0];
        Gemm<TV>.Multiply(q, restoring.Part(1, 1, size, size), vt);
        _log.Add(new WindowChange<TV>(start, size, q, null, 0), size * q.Stride, last + 1);
        return size - kept;
    }

    private int CollectShifts(in Block t, int count)
    {
        int pairs = 0, single = -1;
        for (int k = 0; k < count; k++)
        {
            if (SchurBlocks<TV>.SizeAt(t, k) == 2)
                _shifts[pairs++] = new Shifts(t[k][k], t[k][k], t[k][k + 1] * t[++k][k - 1]);
            else if (single < 0)
                single = k;
            else
                (_shifts[pairs++], single) = (new Shifts(t[single][single], t[k][k], 0), -1);
        }

        return pairs;
    }

    /// <summary>Chases a chain of bulges, three rows apart, from top to bottom.</summary>
    [MethodImpl(Compile.Hot)]
    private void Sweep(in Block h, int top, int last, Shifts* shifts, int bulges, CancellationToken stop)
    {
        // Bulge b is about to take step lead − 3b.
        for (int lead = top, tail = 3 * (bulges - 1); lead - tail < last;)
        {
            stop.ThrowIfCancellationRequested();
            int reach = lead + Advance + (lead == top ? tail : 0), start = Math.Max(top, lead - tail), end = Math.Min(last + 1, reach + 2);
            int limit = (int)Rows<TV>.Ceiling(end), recorded = 0;
            var record = (Reflection*)_log.Free;
            for (int b = 0; b < bulges; b++)
            {
                int from = Math.Max(top, lead - 3 * b), to = Math.Min(last, reach - 3 * b);
                if (from >= to)
                    continue;
                Bulge<TV>.Chase(h, default, new Chase(top, last, from, to, start, limit), shifts[b], record + recorded);
                recorded += to - from;
            }

            _log.Add(new WindowChange<TV>(start, end - start, default, record, recorded), recorded * DoublesPerReflection, limit);
            lead = reach;
        }
    }

    private static Block Cleared(in Block block, int size)
    {
        Block part = block.Part(0, 0, size, size);
        part.Clear();
        return part;
    }

    private readonly struct Round(MultishiftQR<TV> owner, Block h, CancellationToken stop) : IParallelWork
    {
        public void Do(int item)
        {
            if (item == 0)
                owner.FillLog(h, stop);
            else
                owner._owed.ApplyToStrip(item - 1);
        }
    }
}

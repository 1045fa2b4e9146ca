using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Changes that the QR iteration has made and still owes to what it never reads: Uᵀ, and the columns of H that had converged before.</summary>
internal sealed unsafe class ChangeLog<TV>(Arena arena, int mostChanges, long mostDoubles) where TV : unmanaged, ILanes<TV>
{
    private const int StripWidth = WindowChange<TV>.StripWidth;

    private readonly WindowChange<TV>[] _changes = new WindowChange<TV>[mostChanges];
    private readonly double* _memory = arena.Vector(mostDoubles);
    private Block _active, _converged, _ut;
    private long _used;
    private int _count;

    public bool IsEmpty => _count == 0;

    /// <summary>The strips of columns that wait for the changes.</summary>
    public int Strips => IsEmpty ? 0 : StripsOf(_ut) + StripsOf(_converged);

    /// <summary>Where the next change keeps its matrix or its reflections.</summary>
    public double* Free => _memory + _used;

    /// <summary>Starts empty, for changes of the coordinates up to <paramref name="last"/>.</summary>
    public void Begin(in Block h, in Block ut, int last)
    {
        // At a whole vector, so that no store of the iteration reaches into the other part.
        int edge = Math.Min(h.Columns, (int)Rows<TV>.Ceiling(last + 1));
        _active = h.Part(0, 0, h.Rows, edge);
        _converged = h.Part(0, edge, h.Rows, h.Columns - edge);
        (_ut, _count, _used) = (ut, 0, 0);
    }

    public bool HasRoomFor(int changes, long doubles) => _count + changes <= mostChanges && _used + doubles <= mostDoubles;

    /// <summary>Takes a change that has written some doubles at <see cref="Free"/>, and has reached the columns before <paramref name="right"/>.</summary>
    public void Add(in WindowChange<TV> change, long doubles, int right)
    {
        change.ApplyBeside(_active, right);
        _changes[_count++] = change;
        _used += doubles;
    }

    [MethodImpl(Compile.Hot)]
    public void ApplyToStrip(int strip)
    {
        int before = StripsOf(_converged);
        Block x = strip < before ? _converged : _ut;
        for (int i = 0, first = (strip < before ? strip : strip - before) * StripWidth; i < _count; i++)
            _changes[i].ApplyToStrip(x, first);
    }

    private static int StripsOf(in Block x) => (x.Columns + StripWidth - 1) / StripWidth;
}

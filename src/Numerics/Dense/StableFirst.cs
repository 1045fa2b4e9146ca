namespace Gainsmith.Numerics.Dense;

/// <summary>Moves the eigenvalues with Re λ &lt; 0 to the top of a real Schur form T, and updates Uᵀ.</summary>
/// <remarks>Kressner (2006): a group of them moves up through one window after another, and matrix products update what lies beside it.</remarks>
internal static unsafe class StableFirst<TV> where TV : unmanaged, ILanes<TV>
{
    private const int Window = 48;

    /// <summary>Returns how many there are; −1 if they cannot be separated from the others.</summary>
    public static int Sort(in Block t, in Block ut, CancellationToken stop)
    {
        if (t.Rows <= 2 * Window)
            return Exchange(t, ut);

        var arena = new Arena(TV.Count);
        Block window = arena.Matrix(Window, Window), q = arena.Matrix(Window, Window);
        int sorted = 0;
        while (sorted >= 0 && NextGroup(t, sorted) is ( > 0 and var count, var end))
        {
            stop.ThrowIfCancellationRequested();
            sorted = Raise(t, ut, window, q, sorted, end, count) ? sorted + count : -1;
        }

        GC.KeepAlive(arena);
        return sorted;
    }

    /// <summary>Up to half a window of the stable eigenvalues from a row on: how many, and the row after the last.</summary>
    private static (int Count, int End) NextGroup(in Block t, int first)
    {
        int count = 0, end = first;
        for (int k = first, size; k < t.Rows && count + 1 < Window / 2; k += size)
        {
            size = SchurBlocks<TV>.SizeAt(t, k);
            if (t[k][k] < 0)
                (count, end) = (count + size, k + size);
        }

        return (count, end);
    }

    /// <summary>Takes a group to the top row. False if an exchange fails, or rounding moves an eigenvalue across the axis.</summary>
    private static bool Raise(in Block t, in Block ut, in Block windowMemory, in Block qMemory, int top, int end, int count)
    {
        while (end > top + count)
        {
            int start = Math.Max(top, end - Window);
            start += start > top && t[start][start - 1] != 0 ? 1 : 0;
            int size = end - start;
            Block window = windowMemory.Part(0, 0, size, size), q = qMemory.Part(0, 0, size, size), diagonal = t.Part(start, start, size, size);
            window.Clear();
            window.CopyFrom(diagonal);
            q.SetIdentity();
            int stable = Exchange(window, q);
            if (stable < 0 || stable > count)
                return false;
            diagonal.CopyFrom(window);
            SpareCores.For(2, 4L * t.Rows * size * size, new Update(new WindowChange<TV>(start, size, q, null, 0), t, ut, end), CancellationToken.None);
            end = start + stable;
        }

        return end == top + count;
    }

    /// <summary>The same as <see cref="Sort"/>, by exchanging neighbours alone.</summary>
    private static int Exchange(in Block t, in Block ut)
    {
        int sorted = 0;
        for (int k = 0, size; k < t.Rows; k += size)
        {
            size = SchurBlocks<TV>.SizeAt(t, k);
            if (t[k][k] >= 0)
                continue;
            if (!SchurBlocks<TV>.MoveUp(t, ut, k, sorted))
                return -1;
            sorted += size;
        }

        return sorted;
    }

    private readonly struct Update(WindowChange<TV> change, Block t, Block ut, int right) : IParallelWork
    {
        public void Do(int item)
        {
            if (item == 0)
                change.ApplyBeside(t, right);
            else
                change.ApplyToColumns(ut, 0);
        }
    }
}

using CSparse;
using CSparse.Ordering;
using CSparse.Storage;

namespace Gainsmith.Numerics.Sparse;

/// <summary>The minimum-degree order of a square sparse matrix, and the size of its factors in that order.</summary>
internal sealed class FillOrdering(CompressedColumnStorage<double> matrix)
{
    private readonly CompressedColumnStorage<double> _graph = matrix.Add(matrix.Transpose());

    public int[] Order => field ??= AMD.Generate(_graph, ColumnOrdering.MinimumDegreeAtPlusA);

    private int Size => _graph.ColumnCount;

    /// <summary>The entries of one triangular factor, counted no further than a limit.</summary>
    /// <remarks>
    /// Ordering a matrix that fills badly takes long. But a part fills no more than the whole, so growing parts are tried
    /// first, for as long as their fill grows faster than their size squared, which that of a mesh does not.
    /// </remarks>
    public long Fill(long limit)
    {
        int[] near = NearestFirst();
        double density = 0;
        for (int size = Size / 8; size * (double)size > limit && 2 * size <= Size; size += size / 4 + 1)
        {
            long fill = new FillOrdering(Part(near[..size])).Count(limit);
            if (fill > limit)
                return fill;
            if (fill < density * size * size)
                break;
            density = (double)fill / size / size;
        }
        return Count(limit);
    }

    /// <summary>Row k of the factor is the union of the paths up the elimination tree from its entries (Liu, 1990).</summary>
    private long Count(long limit)
    {
        int[] order = Order, place = Permutation.Invert(order[..Size]), parent = new int[Size], visitor = new int[Size];
        long count = Size;
        for (int k = 0; k < Size && count <= limit; k++)
        {
            (parent[k], visitor[k]) = (-1, k);
            foreach (int neighbour in Neighbours(order[k]))
            {
                for (int i = place[neighbour]; i < k && visitor[i] != k; i = parent[i], count++)
                    (visitor[i], parent[i]) = (k, parent[i] < 0 ? k : parent[i]);
            }
        }
        return count;
    }

    /// <summary>The states in the order of a breadth-first search.</summary>
    private int[] NearestFirst()
    {
        List<int> reached = new(Size);
        bool[] isReached = new bool[Size];
        for (int next = 0, root = 0; next < Size; next++)
        {
            while (next == reached.Count)
                Reach(root++);
            foreach (int neighbour in Neighbours(reached[next]))
                Reach(neighbour);
        }
        return [.. reached];

        void Reach(int state)
        {
            if (!isReached[state])
                reached.Add(state);
            isReached[state] = true;
        }
    }

    /// <summary>The pattern among some states.</summary>
    private CompressedColumnStorage<double> Part(int[] states)
    {
        int[] place = new int[Size];
        for (int i = 0; i < states.Length; i++)
            place[states[i]] = i + 1;
        var part = new CoordinateStorage<double>(states.Length, states.Length, states.Length);
        for (int j = 0; j < states.Length; j++)
        {
            foreach (int neighbour in Neighbours(states[j]))
            {
                if (place[neighbour] > j)
                    part.At(place[neighbour] - 1, j, 1);
            }
        }
        return CompressedColumnStorage<double>.OfIndexed(part, inplace: true);
    }

    private ReadOnlySpan<int> Neighbours(int state) =>
        _graph.RowIndices.AsSpan(_graph.ColumnPointers[state].._graph.ColumnPointers[state + 1]);
}

using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Formulations;

/// <summary>
/// The changes of a controller's coordinates, <c>xc = Tx̂c</c>, that keep its gain allowed. None of them changes the
/// loop.
/// </summary>
/// <remarks>
/// The controller's states are the last rows and columns of the gain. A change is made of shears, <c>T = I + tE_ab</c>.
/// </remarks>
internal sealed class StateFreedom
{
    private const int MaxSweeps = 60;

    private readonly int _rows, _columns, _order;
    private readonly double[] _units;
    private readonly (int A, int B)[] _shears;

    /// <summary>The groups of states that may be mixed at will.</summary>
    private readonly int[][] _groups;

    private StateFreedom(GainSet gains, int order)
    {
        (_rows, _columns, _order, _units) = (gains.Inputs, gains.Outputs, order, gains.Units);
        double[] generic = gains.ToGain(
            Vectors.Generate(gains.Count, i => gains.Units[gains.EntryOf(i)] * (1.5 + Math.Sin(i * i + 1))));
        int[] states = [.. Enumerable.Range(0, order)];
        _shears = [.. states.SelectMany(a => states.Select(b => (a, b))).Where(shear => IsAllowed(gains, generic, shear))];
        bool Mix(int a, int b) => _shears.Contains((a, b)) && _shears.Contains((b, a));
        _groups = [.. states.Where(a => Mix(a, a)).GroupBy(a => states.First(b => Mix(a, b))).Select(group => group.ToArray())];
    }

    public int Count => _shears.Length;

    /// <summary>Null where the constraints leave no freedom.</summary>
    public static StateFreedom? Of(GainSet gains, int order) =>
        order > 0 && new StateFreedom(gains, order) is { Count: > 0 } freedom ? freedom : null;

    /// <summary>The direction in which one of the shears moves a gain.</summary>
    public void Direction(int shear, ReadOnlySpan<double> k, Span<double> direction) => Direction(_shears[shear], k, direction);

    /// <summary>
    /// The same controller with the least norm in typical units (Helmke and Moore, 1994), and its states in a fixed order
    /// and sign.
    /// </summary>
    public double[] Balanced(double[] gain)
    {
        double[] k = [.. gain.Select((value, entry) => value / _units[entry])];

        // The norm falls fastest along the axes in which the rows of the states differ most from their columns.
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            Array.ForEach(_groups, group => Rotate(k, group, columnWeight: -1));
            if (_groups.SelectMany(group => group).Select(state => Math.Abs(Math.Log(Scale(k, state)))).DefaultIfEmpty().Max() < 1e-4)
                break;
        }
        Array.ForEach(_groups, group => Rotate(k, group, columnWeight: 1));
        foreach (int state in _groups.SelectMany(group => group))
        {
            if (k.AsSpan(Row(state) * _columns, _columns - _order).ToArray().MaxBy(Math.Abs) < 0)
                Stretch(k, state, -1);
        }

        // What no change touches keeps its bits.
        bool Moves(int entry) =>
            _groups.Any(group => group.Any(state => entry / _columns == Row(state) || entry % _columns == Column(state)));
        return [.. k.Select((value, entry) => Moves(entry) ? value * _units[entry] : gain[entry])];
    }

    private int Row(int state) => _rows - _order + state;

    private int Column(int state) => _columns - _order + state;

    private void Direction((int A, int B) shear, ReadOnlySpan<double> k, Span<double> direction)
    {
        direction.Clear();
        for (int i = 0; i < _rows; i++)
            direction[i * _columns + Column(shear.B)] += k[i * _columns + Column(shear.A)];
        for (int j = 0; j < _columns; j++)
            direction[Row(shear.A) * _columns + j] -= k[Row(shear.B) * _columns + j];
    }

    private bool IsAllowed(GainSet gains, double[] generic, (int, int) shear)
    {
        double[] direction = new double[generic.Length];
        Direction(shear, generic, direction);
        if (gains.Bounds.Any(bound => direction[bound.Entry] != 0))
            return false;
        gains.Free.AddTo(Vectors.Generate(gains.Count, i => -direction[gains.EntryOf(i)]), direction);
        return direction.Select((miss, entry) => Math.Abs(miss) / _units[entry]).Max() < 1e-10;
    }

    /// <summary>Gives the row and the column of a state the same norm (Osborne, 1960), and returns the factor.</summary>
    private double Scale(double[] k, int state)
    {
        double row = 0, column = 0;
        for (int j = 0; j < _columns; j++)
            row += j == Column(state) ? 0 : Math.Pow(k[Row(state) * _columns + j], 2);
        for (int i = 0; i < _rows; i++)
            column += i == Row(state) ? 0 : Math.Pow(k[i * _columns + Column(state)], 2);
        double factor = Math.Pow(row / column, 0.25);
        factor = factor is > 1e-6 and < 1e6 ? factor : 1;
        Stretch(k, state, factor);
        return factor;
    }

    private void Stretch(double[] k, int state, double factor)
    {
        for (int j = 0; j < _columns; j++)
            k[Row(state) * _columns + j] /= factor;
        for (int i = 0; i < _rows; i++)
            k[i * _columns + Column(state)] *= factor;
    }

    /// <summary>Turns a group to the eigenvectors of the Gram matrix of its rows plus a multiple of that of its columns.</summary>
    private void Rotate(double[] k, int[] group, double columnWeight)
    {
        int size = group.Length;
        double[] axes = new double[size * size], old = new double[size];
        for (int at = 0; at < axes.Length && size > 1; at++)
        {
            (int a, int b) = (group[at / size], group[at % size]);
            axes[at] = Vectors.Dot(k.AsSpan(Row(a) * _columns, _columns), k.AsSpan(Row(b) * _columns, _columns));
            for (int i = 0; i < _rows; i++)
                axes[at] += columnWeight * k[i * _columns + Column(a)] * k[i * _columns + Column(b)];
        }
        if (size == 1 || !SymmetricEigen.Decompose(axes, size, old, new double[2 * size]))
            return;

        void Turn(Func<int, int> entryOf)
        {
            for (int a = 0; a < size; a++)
                old[a] = k[entryOf(group[a])];
            for (int a = 0; a < size; a++)
                k[entryOf(group[a])] = Vectors.Dot(axes.AsSpan(a * size, size), old);
        }

        foreach (int j in Enumerable.Range(0, _columns))
            Turn(state => Row(state) * _columns + j);
        foreach (int i in Enumerable.Range(0, _rows))
            Turn(state => i * _columns + Column(state));
    }
}

using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Formulations;

/// <summary>Finds the point nearest to x in <c>{x : nᵣ·x ≤ bᵣ}</c>, by the dual method of Goldfarb and Idnani (1983).</summary>
internal sealed class Polytope(int dimension, int capacity)
{
    private double[] _normals = new double[capacity * dimension], _limits = new double[capacity], _lengths = new double[capacity];
    private readonly List<int> _active = new(dimension);
    private readonly double[] _multipliers = new double[dimension + 1];

    // The active normals are Rᵀ·basis, with orthonormal rows in basis and R upper triangular.
    private readonly double[] _basis = new double[(dimension + 1) * dimension];
    private readonly double[] _r = new double[(dimension + 1) * dimension];
    private readonly double[] _dualStep = new double[dimension];
    private int _count;

    /// <summary>The number of independent half-spaces that hold the last projection back.</summary>
    public int ActiveCount => _active.Count;

    /// <summary>One of the orthonormal vectors that span their normals.</summary>
    public ReadOnlySpan<double> ActiveBasis(int index) => _basis.AsSpan(index * dimension, dimension);

    /// <summary>One of those half-spaces, and the multiple of its normal by which it moved x.</summary>
    public (int Row, double Multiplier) Active(int index) => (_active[index], _multipliers[index] / _lengths[_active[index]]);

    /// <summary>That multiple for any half-space.</summary>
    public double Multiplier(int row) => _active.IndexOf(row) is >= 0 and var index ? Active(index).Multiplier : 0;

    public void Clear() => _count = 0;

    public void Add(ReadOnlySpan<double> normal, double limit)
    {
        if (_count == _limits.Length)
        {
            Array.Resize(ref _limits, 2 * _count + 1);
            Array.Resize(ref _lengths, _limits.Length);
            Array.Resize(ref _normals, _limits.Length * dimension);
        }
        double length = _lengths[_count] = Vectors.Norm(normal);
        for (int i = 0; i < dimension; i++)
            _normals[_count * dimension + i] = normal[i] / length;
        _limits[_count++] = limit / length;
    }

    /// <summary>Moves x to its projection; false if the half-spaces have no point in common.</summary>
    public bool Project(Span<double> x)
    {
        _active.Clear();
        return Resume(x);
    }

    /// <summary>Takes the last projection on to the half-spaces that were added since.</summary>
    public bool Resume(Span<double> x)
    {
        for (int round = 0; round < 10 * (_count + 1); round++)
        {
            int worst = MostViolated(x);
            if (worst < 0)
                return true;
            if (!Activate(worst, x))
                return false;
        }
        return false;
    }

    private ReadOnlySpan<double> Normal(int row) => _normals.AsSpan(row * dimension, dimension);

    private int MostViolated(ReadOnlySpan<double> x)
    {
        int worst = -1;
        double largest = 0;
        for (int row = 0; row < _count; row++)
        {
            ReadOnlySpan<double> normal = Normal(row);
            double excess = -_limits[row], size = Math.Abs(_limits[row]);
            for (int i = 0; i < dimension; i++)
            {
                excess += normal[i] * x[i];
                size += Math.Abs(normal[i] * x[i]);
            }
            if (excess > largest && excess > 1e-13 * size && !_active.Contains(row))
                (worst, largest) = (row, excess);
        }
        return worst;
    }

    /// <summary>Raises the multiplier of a violated row until it holds, dropping the rows whose multipliers reach zero.</summary>
    private bool Activate(int row, Span<double> x)
    {
        double raised = 0, size = Vectors.Norm(x) + Math.Abs(_limits[row]);
        for (int drops = 0; drops <= dimension; drops++)
        {
            int k = _active.Count, leaving = -1;
            double length = Orthogonalize(row, k), excess = Vectors.Dot(Normal(row), x) - _limits[row];
            double full = length > 1e-12 && k < dimension ? excess / (length * length) : double.PositiveInfinity, step = full;
            for (int i = k - 1; i >= 0; i--)
            {
                _dualStep[i] = _r[k * dimension + i];
                for (int j = i + 1; j < k; j++)
                    _dualStep[i] -= _r[j * dimension + i] * _dualStep[j];
                _dualStep[i] /= _r[i * dimension + i];
                if (_dualStep[i] > 1e-14 && _multipliers[i] / _dualStep[i] < step)
                    (leaving, step) = (i, _multipliers[i] / _dualStep[i]);
            }
            if (double.IsInfinity(step))
            {
                // The row depends on the active ones. If only rounding keeps it from holding, let it hold.
                _limits[row] += 2 * excess;
                return excess <= 1e-11 * size;
            }

            if (double.IsFinite(full))
                Vectors.AddScaled(x, -step * length, ActiveBasis(k));
            Vectors.AddScaled(_multipliers.AsSpan(0, k), -step, _dualStep.AsSpan(0, k));
            raised += step;
            if (leaving < 0)
            {
                _active.Add(row);
                _multipliers[k] = raised;
                return true;
            }
            _active.RemoveAt(leaving);
            Array.Copy(_multipliers, leaving + 1, _multipliers, leaving, k - leaving - 1);
            for (int i = leaving; i < _active.Count; i++)
                Orthogonalize(_active[i], i);
        }
        return false;
    }

    /// <summary>Fills column k of R and row k of the basis from a normal; returns the length that the first k rows leave of it.</summary>
    private double Orthogonalize(int row, int k)
    {
        Span<double> rest = _basis.AsSpan(k * dimension, dimension), column = _r.AsSpan(k * dimension, dimension);
        Normal(row).CopyTo(rest);
        column.Clear();
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < k; i++)
            {
                double along = Vectors.Dot(ActiveBasis(i), rest);
                column[i] += along;
                Vectors.AddScaled(rest, -along, ActiveBasis(i));
            }
        }
        double length = Vectors.Norm(rest);
        if (k < dimension && length > 0)
        {
            column[k] = length;
            Vectors.Scale(rest, 1 / length);
        }
        return length;
    }
}

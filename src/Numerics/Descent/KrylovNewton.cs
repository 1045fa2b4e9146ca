using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>The PT-Newton step within a Krylov space of the scaled Hessian, for gains with many free parameters.</summary>
/// <remarks>Lanczos (1950) with full reorthogonalization. It needs only Hessian products, and never holds H.</remarks>
internal sealed class KrylovNewton(GainSet gains, double floor) : INewtonRule
{
    private const int MaxDimension = 120;

    private readonly int _p = gains.Count, _dimension = Math.Min(MaxDimension, gains.Count);
    private readonly double[] _basis = new double[(MaxDimension + 1) * gains.Count];
    private readonly double[] _scale = new double[gains.Count], _scratch = new double[gains.Count];
    private readonly double[] _delta = new double[gains.Offset.Length], _product = new double[gains.Offset.Length];
    private readonly double[] _alpha = new double[MaxDimension], _beta = new double[MaxDimension], _coefficients = new double[MaxDimension];
    private readonly double[] _ritzVectors = new double[MaxDimension * MaxDimension], _ritzValues = new double[MaxDimension], _work = new double[2 * MaxDimension];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.CurvatureScale(_product);
        gains.Free.ReduceDiagonal(_product, _scale);
        for (int i = 0; i < _p; i++)
        {
            _scale[i] = double.IsNormal(_scale[i]) ? 1 / Math.Sqrt(Math.Abs(_scale[i])) : gains.Units[gains.EntryOf(i)];
            _basis[i] = g[i] * _scale[i];
        }
        double length = Vectors.Norm(Row(0));
        if (length == 0)
        {
            d.Clear();
            return false;
        }
        int k = BuildSpace(f, residualTolerance: 1e-3);
        Array.Clear(_coefficients);
        for (int i = 0; i < k; i++)
            Vectors.AddScaled(_coefficients.AsSpan(0, k), -length * _ritzVectors[i * k] / Math.Max(Math.Abs(_ritzValues[i]), floor), _ritzVectors.AsSpan(i * k, k));
        Lift(_coefficients.AsSpan(0, k), d);
        return _ritzValues[0] < INewtonRule.NegativeCurvature;
    }

    public bool TryNegativeCurvature(IObjective f, Span<double> d)
    {
        // At a saddle the gradient says nothing, so start from a vector that shares no symmetry with the plant.
        for (int i = 0; i < _p; i++)
            _basis[i] = Math.Sin((i + 1.0) * (i + 1.0));
        int k = BuildSpace(f, residualTolerance: 1e-6);
        if (!(_ritzValues[0] < INewtonRule.NegativeCurvature))
            return false;
        Lift(_ritzVectors.AsSpan(0, k), d);
        Vectors.Scale(d, 1 / Math.Sqrt(-_ritzValues[0]));
        return true;
    }

    private Span<double> Row(int index) => _basis.AsSpan(index * _p, _p);

    /// <summary>Builds the space from its first row until it solves Hx = that row, then diagonalizes H in it. Returns its dimension.</summary>
    private int BuildSpace(IObjective f, double residualTolerance)
    {
        Vectors.Scale(Row(0), 1 / Vectors.Norm(Row(0)));
        int k = 0;
        for (double residual = 1, pivot = 1; k < _dimension && residual > residualTolerance; k++)
        {
            Span<double> next = Row(k + 1);
            Multiply(f, Row(k), next);
            _alpha[k] = Vectors.Dot(next, Row(k));
            for (int j = k; j >= 0; j--)
                Vectors.AddScaled(next, -Vectors.Dot(next, Row(j)), Row(j));
            _beta[k] = Vectors.Norm(next);
            Vectors.Scale(next, 1 / _beta[k]);

            // The residual of conjugate gradients, from the LDLᵀ factors of the tridiagonal matrix.
            pivot = _alpha[k] - (k == 0 ? 0 : _beta[k - 1] * _beta[k - 1] / pivot);
            residual = _beta[k] > 1e-12 * Math.Abs(_alpha[k]) ? residual * _beta[k] / Math.Abs(pivot) : 0;
        }

        Span<double> tridiagonal = _ritzVectors.AsSpan(0, k * k);
        tridiagonal.Clear();
        for (int i = 0; i < k; i++)
        {
            tridiagonal[i * k + i] = _alpha[i];
            if (i > 0)
                tridiagonal[i * k + i - 1] = tridiagonal[(i - 1) * k + i] = _beta[i - 1];
        }
        if (!SymmetricEigen.Decompose(tridiagonal, k, _ritzValues.AsSpan(0, k), _work.AsSpan(0, 2 * k)))
            Array.Fill(_ritzValues, double.NaN);
        return k;
    }

    private void Multiply(IObjective f, ReadOnlySpan<double> v, Span<double> result)
    {
        for (int i = 0; i < _p; i++)
            _scratch[i] = v[i] * _scale[i];
        Array.Clear(_delta);
        gains.Free.AddTo(_scratch, _delta);
        f.HessianProduct(_delta, _product);
        gains.Free.Reduce(_product, result);
        for (int i = 0; i < _p; i++)
            result[i] *= _scale[i];
    }

    private void Lift(ReadOnlySpan<double> inSpace, Span<double> d)
    {
        d.Clear();
        for (int j = 0; j < inSpace.Length; j++)
            Vectors.AddScaled(d, inSpace[j], Row(j));
        for (int i = 0; i < _p; i++)
            d[i] *= _scale[i];
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;

namespace Gainsmith.Numerics.Descent;

/// <summary>
/// Minimizes <c>gᵀd + ½dᵀH_ε d</c> within the bounds. H_ε is the PT-matrix of H (Paternain et al., 2019):
/// each eigenvalue λ becomes max(|λ|, ε).
/// </summary>
/// <remarks>H is scaled to about a unit diagonal first, and reduced to the face of the bounds that hold z back.</remarks>
internal sealed class TruncatedModel(GainSet gains)
{
    private readonly int _p = gains.Count;
    private readonly double[] _factor = new double[gains.Count * gains.Count];
    private readonly double[] _eigenvalues = new double[gains.Count], _work = new double[2 * gains.Count];
    private readonly double[] _gradient = new double[gains.Count], _x = new double[gains.Count], _normal = new double[gains.Count];
    private readonly Face? _face = gains.Bounds.Length > 0 ? new Face(gains) : null;

    /// <summary>H, which <see cref="Solve"/> overwrites.</summary>
    public double[] Hessian { get; } = new double[gains.Count * gains.Count];

    /// <summary>The size s of each parameter: the model is in d/s.</summary>
    public double[] Scale { get; } = new double[gains.Count];

    /// <summary>The least eigenvalue of the scaled H where it is not safely positive; else ε.</summary>
    public double LeastCurvature { get; private set; }

    /// <summary>Sets s from the diagonal of H, or from an estimate where that is larger.</summary>
    public void ScaleByDiagonal(ReadOnlySpan<double> estimate)
    {
        for (int i = 0; i < _p; i++)
        {
            double curvature = Math.Max(Math.Abs(Hessian[i * _p + i]), estimate[i]);
            Scale[i] = double.IsNormal(curvature) ? 1 / Math.Sqrt(curvature) : gains.Units[gains.EntryOf(i)];
        }
    }

    public void Solve(ReadOnlySpan<double> z, ReadOnlySpan<double> g, double floor, Span<double> d)
    {
        for (int i = 0; i < _p; i++)
        {
            _gradient[i] = g[i] * Scale[i];
            for (int j = 0; j < _p; j++)
                Hessian[i * _p + j] *= Scale[i] * Scale[j];
        }
        _face?.Bind(z, _gradient, Scale);
        _face?.Restrict(Hessian, 1);
        LeastCurvature = floor;

        if (IsAbove(floor))
        {
            Hessian.CopyTo(_factor, 0);
            Cholesky.Factor(_factor, _p);
            _gradient.CopyTo(_x, 0);
            Cholesky.Solve(_factor, _p, _x);
            for (int i = 0; i < _p; i++)
                d[i] = -_x[i] * Scale[i];
            if (gains.LongestStep(z, d) >= 1)
                return;
        }
        SolveInEigenbasis(z, floor, d);
    }

    /// <summary>Sets d along the least curvature, which must be negative, with dᵀHd = −1.</summary>
    public void LeastCurvatureDirection(Span<double> d)
    {
        for (int i = 0; i < _p; i++)
            d[i] = Hessian[i] * Scale[i] / Math.Sqrt(-LeastCurvature);
    }

    /// <summary>Whether H − εI is positive definite, so that truncation changes nothing.</summary>
    private bool IsAbove(double floor)
    {
        Hessian.CopyTo(_factor, 0);
        for (int i = 0; i < _p; i++)
            _factor[i * _p + i] -= floor;
        return Cholesky.Factor(_factor, _p);
    }

    /// <summary>In x = √Λ_ε·Vd the model is a distance, so its minimum within the bounds is a projection.</summary>
    private void SolveInEigenbasis(ReadOnlySpan<double> z, double floor, Span<double> d)
    {
        d.Clear();
        if (!SymmetricEigen.Decompose(Hessian, _p, _eigenvalues, _work))
        {
            d.Fill(double.NaN);
            return;
        }
        LeastCurvature = Math.Min(floor, _eigenvalues[0]);
        for (int i = 0; i < _p; i++)
        {
            _eigenvalues[i] = 1 / Math.Sqrt(Math.Max(Math.Abs(_eigenvalues[i]), floor));
            _x[i] = -Vectors.Dot(Eigenvector(i), _gradient) * _eigenvalues[i];
        }
        if (_face is not null)
        {
            _face.Polytope.Clear();
            foreach (Bound bound in gains.Bounds)
            {
                for (int j = 0; j < _p; j++)
                    _work[j] = bound.Normal[j] * Scale[j];
                for (int i = 0; i < _p; i++)
                    _normal[i] = Vectors.Dot(Eigenvector(i), _work.AsSpan(0, _p)) * _eigenvalues[i];
                _face.Polytope.Add(_normal, gains.Slack(bound, z));
            }
            _face.Polytope.Project(_x);
        }
        for (int i = 0; i < _p; i++)
            Vectors.AddScaled(d, _x[i] * _eigenvalues[i], Eigenvector(i));
        for (int i = 0; i < _p; i++)
            d[i] *= Scale[i];
    }

    private ReadOnlySpan<double> Eigenvector(int index) => Hessian.AsSpan(index * _p, _p);
}

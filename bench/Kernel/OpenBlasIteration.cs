using static Gainsmith.Bench.Kernel.OpenBlas;

namespace Gainsmith.Bench.Kernel;

/// <summary>
/// The same iteration on dgees, dtrsyl and dgemm: one Schur form, everything in its basis, one solve per free entry, and no allocation.
/// It knows that Q, R and X0 are identities, so it transforms no weight.
/// </summary>
internal sealed class OpenBlasIteration : Iteration
{
    private readonly int _n, _m, _q;
    private readonly int[] _free;
    private readonly double[] _a, _b, _c, _t, _u, _p, _gamma, _p1, _real, _imaginary, _work;

    // Matrices with n rows: (KC)ᵀ, B̂, Ĉᵀ, Eᵀ, ΓĈᵀ and P₁B̂.
    private readonly double[] _kc, _bHat, _cHat, _e, _g, _p1b;
    private readonly double[] _outputCovariance;

    public OpenBlasIteration(Case problem) : base(problem)
    {
        (int n, int m, int q) = (_n, _m, _q) = (problem.Plant.States, problem.Plant.Inputs, problem.Plant.Outputs);
        _free = problem.Free;
        (_a, _b, _c) = (problem.Plant.A.ToColumnMajorArray(), problem.Plant.B.ToColumnMajorArray(), problem.Plant.C.ToColumnMajorArray());
        (_t, _u, _p, _gamma, _p1) = (new double[n * n], new double[n * n], new double[n * n], new double[n * n], new double[n * n]);
        (_real, _imaginary, _work) = (new double[n], new double[n], new double[200 * n + 10_000]);
        (_kc, _bHat, _e, _p1b) = (new double[n * m], new double[n * m], new double[n * m], new double[n * m]);
        (_cHat, _g, _outputCovariance) = (new double[n * q], new double[n * q], new double[q * q]);
    }

    protected override double Cost(double[] k)
    {
        Gemm('T', 'N', _n, _m, _q, 1, _c, k, 0, _kc);
        _a.CopyTo(_t, 0);
        Gemm('N', 'T', _n, _n, _m, 1, _b, _kc, 1, _t);
        Schur(_n, _t, _u, _real, _imaginary, _work);
        Gemm('T', 'N', _n, _m, _n, 1, _u, _kc, 0, _e);
        Gemm('N', 'T', _n, _n, _m, -1, _e, _e, 0, _p);
        for (int i = 0; i < _n; i++)
            _p[i * _n + i] -= 1;
        Lyapunov('T', _n, _t, _p);
        double trace = 0;
        for (int i = 0; i < _n; i++)
            trace += _p[i * _n + i];
        return trace;
    }

    protected override void Differentiate()
    {
        int n = _n, p = _free.Length;
        Array.Clear(_gamma);
        for (int i = 0; i < n; i++)
            _gamma[i * n + i] = -1;
        Lyapunov('N', n, _t, _gamma);
        Gemm('T', 'N', n, _m, n, 1, _u, _b, 0, _bHat);
        Gemm('T', 'T', n, _q, n, 1, _u, _c, 0, _cHat);
        Gemm('N', 'N', n, _m, n, 1, _p, _bHat, 1, _e);
        Gemm('N', 'N', n, _q, n, 1, _gamma, _cHat, 0, _g);
        Gemm('T', 'N', _q, _q, n, 1, _cHat, _g, 0, _outputCovariance);
        Array.Clear(Hessian);
        for (int d = 0; d < p; d++)
        {
            (int i, int j) = Math.DivRem(_free[d], _q);
            Gradient[d] = 2 * Dot(_e, i, _g, j);
            ReadOnlySpan<double> e = _e.AsSpan(i * n, n), c = _cHat.AsSpan(j * n, n);
            for (int column = 0; column < n; column++)
            {
                for (int row = 0; row < n; row++)
                    _p1[column * n + row] = -(e[row] * c[column] + c[row] * e[column]);
            }

            Lyapunov('T', n, _t, _p1);
            Gemm('N', 'N', n, _m, n, 1, _p1, _bHat, 0, _p1b);
            for (int other = 0; other < p; other++)
            {
                (int k, int l) = Math.DivRem(_free[other], _q);
                double half = 2 * Dot(_p1b, k, _g, l) + (k == i ? _outputCovariance[j * _q + l] : 0);
                Hessian[d * p + other] += half;
                Hessian[other * p + d] += half;
            }
        }
    }

    protected override void SolveStep() => SolveDefinite(Step.Length, Factor, Step);

    private double Dot(double[] x, int columnOfX, double[] y, int columnOfY)
    {
        double sum = 0;
        for (int row = 0; row < _n; row++)
            sum += x[columnOfX * _n + row] * y[columnOfY * _n + row];
        return sum;
    }
}

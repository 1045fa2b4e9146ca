using System.Numerics;
using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost.Kernel;

/// <summary>Everything at one gain from one factorization <c>A + BKC = VTW</c>. A hat marks the basis of T.</summary>
/// <remarks>
/// <code>
/// continuous   TᵀP + PT + Q̂c = 0    TΓ + ΓTᵀ + X̂0 = 0    E = B̂ᵀP + RKĈ + N̂ᵀ     G = ĈΓ
/// sampled      TᵀPT − P + Q̂c = 0    TΓTᵀ − Γ + X̂0 = 0    E = B̂ᵀPT + RKĈ + N̂ᵀ    G = ĈΓTᵀ
/// J = ⟨P, X̂0⟩    ∇J = 2EΓĈᵀ
/// </code>
/// </remarks>
internal sealed unsafe partial class SchurLoop<TV> : ISchurLoop where TV : unmanaged, ILanes<TV>
{
    private const int SmallestSideBySide = 100;

    private readonly Arena _arena = new(TV.Count);
    private readonly int _n, _m, _q;
    private readonly bool _sampled;
    private readonly TriangularLyapunov<TV> _primal, _dual;
    private readonly Weight<TV> _stateWeight, _initialStates;

    // The plant and the gain. Once the loop is closed, the place of K serves for a direction.
    private readonly Block _a, _bt, _c, _r, _nt, _k, _kc;

    // In the basis of T. The thin ones have n columns, but for those named as transposes. N̂ᵀ is free again once Q̂c is formed.
    private readonly Block _v, _wt, _qcHat, _x0Hat, _kcHat, _nHat, _inputCost;
    private readonly Block _p, _gamma, _bHat, _cHat, _cHatT, _e, _gammaCt, _gt, _rTilde, _outputCovariance;
    private readonly Block _work, _thin, _gainSized;

    // A line search often goes back to the gain before the last.
    private Factorization<TV> _current, _previous;

    private bool _crossTerm;
    private bool _transformed, _hasGamma;
    private double _shift;

    public SchurLoop(Plant plant)
    {
        (int n, int m, int q) = (_n, _m, _q) = (plant.States, plant.Inputs, plant.Outputs);
        _sampled = plant.Sampled;
        _current = new Factorization<TV>(new RealSchur<TV>(_arena, n), m * q);
        _previous = new Factorization<TV>(new RealSchur<TV>(_arena, n, _current.Schur), m * q);
        _primal = new TriangularLyapunov<TV>(_arena, n, _sampled);
        _dual = new TriangularLyapunov<TV>(_arena, n, _sampled);
        _stateWeight = new Weight<TV>(_arena, n);
        _initialStates = new Weight<TV>(_arena, n);
        _a = _arena.Matrix(n, n);
        _v = _arena.Matrix(n, n);
        _wt = _arena.Matrix(n, n);
        _qcHat = _arena.Matrix(n, n);
        _x0Hat = _arena.Matrix(n, n);
        _p = _arena.Matrix(n, n);
        _gamma = _arena.Matrix(n, n);
        _work = _arena.Matrix(n, n);
        _bt = _arena.Matrix(m, n);
        _nt = _arena.Matrix(m, n);
        _kc = _arena.Matrix(m, n);
        _kcHat = _arena.Matrix(m, n);
        _nHat = _arena.Matrix(m, n);
        _inputCost = _arena.Matrix(m, n);
        _bHat = _arena.Matrix(m, n);
        _e = _arena.Matrix(m, n);
        _thin = _arena.Matrix(m, n);
        _c = _arena.Matrix(q, n);
        _cHat = _arena.Matrix(q, n);
        _cHatT = _arena.Matrix(n, q);
        _gammaCt = _arena.Matrix(n, q);
        _gt = _sampled ? _arena.Matrix(n, q) : _gammaCt;
        _r = _arena.Matrix(m, m);
        _rTilde = _sampled ? _arena.Matrix(m, m) : _r;
        _k = _arena.Matrix(m, q);
        _gainSized = _arena.Matrix(m, q);
        _outputCovariance = _arena.Matrix(q, q);
        _a.CopyFrom(plant.A);
        _bt.CopyTransposed(plant.B);
        _c.CopyFrom(plant.C);
        SetWeights(plant);
    }

    public long Size => _arena.Size;

    public void SetWeights(Plant plant)
    {
        _stateWeight.Set(plant.Q);
        _initialStates.Set(plant.X0);
        _r.CopyFrom(plant.R);
        _nt.CopyTransposed(plant.N);
        _crossTerm = !_nt.IsZero();
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public double Close(ReadOnlySpan<double> k, CancellationToken stop)
    {
        _transformed = false;
        _k.CopyFrom(k);
        Gemm<TV>.Multiply(_kc, _k, _c, stop: stop);
        if (!_current.IsOf(k))
            (_current, _previous) = (_previous, _current);
        if (!_current.IsOf(k))
        {
            Block closed = _current.Reset();
            Rows<TV>.Scale(closed, 1, _a);
            Gemm<TV>.MultiplyTransposed(closed, _bt, _kc, add: true, stop);
            _current.Factor(k, _sampled, stop);
        }

        GC.KeepAlive(this);
        return _current.Growth;
    }

    public double LargestPole()
    {
        double largest = _current.Schur.LargestEigenvalue();
        GC.KeepAlive(this);
        return largest;
    }

    public void Poles(Span<Complex> poles)
    {
        for (int i = 0; i < _n; i++)
            poles[i] = _current.Growth < double.PositiveInfinity ? _current.Schur.Eigenvalue(i) : Complex.NaN;
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public double Cost(double shift, CancellationToken stop)
    {
        if (!(_current.Growth < shift))
            return double.PositiveInfinity;
        if (!_transformed)
            TransformWeights(stop);
        _primal.Set(_current.Schur.T, shift);
        Rows<TV>.Scale(_p, 1, _qcHat);

        // One solve splits poorly, so a spare core works out Γ meanwhile, in case the gradient is wanted.
        _hasGamma = _n >= SmallestSideBySide && SpareCores.Idle > 0;
        if (_hasGamma)
            SpareCores.For(2, 2L * _n * _n * _n, new BothSolves(this, stop), stop);
        else
            _primal.Solve(_p, stop);
        double cost = Rows<TV>.Dot(_p, _x0Hat);
        _shift = shift;
        return double.IsFinite(cost) ? cost : double.PositiveInfinity;
    }

    [MethodImpl(Compile.Hot)]
    public void Gradient(Span<double> g, CancellationToken stop)
    {
        if (!_hasGamma)
            SolveForGamma(stop);
        Gemm<TV>.Multiply(_bHat, _bt, _wt, stop: stop);
        Gemm<TV>.Multiply(_cHat, _c, _v, stop: stop);
        Rows<TV>.Transpose(_cHatT, _cHat);
        Gemm<TV>.Multiply(_gammaCt, _gamma, _cHatT, stop: stop);
        Gemm<TV>.Multiply(_outputCovariance, _cHat, _gammaCt, stop: stop);
        Rows<TV>.Scale(_e, 1, _inputCost);
        if (_sampled)
        {
            Rows<TV>.Scale(_bHat, Math.Exp(-_shift), _bHat);
            Gemm<TV>.Multiply(_thin, _bHat, _p, stop: stop);
            Gemm<TV>.Multiply(_e, _thin, _primal.T, add: true, stop);
            Gemm<TV>.Multiply(_gt, _primal.T, _gammaCt, stop: stop);
            for (int i = 0; i < _m; i++)
            {
                for (int j = 0; j <= i; j++)
                    _rTilde[i][j] = _rTilde[j][i] = _r[i][j] + Rows<TV>.Dot(_thin[i], _bHat[j], _n);
            }
        }
        else
        {
            Gemm<TV>.Multiply(_e, _bHat, _p, add: true, stop);
        }

        Gemm<TV>.Multiply(_gainSized, _e, _gammaCt, stop: stop);
        Rows<TV>.Scale(_gainSized, 2, _gainSized);
        _gainSized.CopyTo(g);
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public void CurvatureScale(Span<double> c)
    {
        for (int i = 0; i < _m; i++)
        {
            for (int j = 0; j < _q; j++)
                c[i * _q + j] = 2 * _rTilde[i][i] * _outputCovariance[j][j];
        }

        GC.KeepAlive(this);
    }

    public void Covariance(Span<double> gamma, CancellationToken stop)
    {
        Block other = Spare();
        Rows<TV>.Transpose(other, _v);
        Gemm<TV>.Multiply(_work, _gamma, other, stop: stop);
        Gemm<TV>.Multiply(other, _v, _work, stop: stop);
        other.AddTranspose(0.5);
        other.CopyTo(gamma);
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    private void SolveForGamma(CancellationToken stop)
    {
        _dual.SetDual(_primal.T);
        Rows<TV>.Scale(_gamma, 1, _x0Hat);
        _dual.SolveReversed(_gamma, stop);
    }

    /// <summary>X̂0, and <c>Q̂c = Q̂ + (KĈ)ᵀ(RKĈ + N̂ᵀ) + N̂KĈ</c>.</summary>
    [MethodImpl(Compile.Hot)]
    private void TransformWeights(CancellationToken stop)
    {
        _current.Schur.Bases(_v, _wt);
        _stateWeight.Transform(_qcHat, _v, _current.Schur.Scale, _work, stop);
        _initialStates.Transform(_x0Hat, _wt, _current.Schur.InverseScale, _work, stop);
        Gemm<TV>.Multiply(_kcHat, _kc, _v, stop: stop);
        if (_crossTerm)
        {
            Gemm<TV>.Multiply(_nHat, _nt, _v, stop: stop);
            Gemm<TV>.MultiplyTransposed(_qcHat, _nHat, _kcHat, add: true, stop);
            Rows<TV>.Scale(_inputCost, 1, _nHat);
        }

        Gemm<TV>.Multiply(_inputCost, _r, _kcHat, add: _crossTerm, stop);
        Gemm<TV>.MultiplyTransposed(_qcHat, _kcHat, _inputCost, add: true, stop);
        _transformed = true;
    }

    private readonly struct BothSolves(SchurLoop<TV> loop, CancellationToken stop) : IParallelWork
    {
        public void Do(int item)
        {
            if (item == 0)
                loop._primal.Solve(loop._p, stop);
            else
                loop.SolveForGamma(stop);
        }
    }
}

using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>The energy and its derivatives from the factorization <c>A + BKC = VTW</c>. A hat marks the basis of T.</summary>
/// <remarks>
/// <code>
/// continuous   TᵀP + PT + Q̂c = 0    TΓ + ΓTᵀ + X̂0 = 0    E = B̂ᵀP + RKĈ + N̂ᵀ     G = ĈΓ
/// sampled      TᵀPT − P + Q̂c = 0    TΓTᵀ − Γ + X̂0 = 0    E = B̂ᵀPT + RKĈ + N̂ᵀ    G = ĈΓTᵀ
/// J = ⟨P, X̂0⟩    ∇J = 2EΓĈᵀ
/// </code>
/// <see cref="NoiseTerms{TV}"/> adds to X̂0, G, J and ∇J, and <see cref="StepTerms{TV}"/> to X̂0 and ∇J.
/// </remarks>
internal sealed unsafe partial class SchurEnergy<TV> : Energy where TV : unmanaged, ILanes<TV>
{
    private const int SmallestSideBySide = 100;

    private readonly SchurLoop<TV> _loop;
    private readonly NoiseTerms<TV>? _noise;
    private readonly StepTerms<TV>? _steps;
    private readonly int _n, _m, _q;
    private readonly bool _sampled;
    private readonly TriangularLyapunov<TV> _primal, _dual;
    private readonly Weight<TV> _stateWeight, _initialStates;

    private readonly Block _r, _nt;

    // In the basis of T. The thin ones have n columns, but for those named as transposes. N̂ᵀ is free again once Q̂c is formed.
    private readonly Block _qcHat, _x0Hat, _kcHat, _nHat, _inputCost;
    private readonly Block _p, _gamma, _bHat, _cHat, _cHatT, _e, _gammaCt, _gt, _rTilde, _outputCovariance;
    private readonly Block _work, _thin, _gainSized, _direction;

    private bool _crossTerm, _hasGamma;
    private long _transformedVersion, _solvedVersion;
    private double _shift, _cost;

    public SchurEnergy(SchurLoop<TV> loop, Plant plant) : base(loop)
    {
        (int n, int m, int q) = (_n, _m, _q) = (plant.States, plant.Inputs, plant.Outputs);
        Arena arena = loop.Arena;
        (_loop, _work, _sampled) = (loop, loop.Work, plant.Sampled);
        _noise = plant.IsNoisy ? new NoiseTerms<TV>(loop, plant) : null;
        _steps = plant.Steps is { } steps ? new StepTerms<TV>(loop, plant, steps) : null;
        _primal = new TriangularLyapunov<TV>(arena, n, _sampled);
        _dual = new TriangularLyapunov<TV>(arena, n, _sampled);
        _stateWeight = new Weight<TV>(arena, n);
        _initialStates = new Weight<TV>(arena, n);

        Block Square() => arena.Matrix(n, n);
        Block Thin() => arena.Matrix(m, n);
        (_qcHat, _x0Hat, _p, _gamma) = (Square(), Square(), Square(), Square());
        (_nt, _kcHat, _nHat, _inputCost, _bHat, _e, _thin) = (Thin(), Thin(), Thin(), Thin(), Thin(), Thin(), Thin());
        _cHat = arena.Matrix(q, n);
        _cHatT = arena.Matrix(n, q);
        _gammaCt = arena.Matrix(n, q);
        _gt = _sampled || plant.IsNoisy ? arena.Matrix(n, q) : _gammaCt;
        _r = arena.Matrix(m, m);
        _rTilde = _sampled ? arena.Matrix(m, m) : _r;
        _direction = arena.Matrix(m, q);
        _gainSized = arena.Matrix(m, q);
        _outputCovariance = arena.Matrix(q, q);
        SetWeights(plant);
    }

    public override void SetWeights(Plant channel)
    {
        (_transformedVersion, _solvedVersion) = (0, 0);
        _stateWeight.Set(channel.Q);
        _initialStates.Set(channel.X0);
        _r.CopyFrom(channel.R);
        _nt.CopyTransposed(channel.N);
        _crossTerm = !_nt.IsZero();
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public override double Cost(double shift)
    {
        CancellationToken stop = _loop.Stop;
        if (!(_loop.Growth < shift))
            return double.PositiveInfinity;
        if (_solvedVersion == _loop.Version && _shift == shift)
            return _cost;
        _solvedVersion = 0;
        if (_transformedVersion != _loop.Version)
            TransformWeights(stop);
        _primal.Set(_loop.Schur.T, shift);
        Rows<TV>.Scale(_p, 1, _qcHat);

        // One solve splits poorly, so a spare core works out Γ meanwhile, in case the gradient is wanted.
        _hasGamma = _n >= SmallestSideBySide && SpareCores.Idle > 0;
        if (_hasGamma)
            SpareCores.For(2, 2L * _n * _n * _n, new BothSolves(this, stop), stop);
        else
            _primal.Solve(_p, stop);
        double cost = Rows<TV>.Dot(_p, _x0Hat) + (_noise?.DirectCost ?? 0);
        (_shift, _solvedVersion) = (shift, _loop.Version);
        return _cost = double.IsFinite(cost) ? cost : double.PositiveInfinity;
    }

    [MethodImpl(Compile.Hot)]
    public override void Gradient(Span<double> g)
    {
        CancellationToken stop = _loop.Stop;
        if (!_hasGamma)
            SolveForGamma(stop);
        _hasGamma = true;
        Gemm<TV>.Multiply(_bHat, _loop.Bt, _loop.Wt, stop: stop);
        Gemm<TV>.Multiply(_cHat, _loop.C, _loop.V, stop: stop);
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
            if (_noise is not null)
                Rows<TV>.Scale(_gt, 1, _gammaCt);
        }

        Gemm<TV>.Multiply(_gainSized, _e, _gammaCt, stop: stop);
        _noise?.Differentiate(_p, _gainSized, _gt, _sampled ? Math.Exp(_shift) : 1);
        _steps?.Differentiate(_p, _cHat, _gainSized);
        Rows<TV>.Scale(_gainSized, 2, _gainSized);
        _gainSized.CopyTo(g);
        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public override void CurvatureScale(Span<double> c)
    {
        for (int i = 0; i < _m; i++)
        {
            for (int j = 0; j < _q; j++)
                c[i * _q + j] = 2 * _rTilde[i][i] * _outputCovariance[j][j] + (_noise?.Curvature(i, j) ?? 0) + (_steps?.Curvature(i, j) ?? 0);
        }

        GC.KeepAlive(this);
    }

    public override void Covariance(Span<double> gamma)
    {
        CancellationToken stop = _loop.Stop;
        Block other = Spare();
        Rows<TV>.Transpose(other, _loop.V);
        Gemm<TV>.Multiply(_work, _gamma, other, stop: stop);
        Gemm<TV>.Multiply(other, _loop.V, _work, stop: stop);
        other.AddTranspose(0.5);
        other.CopyTo(gamma);
        GC.KeepAlive(this);
    }

    public override PreciseMatrix StateCovariance()
    {
        double[] gamma = new double[_n * _n];
        Covariance(gamma);
        return PreciseMatrix.Of(gamma, _n, _n);
    }

    /// <remarks>
    /// An error δ in the closed loop moves J by 2⟨PΓ, δ⟩, and one in its weight by ⟨Γ, δ⟩. Each δ is about ε times the terms
    /// that were summed, and spreads over n² entries at random. In a large loop, the many steps of the Schur form make up for that.
    /// </remarks>
    [MethodImpl(Compile.Hot)]
    public override double RoundingError()
    {
        const double Epsilon = 1.1e-16;
        static double Norm(in Block x) => Math.Sqrt(Rows<TV>.Dot(x, x));
        double loop = Norm(_loop.Schur.T), feedback = Norm(_kcHat);
        double terms = (loop + Norm(_bHat) * feedback) * (_sampled ? 1 + loop : 1);
        double weight = Norm(_qcHat) + Norm(_r) * feedback * feedback;
        GC.KeepAlive(this);
        return 2 * Epsilon / Math.Min(_n, 32) * (2 * terms * Norm(_p) + weight) * Norm(_gamma);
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
        _loop.FormBases();
        _stateWeight.Transform(_qcHat, _loop.V, _loop.Schur.Scale, _work, stop);
        _initialStates.Transform(_x0Hat, _loop.Wt, _loop.Schur.InverseScale, _work, stop);
        Gemm<TV>.Multiply(_kcHat, _loop.Kc, _loop.V, stop: stop);
        if (_crossTerm)
        {
            Gemm<TV>.Multiply(_nHat, _nt, _loop.V, stop: stop);
            Gemm<TV>.MultiplyTransposed(_qcHat, _nHat, _kcHat, add: true, stop);
            Rows<TV>.Scale(_inputCost, 1, _nHat);
        }

        Gemm<TV>.Multiply(_inputCost, _r, _kcHat, add: _crossTerm, stop);
        Gemm<TV>.MultiplyTransposed(_qcHat, _kcHat, _inputCost, add: true, stop);
        _noise?.Disturb(_x0Hat);
        _steps?.Disturb(_x0Hat);
        _transformedVersion = _loop.Version;
    }

    private readonly struct BothSolves(SchurEnergy<TV> energy, CancellationToken stop) : IParallelWork
    {
        public void Do(int item)
        {
            if (item == 0)
                energy._primal.Solve(energy._p, stop);
            else
                energy.SolveForGamma(stop);
        }
    }
}

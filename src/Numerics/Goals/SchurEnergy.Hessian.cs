using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Goals;

// Along Δ, P₁ solves the equation of P with EᵀΔĈ + (EᵀΔĈ)ᵀ in place of Q̂c, and Γ₁ that of Γ with B̂ΔG + (B̂ΔG)ᵀ in place of X̂0.
// The gradient changes by 2(B̂ᵀP₁Gᵀ + EΓ₁Ĉᵀ + R̃ΔĈΓĈᵀ). The first two terms are adjoint, so the whole Hessian needs only P₁.
internal sealed unsafe partial class SchurEnergy<TV>
{
    private HessianRows<TV>? _hessianRows;
    private Block _spare;

    public override void Hessian(Directions directions, Span<double> h)
    {
        if (_steps is not null)
        {
            directions.Assemble(this, _m * _q, h);
            return;
        }
        _hessianRows ??= new HessianRows<TV>(_loop.Arena, _primal, _bHat, _cHat, _e, _gt, _work);
        int p = directions.Count;
        fixed (double* start = h[..(p * p)])
        {
            var hessian = new Block(start, p, p, p);
            _hessianRows.Write(directions, hessian, _rTilde, _outputCovariance, _loop.Stop);
            _noise?.AddHessian(directions, hessian);
            hessian.AddTranspose(2);
        }

        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public override void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        CancellationToken stop = _loop.Stop;
        _direction.CopyFrom(delta);
        Gemm<TV>.Multiply(_thin, _direction, _cHat, stop: stop);
        Gemm<TV>.MultiplyTransposed(_work, _e, _thin, stop: stop);
        _work.AddTranspose(1);
        _primal.Solve(_work, stop);
        Gemm<TV>.Multiply(_nHat, _rTilde, _thin, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _nHat, _gammaCt, stop: stop);
        Gemm<TV>.Multiply(_thin, _bHat, _work, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _thin, _gt, add: true, stop);
        _steps?.AddHessianProduct(_direction, _work, _gainSized);

        for (int i = 0; i < _m; i++)
        {
            for (int a = 0; a < _n; a++)
                _thin[i][a] = Rows<TV>.Dot(_direction[i], _gt[a], _q);
        }

        Gemm<TV>.MultiplyTransposed(_work, _bHat, _thin, stop: stop);
        _steps?.AddDisturbanceChange(_direction, _work);
        _work.AddTranspose(1);
        _dual.SolveReversed(_work, stop);
        Gemm<TV>.Multiply(_thin, _e, _work, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _thin, _cHatT, add: true, stop);
        _noise?.AddHessianProduct(_direction, _gainSized);
        Rows<TV>.Scale(_gainSized, 2, _gainSized);
        _gainSized.CopyTo(product);
        GC.KeepAlive(this);
    }

    private Block Spare() => _spare.Data != null ? _spare : _spare = _loop.Arena.Matrix(_n, _n);
}

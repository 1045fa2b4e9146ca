using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost.Kernel;

// Along Δ, P₁ solves the equation of P with EᵀΔĈ + (EᵀΔĈ)ᵀ in place of Q̂c, and Γ₁ that of Γ with B̂ΔG + (B̂ΔG)ᵀ in place of X̂0.
// The gradient changes by 2(B̂ᵀP₁Gᵀ + EΓ₁Ĉᵀ + R̃ΔĈΓĈᵀ). The first two terms are adjoint, so the whole Hessian needs only P₁.
internal sealed unsafe partial class SchurLoop<TV>
{
    private HessianRows<TV>? _hessianRows;
    private Block _spare;

    public void Hessian(Directions directions, Span<double> h, CancellationToken stop)
    {
        _hessianRows ??= new HessianRows<TV>(_arena, _primal, _bHat, _cHat, _e, _gt, _work);
        int p = directions.Count;
        fixed (double* start = h[..(p * p)])
        {
            var hessian = new Block(start, p, p, p);
            _hessianRows.Write(directions, hessian, _rTilde, _outputCovariance, stop);
            hessian.AddTranspose(2);
        }

        GC.KeepAlive(this);
    }

    [MethodImpl(Compile.Hot)]
    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product, CancellationToken stop)
    {
        _k.CopyFrom(delta);
        Gemm<TV>.Multiply(_thin, _k, _cHat, stop: stop);
        Gemm<TV>.MultiplyTransposed(_work, _e, _thin, stop: stop);
        _work.AddTranspose(1);
        _primal.Solve(_work, stop);
        Gemm<TV>.Multiply(_nHat, _rTilde, _thin, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _nHat, _gammaCt, stop: stop);
        Gemm<TV>.Multiply(_thin, _bHat, _work, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _thin, _gt, add: true, stop);

        for (int i = 0; i < _m; i++)
        {
            for (int a = 0; a < _n; a++)
                _thin[i][a] = Rows<TV>.Dot(_k[i], _gt[a], _q);
        }

        Gemm<TV>.MultiplyTransposed(_work, _bHat, _thin, stop: stop);
        _work.AddTranspose(1);
        _dual.SolveReversed(_work, stop);
        Gemm<TV>.Multiply(_thin, _e, _work, stop: stop);
        Gemm<TV>.Multiply(_gainSized, _thin, _cHatT, add: true, stop);
        Rows<TV>.Scale(_gainSized, 2, _gainSized);
        _gainSized.CopyTo(product);
        GC.KeepAlive(this);
    }

    private Block Spare() => _spare.Data != null ? _spare : _spare = _arena.Matrix(_n, _n);
}

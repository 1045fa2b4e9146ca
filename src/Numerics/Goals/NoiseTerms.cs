using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>What noise in y, and a direct path from w to z, add to the energy. S, V and T are the <see cref="NoiseMoments"/>.</summary>
/// <remarks>
/// The gain feeds the noise into the states, whose disturbance becomes B₁ + BKD₂₁. With <c>U = S + BKV</c>:
/// <code>
/// X0 gains BKUᵀ + S(BK)ᵀ      ∇J gains 2BᵀPU      Gᵀ gains U      the Hessian gains Δ ↦ 2BᵀPBΔV
/// </code>
/// When sampled, J also gains <c>‖D₁₁ + D₁KD₂₁‖² = ‖D₁₁‖² + ⟨K, RKV + 2T⟩</c>.
/// </remarks>
internal sealed unsafe class NoiseTerms<TV> where TV : unmanaged, ILanes<TV>
{
    private readonly SchurLoop<TV> _loop;
    private readonly bool _sampled;
    private readonly double _openLoopCost;
    private readonly Block _st, _v, _t, _r;

    // In the basis of the Schur form: B̂ᵀ, Ŝᵀ, (B̂K)ᵀ, Ûᵀ, Û and B̂ᵀP.
    private readonly Block _bHat, _sHat, _bkHat, _uHatT, _uHat, _bp;

    // BᵀPB, plus R when sampled; RKV + T; scratch.
    private readonly Block _curvature, _directSlope, _gainSized;

    public NoiseTerms(SchurLoop<TV> loop, Plant plant)
    {
        (int n, int m, int q) = (plant.States, plant.Inputs, plant.Outputs);
        Arena arena = loop.Arena;
        NoiseMoments moments = plant.Moments();
        (_loop, _sampled, _openLoopCost) = (loop, plant.Sampled, moments.DirectCost);
        (_st = arena.Matrix(q, n)).CopyTransposed(moments.S);
        (_v = arena.Matrix(q, q)).CopyFrom(moments.V);
        (_t = arena.Matrix(m, q)).CopyFrom(moments.T);
        (_r = arena.Matrix(m, m)).CopyFrom(plant.R);
        (_sHat, _bkHat, _uHatT) = (arena.Matrix(q, n), arena.Matrix(q, n), arena.Matrix(q, n));
        (_bHat, _bp, _uHat) = (arena.Matrix(m, n), arena.Matrix(m, n), arena.Matrix(n, q));
        (_curvature, _directSlope, _gainSized) = (arena.Matrix(m, m), arena.Matrix(m, q), arena.Matrix(m, q));
    }

    /// <summary>The cost of what passes straight to z, after <see cref="Disturb"/>; 0 in continuous time.</summary>
    public double DirectCost { get; private set; }

    /// <summary>Adds the noise that the gain of the loop lets in to X̂0.</summary>
    [MethodImpl(Compile.Hot)]
    public void Disturb(in Block x0Hat)
    {
        Gemm<TV>.Multiply(_bHat, _loop.Bt, _loop.Wt);
        Gemm<TV>.Multiply(_sHat, _st, _loop.Wt);
        Gemm<TV>.MultiplyTransposed(_bkHat, _loop.K, _bHat);
        Rows<TV>.Scale(_uHatT, 1, _sHat);
        Gemm<TV>.Multiply(_uHatT, _v, _bkHat, add: true);
        Gemm<TV>.MultiplyTransposed(x0Hat, _bkHat, _uHatT, add: true);
        Gemm<TV>.MultiplyTransposed(x0Hat, _sHat, _bkHat, add: true);
        if (!_sampled)
            return;
        Gemm<TV>.Multiply(_gainSized, _loop.K, _v);
        Rows<TV>.Scale(_directSlope, 1, _t);
        Gemm<TV>.Multiply(_directSlope, _r, _gainSized, add: true);
        DirectCost = Math.Max(0, _openLoopCost + Rows<TV>.Dot(_loop.K, _directSlope) + Rows<TV>.Dot(_loop.K, _t));
    }

    /// <summary>Adds to half the gradient and to Gᵀ. The factor undoes the shift that B̂ has where G is used.</summary>
    [MethodImpl(Compile.Hot)]
    public void Differentiate(in Block p, in Block halfGradient, in Block gt, double factor)
    {
        Rows<TV>.Transpose(_uHat, _uHatT);
        Gemm<TV>.Multiply(_bp, _bHat, p);
        Gemm<TV>.Multiply(halfGradient, _bp, _uHat, add: true);
        Rows<TV>.Add(halfGradient.Data, 1, _directSlope.Data, _directSlope.Rows * _directSlope.Stride);
        Rows<TV>.Add(gt.Data, factor, _uHat.Data, gt.Rows * gt.Stride);
        for (int i = 0; i < _curvature.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
                _curvature[i][j] = _curvature[j][i] = (_sampled ? _r[i][j] : 0) + Rows<TV>.Dot(_bp[i], _bHat[j], _bp.Columns);
        }
    }

    /// <summary>Its part of the Hessian's diagonal, at an entry of K.</summary>
    public double Curvature(int i, int j) => 2 * _curvature[i][i] * _v[j][j];

    /// <summary>Adds a quarter of its Hessian, as <see cref="HessianRows{TV}"/> does.</summary>
    [MethodImpl(Compile.Hot)]
    public void AddHessian(Directions directions, in Block h)
    {
        var (offsets, entries, values) = directions;
        for (int d = 0; d < directions.Count; d++)
        {
            _gainSized.Clear();
            for (int at = offsets[d]; at < offsets[d + 1]; at++)
            {
                (int row, int column) = Math.DivRem(entries[at], _v.Rows);
                for (int i = 0; i < _curvature.Rows; i++)
                    Rows<TV>.Add(_gainSized[i], 0.5 * values[at] * _curvature[i][row], _v[column], _v.Rows);
            }
            for (int other = 0; other < directions.Count; other++)
            {
                for (int at = offsets[other]; at < offsets[other + 1]; at++)
                    h[d][other] += values[at] * _gainSized[entries[at] / _v.Rows][entries[at] % _v.Rows];
            }
        }
    }

    /// <summary>Adds half its Hessian, applied to a direction.</summary>
    public void AddHessianProduct(in Block direction, in Block halfProduct)
    {
        Gemm<TV>.Multiply(_gainSized, direction, _v);
        Gemm<TV>.Multiply(halfProduct, _curvature, _gainSized, add: true);
    }
}

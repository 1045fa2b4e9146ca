using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>What <see cref="StepInputs"/> add to the energy. Everything is in the basis of the Schur form.</summary>
/// <remarks>
/// A transient starts from minus the steady state, which depends on K. With Ā for the closed loop, less I when sampled:
/// <code>
/// X = Ā⁻¹(Bd + BKDd)      M = Ā⁻¹B      Y = Dd − CX      Z = XYᵀ
/// X0 gains XXᵀ            ∇J gains 2MᵀPZ
/// along Δ:  dX = MΔY      dM = −MΔCM      dY = −CMΔY
/// </code>
/// </remarks>
internal sealed unsafe class StepTerms<TV> where TV : unmanaged, ILanes<TV>
{
    private readonly SchurLoop<TV> _loop;
    private readonly bool _sampled;
    private readonly Block _bdT, _dd, _bHat, _x, _xT, _m, _mT, _y, _yT, _z, _zT, _mp;

    // MᵀPZ, MᵀPM, CM and YYᵀ.
    private readonly Block _slope, _curvature, _cm, _yy;
    private readonly Block _kd, _thin, _gainSized, _inputs, _outputs;

    public StepTerms(SchurLoop<TV> loop, Plant plant, StepInputs steps)
    {
        (int n, int m, int q, int s) = (plant.States, plant.Inputs, plant.Outputs, steps.B.ColumnCount);
        Block New(int rows, int columns) => loop.Arena.Matrix(rows, columns);
        (_loop, _sampled) = (loop, plant.Sampled);
        (_bdT = New(s, n)).CopyTransposed(steps.B);
        (_dd = New(q, s)).CopyFrom(steps.D);
        (_bHat, _x, _xT, _m, _mT, _mp) = (New(m, n), New(n, s), New(s, n), New(n, m), New(m, n), New(m, n));
        (_y, _yT, _z, _zT) = (New(q, s), New(s, q), New(n, q), New(q, n));
        (_slope, _curvature, _cm, _yy) = (New(m, q), New(m, m), New(q, m), New(q, q));
        (_kd, _thin, _gainSized, _inputs, _outputs) = (New(m, s), New(m, n), New(m, q), New(m, m), New(q, q));
    }

    /// <summary>Adds the starts of the transients to X̂0.</summary>
    [MethodImpl(Compile.Hot)]
    public void Disturb(in Block x0Hat)
    {
        Gemm<TV>.Multiply(_bHat, _loop.Bt, _loop.Wt);
        Gemm<TV>.Multiply(_kd, _loop.K, _dd);
        Gemm<TV>.Multiply(_xT, _bdT, _loop.Wt);
        Gemm<TV>.MultiplyTransposed(_xT, _kd, _bHat, add: true);
        Solve(_xT, _x, _xT);
        Gemm<TV>.MultiplyTransposed(x0Hat, _xT, _xT, add: true);
    }

    /// <summary>Adds to half the gradient.</summary>
    [MethodImpl(Compile.Hot)]
    public void Differentiate(in Block p, in Block cHat, in Block halfGradient)
    {
        Solve(_bHat, _m, _mT);
        Gemm<TV>.Multiply(_y, cHat, _x);
        Rows<TV>.Scale(_y, -1, _y);
        Add(_y, _dd);
        Rows<TV>.Transpose(_yT, _y);
        Gemm<TV>.Multiply(_z, _x, _yT);
        Rows<TV>.Transpose(_zT, _z);
        Gemm<TV>.Multiply(_yy, _y, _yT);
        Gemm<TV>.Multiply(_cm, cHat, _m);
        Gemm<TV>.Multiply(_mp, _mT, p);
        Gemm<TV>.Multiply(_curvature, _mp, _m);
        Gemm<TV>.Multiply(_slope, _mp, _z);
        Add(halfGradient, _slope);
    }

    /// <summary>The part of the Hessian's diagonal that is never negative, at an entry of K.</summary>
    public double Curvature(int i, int j) => 2 * _curvature[i][i] * _yy[j][j];

    /// <summary>Adds <c>MᵀP₁Z + MᵀPMΔYYᵀ − (ΔCM)ᵀMᵀPZ − MᵀPZ(CMΔ)ᵀ</c> to half the product with the Hessian.</summary>
    public void AddHessianProduct(in Block direction, in Block p1, in Block halfProduct)
    {
        Gemm<TV>.Multiply(_thin, _mT, p1);
        Gemm<TV>.Multiply(halfProduct, _thin, _z, add: true);
        Gemm<TV>.Multiply(_gainSized, direction, _yy);
        Gemm<TV>.Multiply(halfProduct, _curvature, _gainSized, add: true);
        Gemm<TV>.Multiply(_inputs, direction, _cm);
        Gemm<TV>.MultiplyTransposed(_gainSized, _inputs, _slope);
        Gemm<TV>.Multiply(_outputs, _cm, direction);
        for (int i = 0; i < _slope.Rows; i++)
        {
            for (int j = 0; j < _slope.Columns; j++)
                halfProduct[i][j] -= _gainSized[i][j] + Rows<TV>.Dot(_slope[i], _outputs[j], _slope.Columns);
        }
    }

    /// <summary>Adds <c>MΔZᵀ</c>, which with its transpose is the change in X̂0.</summary>
    public void AddDisturbanceChange(in Block direction, in Block change)
    {
        Gemm<TV>.Multiply(_thin, direction, _zT);
        Gemm<TV>.MultiplyTransposed(change, _mT, _thin, add: true);
    }

    private static void Add(in Block y, in Block x) => Rows<TV>.Add(y.Data, 1, x.Data, x.Rows * x.Stride);

    /// <summary>
    /// Sets a matrix and its transpose to Ā⁻¹ times the transpose of the first. T is all but triangular, so this is
    /// cheap.
    /// </summary>
    private void Solve(in Block rightT, in Block solution, in Block solutionT)
    {
        Rows<TV>.Transpose(solution, rightT);
        Rows<TV>.Scale(_loop.Work, 1, _loop.Schur.T);
        for (int i = 0; _sampled && i < solution.Rows; i++)
            _loop.Work[i][i] -= 1;
        if (!GaussianElimination<TV>.Solve(_loop.Work, solution, _loop.Stop))
            solution[0][0] = double.NaN;
        Rows<TV>.Transpose(solutionT, solution);
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Formulations;

/// <summary>How near a point is to being a pole of <c>A + BKC</c>, as the relative change in the entries that would make it one.</summary>
/// <remarks>
/// With M = sI − A − BKC, a change of δWᵢⱼ in each entry changes det M by up to δ·Σ|M⁻¹|ⱼᵢWᵢⱼ of itself. W holds the size of the
/// terms in each entry, so no choice of units changes that sum, and a slow pole is told from 0 however fast the others are.
/// </remarks>
internal sealed class PoleDistance
{
    private const int LargestPrecise = 64, MaxSteps = 12;

    private readonly PreciseMatrix _closed;
    private readonly Matrix<double> _terms;
    private readonly double _rest;

    public PoleDistance(Plant plant, Matrix<double> b, Matrix<double> k, Matrix<double> c)
    {
        int n = plant.States;
        _closed = PreciseMatrix.Of(plant.A, plant.Residue?.A) + PreciseMatrix.Of(b) * (PreciseMatrix.Of(k) * PreciseMatrix.Of(c));

        // A hold knows A − I to its last digit. But it sums each entry from terms as large as the diagonal.
        _rest = plant.Residue is null ? 0 : 1;
        Matrix<double> own = (plant.A - Matrix<double>.Build.DenseDiagonal(n, _rest)).PointwiseAbs();
        if (plant.Residue is not null)
            own = own.MapIndexed((i, j, entry) => entry == 0 ? 0 : entry + Math.Sqrt(own.At(i, i) * own.At(j, j)));
        _terms = own + Products.Multiply(b.PointwiseAbs(), Products.Multiply(k.PointwiseAbs(), c.PointwiseAbs()));

        // The elimination's own rounding fills in where the plant has zeros.
        _terms += Vectors.Norm(_terms) * (n <= LargestPrecise ? 1e-14 : 1e-2);
    }

    public double From(Complex s) => Resolvent(s) is var (real, imaginary) ? From(s, real, imaginary) : 0;

    /// <summary>The pole next to a guess, by Schröder's iteration on det M, which converges fast on a repeated pole too.</summary>
    public Complex PoleNear(Complex guess)
    {
        (Complex s, double least) = (guess, double.PositiveInfinity);
        for (int step = 0; step < MaxSteps && least > 1e-15; step++)
        {
            if (Resolvent(s) is not var (x, y))
                return s;
            if (From(s, x, y) is var distance && distance < least)
                (guess, least) = (s, distance);
            Matrix<double> xt = x.Transpose();
            var traceOfSquare = new Complex(Vectors.Dot(xt, x) - Vectors.Dot(y.Transpose(), y), 2 * Vectors.Dot(xt, y));
            s -= new Complex(x.Trace(), y.Trace()) / traceOfSquare;
            if (!Complex.IsFinite(s))
                break;
        }
        return guess;
    }

    private double From(Complex s, Matrix<double> real, Matrix<double> imaginary)
    {
        Matrix<double> size = real.PointwiseAbs() + imaginary.PointwiseAbs();
        return 1 / (Vectors.Dot(size.Transpose(), _terms) + (s - _rest).Magnitude * size.Trace());
    }

    /// <summary>The real and the imaginary part of M⁻¹; null where M is singular.</summary>
    private (Matrix<double> Real, Matrix<double> Imaginary)? Resolvent(Complex s)
    {
        int n = _closed.Rows;
        MatrixBuilder<double> build = Matrix<double>.Build;
        PreciseMatrix m = PreciseMatrix.Identity(n, s.Real) - _closed;
        Matrix<double> high = m.Rounded(), low = m.Residue();
        if (s.Imaginary != 0)
        {
            Matrix<double> turn = build.DenseDiagonal(n, s.Imaginary);
            (high, low) = (high.Append(-turn).Stack(turn.Append(high)), low.DiagonalStack(low));
        }
        Matrix<double> first = build.DenseIdentity(high.RowCount, n);
        var inverse = n <= LargestPrecise ? PreciseMatrix.Of(high, low).Solve(PreciseMatrix.Of(first))?.Rounded() : LinearSystem.Solve(high, first);
        return inverse is null ? null : s.Imaginary == 0 ? (inverse, build.Dense(n, n)) : (inverse.SubMatrix(0, n, 0, n), inverse.SubMatrix(n, n, 0, n));
    }
}

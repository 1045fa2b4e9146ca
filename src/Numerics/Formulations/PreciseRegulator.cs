using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Formulations;

/// <summary>The best full-state feedback u = Fx in extended precision, with its cost matrix P and the equations of its loop.</summary>
internal sealed record PreciseRegulator(PreciseMatrix F, RefinedSolution P, PreciseLyapunov Loop)
{
    private const int MaxSteps = 120, MaxDoublings = 120;

    /// <summary>Null where the Riccati equation has no stabilizing solution, or where even these digits do not find it.</summary>
    /// <param name="plant">The plant. Its R may be singular if it is sampled.</param>
    /// <param name="stabilizing">A gain that may stabilize it, to start from.</param>
    /// <param name="stop">Gives up.</param>
    public static PreciseRegulator? Of(Plant plant, Matrix<double>? stabilizing, CancellationToken stop)
    {
        var precise = new PrecisePlant(plant);
        if (stabilizing is not null && Improved(precise, PreciseMatrix.Of(stabilizing), stop) is { } regulator)
            return regulator;
        if (plant.States > PreciseLyapunov.LargestDoubling)
            return null;
        var definite = new PrecisePlant(DefiniteWeights.Of(plant));
        return ByDoubling(definite, stop) is { } p && BestGain(definite, p) is { } f ? Improved(precise, f, stop) : null;
    }

    /// <summary>Newton's method (Kleinman, 1968; Hewer, 1971), which converges from any stabilizing gain.</summary>
    private static PreciseRegulator? Improved(PrecisePlant plant, PreciseMatrix f, CancellationToken stop)
    {
        double previous = 0, floor = 1e-20 * f.Norm;
        for (int step = 0; step < MaxSteps; step++)
        {
            if (PreciseLyapunov.Of(plant.Closed(f), plant.Sampled, stop) is not { } loop
                || loop.Solve(plant.Weight(f), dual: false) is not { } p || BestGain(plant, p.X) is not { } next)
            {
                return null;
            }

            // Changes that merely halve mean that a pole is creeping to the edge of stability.
            double change = Accuracy.GainChange(next.Entries, (next - f).Entries, floor);
            if (change <= 1e-9 && (change <= 0.25 * previous || change < (step == 0 ? 1e-13 : 1e-25)))
                return new(next, p, loop);
            if (change < 1e-13 && Math.Abs(change / previous - 0.5) < 0.1)
                return null;

            (f, previous) = (next, change);
        }
        return null;
    }

    /// <summary><c>−R⁻¹(BᵀP + Nᵀ)</c>, or when sampled <c>−(R + BᵀPB)⁻¹(BᵀPA + Nᵀ)</c>.</summary>
    private static PreciseMatrix? BestGain(PrecisePlant plant, PreciseMatrix p)
    {
        PreciseMatrix bp = plant.B.Transpose() * p, curvature = plant.Sampled ? plant.R + bp * plant.B : plant.R;
        return curvature.Solve(-1.0 * ((plant.Sampled ? bp * plant.A : bp) + plant.N.Transpose()));
    }

    /// <summary>P for definite weights, by the structure-preserving doubling of Chu, Fan and Lin (2005), which needs no first gain.</summary>
    private static PreciseMatrix? ByDoubling(PrecisePlant plant, CancellationToken stop)
    {
        if (plant.R.Inverse() is not { } rInverse)
            return null;
        PreciseMatrix identity = PreciseMatrix.Identity(plant.A.Rows), cross = rInverse * plant.N.Transpose();
        PreciseMatrix a = plant.A - plant.B * cross, g = plant.B * rInverse * plant.B.Transpose(), h = plant.Q - plant.N * cross;
        if (!plant.Sampled)
        {
            // A Cayley transform, about a rate that is faster than every pole.
            double rate = 2 * a.Norm + Math.Sqrt(g.Norm * h.Norm);
            PreciseMatrix shifted = a - rate * identity;
            if (shifted.Inverse() is not { } resolvent || (shifted.Transpose() + h * resolvent * g).Inverse() is not { } w)
                return null;
            (a, g, h) = (identity + 2 * rate * w.Transpose(), 2 * rate * (resolvent * g * w), 2 * rate * (w * h * resolvent));
        }
        for (int step = 0; step < MaxDoublings && a.Norm > 1e-17; step++)
        {
            stop.ThrowIfCancellationRequested();
            if ((identity + g * h).Inverse() is not { } w)
                return null;
            PreciseMatrix aw = a * w, at = a.Transpose();
            (a, g, h) = (aw * a, 0.5 * (g + aw * g * at).PlusTranspose(), 0.5 * (h + at * h * w * a).PlusTranspose());
        }
        return a.Norm <= 1e-17 ? h : null;
    }
}

using System.Numerics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Sparse;

/// <summary>The poles of a large pencil that lie nearest to the origin, by Arnoldi's method on <c>(A − sE)⁻¹E</c>.</summary>
internal static class SlowPoles
{
    /// <summary>A pole counts if the last few steps have moved it by less than this share.</summary>
    private const double Settled = 1e-7;
    private const int Steps = 40, LastSteps = 6;

    /// <summary>The least stable first. Where none has settled, the nearest estimate stands alone.</summary>
    public static Complex[] Of(IPencil pencil, CancellationToken stop)
    {
        Complex[] poles = Near(pencil, Adi.OnGrid(1e-9 * pencil.Rate), stop);

        // A pole at the origin would swamp the others, and a point among them has the factors that ADI needs anyway.
        double typical = poles.Select(pole => pole.Magnitude).Where(size => size > 1e-12 * pencil.Rate).DefaultIfEmpty(0).Min();
        poles = poles.Length < 4 && typical > 0 ? Near(pencil, Adi.OnGrid(typical), stop) : poles;
        return [.. poles.OrderByDescending(pole => pole.Real).ThenByDescending(pole => pole.Imaginary)];
    }

    private static Complex[] Near(IPencil pencil, double s, CancellationToken stop)
    {
        var draws = new Draws(0, 0);
        List<double[]> basis = Tall.Orthonormal([Vectors.Generate(pencil.Size, _ => draws.Gaussian())]);
        Matrix<double> h = Matrix<double>.Build.Dense(Steps + 1, Steps);
        int steps = 0;
        for (double length = 1; steps < Steps && length > 0; steps++)
        {
            double[] next = pencil.Solve(s, pencil.TimesE(basis[^1]), stop).Real, along = Tall.Orthogonalize(next, basis);
            length = Vectors.Norm(next);
            for (int i = 0; i <= steps + 1; i++)
                h[i, steps] = i <= steps ? along[i] : length;
            basis.Add(Tall.Scaled(next, 1 / length));
        }
        Complex[] Values(int count) => Spectrum.Of(h.SubMatrix(0, count, 0, count));
        Complex[] last = Values(steps), earlier = Values(steps < Steps ? steps : steps - LastSteps);
        Complex[] settled = Array.FindAll(last, value => earlier.Any(other => (other - value).Magnitude < Settled * value.Magnitude));
        return Array.ConvertAll(settled.Length > 0 ? settled : [last.MaxBy(value => value.Magnitude)], value => s + 1 / value);
    }
}

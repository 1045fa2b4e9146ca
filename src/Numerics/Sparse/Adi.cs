using System.Numerics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Sparse;

/// <summary>
/// The low-rank ADI iteration for <c>(A − σE)XEᵀ + EX(A − σE)ᵀ + WWᵀ = 0</c>, which gives <c>X = ZZᵀ</c> a few columns at a time.
/// </summary>
/// <remarks>
/// Benner, Kürschner and Saak (2013, 2014). A step at s = σ + p multiplies the part of the residual along a pole σ + λ by
/// (λ + p̄)/(λ − p). That is at least 1 in size unless Re λ &lt; 0, so the iteration converges only where the poles are stable.
/// </remarks>
internal sealed class Adi(IPencil pencil, double sigma)
{
    /// <summary>Real points are rounded to its powers, so that a few factorizations serve every step.</summary>
    private const double Spacing = 4;

    /// <summary>A real point does little for a pole with less damping than this.</summary>
    private const double WellDamped = 0.5;

    /// <summary>The iteration is given up where so many steps have not won a digit, or the residual has grown by this much.</summary>
    private const int Patience = 150;
    private const double Divergence = 1e10;

    /// <summary>The bounds on the number of recent columns from which the next points come.</summary>
    private const int FewestRecent = 8, MostRecent = 48;

    public int MostSteps { get; init; } = int.MaxValue;

    /// <summary>The least stable pole that the last steps showed.</summary>
    public Complex LeastStable { get; private set; }

    /// <summary>Whether the residual ran away, as it does along an unstable pole.</summary>
    public bool HasDiverged { get; private set; }

    /// <summary>The real point nearest to a rate. The grid is offset so that no round number, such as a pole, lies on it.</summary>
    public static double OnGrid(double rate) => Math.Pow(Spacing, Math.Round(Math.Log(rate, Spacing) - 1 / Math.PI) + 1 / Math.PI);

    /// <summary>Iterates until each column of the residual is within a share of its first size.</summary>
    /// <param name="w">The columns of W.</param>
    /// <param name="tolerance">That share.</param>
    /// <param name="take">Gets at each step, for each column of W, its one or two new columns of Z.</param>
    /// <param name="stop">Gives up.</param>
    /// <returns>False if it does not converge.</returns>
    public bool Run(IReadOnlyList<double[]> w, double tolerance, Action<double[][][]> take, CancellationToken stop)
    {
        double[][] residuals = [.. w.Select(column => column.ToArray())];
        double[] sizes = Array.ConvertAll(residuals, column => Vectors.Norm(column) + double.Epsilon);
        double Left(int column) => Vectors.Norm(residuals[column]) / sizes[column];
        Queue<Complex> points = [];
        List<double[]> recent = [];
        double milestone = 1;
        for (int steps = 0, idle = 0, fresh = 0; steps < MostSteps && idle < Patience; steps++, idle++)
        {
            int worst = Enumerable.Range(0, sizes.Length).MaxBy(Left);
            double left = Left(worst);
            HasDiverged = !(left < Divergence);
            if (left <= tolerance || HasDiverged)
                return left <= tolerance;
            if (left < milestone / 10)
                (milestone, idle) = (left, 0);
            if (points.Count == 0)
            {
                recent = [.. recent.TakeLast(Math.Clamp(2 * fresh, FewestRecent, MostRecent))];
                (points, fresh) = (new(Points([residuals[worst], .. recent])), 0);
            }
            Complex s = points.Dequeue();
            double[][][] columns = Array.ConvertAll(residuals, residual => Step(s, residual, stop));
            take(columns);
            recent.AddRange(columns[worst]);
            fresh += columns[worst].Length;
        }
        return false;
    }

    /// <summary>Advances a residual by the point s and its conjugate, and returns the columns that Z gains.</summary>
    private double[][] Step(Complex s, double[] residual, CancellationToken stop)
    {
        var (real, imaginary) = pencil.Solve(s, residual, stop);
        double p = s.Real - sigma;
        if (imaginary is null)
        {
            Vectors.AddScaled(residual, 2 * p, pencil.TimesE(real));
            Vectors.Scale(real, Math.Sqrt(2 * p));
            return [real];
        }
        double delta = p / s.Imaginary, gamma = 2 * Math.Sqrt(p);
        Vectors.AddScaled(real, delta, imaginary);
        Vectors.AddScaled(residual, 4 * p, pencil.TimesE(real));
        Vectors.Scale(real, gamma);
        Vectors.Scale(imaginary, gamma * double.Hypot(1, delta));
        return [real, imaginary];
    }

    /// <summary>The mirror images of the poles that the pencil has on a span, fastest first.</summary>
    private Complex[] Points(IEnumerable<double[]> span)
    {
        List<double[]> basis = Tall.Orthonormal(span);
        Matrix<double>? projected = LinearSystem.Solve(
            Tall.Inner(basis, basis.ConvertAll(pencil.TimesE)), Tall.Inner(basis, basis.ConvertAll(pencil.TimesA)));
        Complex[] poles = projected is null ? [] : Array.FindAll(Spectrum.Of(projected), pole => pole.Imaginary >= 0);
        if (poles.Length == 0)
            return [OnGrid(pencil.Rate + 3 * sigma)];
        LeastStable = poles.MaxBy(pole => pole.Real);

        // Below this floor, rounding would decide on which side of the axis a pole lies.
        double floor = Math.Max(1e-13 * pencil.Rate, sigma / 2);
        Complex Mirrored(Complex pole) => Math.Abs(pole.Real) < WellDamped * pole.Magnitude && pole.Imaginary > floor
            ? new Complex(sigma + Math.Max(Math.Abs(pole.Real), floor), pole.Imaginary)
            : OnGrid(Math.Max(sigma + Math.Max(pole.Magnitude, floor), 3 * sigma));
        return [.. poles.Select(pole => Mirrored(pole - sigma)).Distinct().OrderByDescending(point => point.Magnitude)];
    }
}

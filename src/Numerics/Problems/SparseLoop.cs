using System.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Sparse;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>How a sparse plant does under a controller.</summary>
/// <param name="J">Its cost; +∞ unless it was shown to be stable.</param>
/// <param name="Poles">The poles nearest to the origin, the least stable first.</param>
/// <param name="IsUndecided">Whether it was shown to be neither stable nor unstable.</param>
internal sealed record SparseOutcome(double J, Complex[] Poles, bool IsUndecided = false);

/// <summary>Closes the loop around a sparse plant with all of its states.</summary>
/// <remarks>
/// Beside B1, ADI runs on two vectors of independent normal entries. Their parts along an unstable mode could not shrink. So if
/// both residuals fall to 1e-8, the loop is stable unless two draws were each that small: a chance below 1e-10.
/// </remarks>
internal sealed class SparseLoop(Model model, SparsePencil pencil)
{
    private const double Tolerance = 1e-8;
    private const int Probes = 2;

    private readonly Lock _turn = new();
    private (Matrix<double> F, SparseOutcome Outcome)? _last;

    /// <summary>The outcome under a law from y, and then the setpoints, to u.</summary>
    public SparseOutcome Under(StateSpace law)
    {
        Matrix<double> f = Gain(law);
        lock (_turn)
        {
            if (_last is not var (known, outcome) || !known.Equals(f))
                _last = (f, outcome = Close(f));
            return outcome;
        }
    }

    /// <summary><c>[Dc Cc; Bc Ac]</c> as it acts on Cx: with D, <c>(I − FD)⁻¹F</c>.</summary>
    private Matrix<double> Gain(StateSpace law)
    {
        (int m, int q, int order) = (model.B!.ColumnCount, model.C!.RowCount, law.States);
        Matrix<double> f = Matrix<double>.Build.Dense(m + order, q + order, (i, j) =>
            i < m ? (j < q ? law.D[i, j] : law.C[i, j - q]) : j < q ? law.B[i - m, j] : law.A[i - m, j - q]);
        return model.D is { } d ? (Matrix<double>.Build.DenseIdentity(m + order) - f * d.Resize(q + order, m + order)).Solve(f) : f;
    }

    private SparseOutcome Close(Matrix<double> f)
    {
        var loop = new ClosedPencil(pencil, model.B!.ToColumnArrays(), model.C!.ToRowArrays(), f);
        var draws = new Draws(0, 1);
        double[][] disturbances = [.. model.B1!.ToColumnArrays()
            .Select(column => (double[])[.. column, .. new double[loop.Size - pencil.Size]])];
        double[][] probes = [.. Enumerable.Range(0, Probes).Select(_ => Vectors.Generate(loop.Size, _ => draws.Gaussian()))];
        Func<double[], double[], double> cost = RunningCost();
        double j = 0;
        void Add(double[][][] columns) =>
            j += columns.Take(disturbances.Length).SelectMany(z => z).Sum(x => cost(x, loop.Feedback(x)));

        var adi = new Adi(loop, sigma: 0);
        Complex[] poles = SlowPoles.Of(loop, CancellationToken.None);
        if (poles[0].Real < 0 && adi.Run([.. disturbances, .. probes], Tolerance, Add, CancellationToken.None))
            return new(j, poles);
        return new(
            double.PositiveInfinity,
            adi is { HasDiverged: true, LeastStable.Real: > 0 } ? [adi.LeastStable, .. poles] : poles,
            IsUndecided: poles[0].Real < 0 && !adi.HasDiverged);
    }

    /// <summary>The cost of a state x and an input u: <c>‖C₁x + D₁u‖² + yᵀQy·y + uᵀRu</c>.</summary>
    private Func<double[], double[], double> RunningCost()
    {
        int m = model.B!.ColumnCount;
        Matrix<double>? r = model.C1 is null ? model.R ?? Matrix<double>.Build.DenseIdentity(m) : null;
        double[][] c = model.C!.ToRowArrays(), c1 = model.C1?.ToRowArrays() ?? [];
        static double Form(Matrix<double>? weight, double[] v) =>
            weight?.EnumerateIndexed().Sum(entry => v[entry.Item1] * entry.Item3 * v[entry.Item2]) ?? 0;
        return (x, u) =>
        {
            double[] Signal(double[][] rows, Matrix<double>? direct) => Vectors.Generate(
                rows.Length, i => Vectors.Dot(rows[i], x) + (direct is null ? 0 : Vectors.Dot(direct.Row(i).ToArray(), u)));
            double[] z = Signal(c1, model.D1);
            return Vectors.Dot(z, z) + Form(model.Qy, Signal(c, model.D)) + Form(r, u);
        };
    }
}

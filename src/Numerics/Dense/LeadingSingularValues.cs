using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>The part <c>UΣVᵀ</c> of a matrix that has its largest singular values, largest first.</summary>
/// <remarks>A pivoted QR factorization that ends early, then Jacobi's rotations on the rows of R (Drmač and Veselić, 2008).</remarks>
internal sealed record LeadingSingularValues(double[][] U, double[] Sigma, double[][] V)
{
    private const int MostSweeps = 30;

    /// <summary>At most so many of them; none for a matrix of zeros.</summary>
    public static LeadingSingularValues Of(Matrix<double> matrix, int most, CancellationToken stop)
    {
        int width = matrix.ColumnCount;
        double[][] rows = RowsOfRBesideColumnsOfQ(matrix.ToColumnArrays(), most, stop);
        for (int sweep = 0; sweep < MostSweeps && Sweep(rows, width); sweep++)
            stop.ThrowIfCancellationRequested();
        double Length(double[] row) => Vectors.Norm(row.AsSpan(0, width));
        rows = [.. rows.Where(row => Length(row) > 0).OrderByDescending(Length)];
        return new(
            Array.ConvertAll(rows, row => row[width..]),
            Array.ConvertAll(rows, Length),
            Array.ConvertAll(rows, row => Tall.Scaled(row[..width], 1 / Length(row))));
    }

    private static double[][] RowsOfRBesideColumnsOfQ(double[][] rest, int most, CancellationToken stop)
    {
        List<double[]> q = [], rows = [];
        double floor = 1e-16 * rest.Max(column => Vectors.Norm(column));
        while (q.Count < Math.Min(most, Math.Min(rest.Length, rest[0].Length)))
        {
            stop.ThrowIfCancellationRequested();
            double[] pivot = [.. rest.MaxBy(column => Vectors.Dot(column, column))!];
            Tall.Orthogonalize(pivot, q);
            if (!(Vectors.Norm(pivot) > floor))
                break;
            q.Add(Tall.Scaled(pivot, 1 / Vectors.Norm(pivot)));
            double[] r = Array.ConvertAll(rest, column => Vectors.Dot(q[^1], column));
            for (int j = 0; j < r.Length; j++)
                Vectors.AddScaled(rest[j], -r[j], q[^1]);
            rows.Add([.. r, .. q[^1]]);
        }
        return [.. rows];
    }

    /// <summary>Makes each pair of rows orthogonal in its first entries; false if all were so already.</summary>
    private static unsafe bool Sweep(double[][] rows, int width)
    {
        bool hasTurned = false;
        double[] squares = Array.ConvertAll(rows, row => Vectors.Dot(row.AsSpan(0, width), row.AsSpan(0, width)));
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = i + 1; j < rows.Length; j++)
            {
                fixed (double* x = rows[i], y = rows[j])
                {
                    double cross = Vectors.Dot(x, y, width);
                    if (!(cross * cross > 1e-24 * squares[i] * squares[j]))
                        continue;
                    double ratio = (squares[i] - squares[j]) / (2 * cross);
                    double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + double.Hypot(1, ratio));
                    double cosine = 1 / double.Hypot(1, tangent);
                    Vectors.Rotate(x, y, rows[i].Length, cosine, cosine * tangent);
                    (squares[i], squares[j], hasTurned) = (squares[i] + tangent * cross, squares[j] - tangent * cross, true);
                }
            }
        }
        return hasTurned;
    }
}

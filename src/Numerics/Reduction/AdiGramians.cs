using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Reduction;

/// <summary>The Gramians of a sparse continuous plant, by <see cref="Adi"/>.</summary>
internal sealed class AdiGramians(SparsePencil pencil, int mostSteps, CancellationToken stop) : IGramians
{
    /// <summary>A root is compressed as it grows past either of these.</summary>
    private const double MostColumns = 300, MostEntries = 3e7;

    private const int MostShifts = 4;

    private double _sigma = GramianShift.For(SlowPoles.Of(pencil, stop), pencil.Rate);

    public double[] TimesE(double[] x, bool dual) => Side(dual).TimesE(x);

    /// <remarks>
    /// An unstable pole far from the origin shows only when the iteration diverges. It then begins again, further
    /// right.
    /// </remarks>
    public List<double[]> Root(IReadOnlyList<double[]> w, bool dual, double tolerance)
    {
        for (int attempt = 0; attempt < MostShifts; attempt++)
        {
            List<double[]> root = [];
            int compressed = 0;
            void Take(double[][][] columns)
            {
                root.AddRange(columns.SelectMany(column => column));
                if (root.Count > Math.Max(1.5 * compressed, Math.Min(MostColumns, MostEntries / pencil.Size)))
                    compressed = Compress(root, tolerance);
            }
            var adi = new Adi(Side(dual), _sigma) { MostSteps = mostSteps };
            if (adi.Run(w, tolerance, Take, stop))
            {
                Compress(root, tolerance);
                return root;
            }
            if (!adi.HasDiverged || !(adi.LeastStable.Real > _sigma))
                break;
            _sigma = 2 * adi.LeastStable.Real;
        }
        throw new ArithmeticException("The ADI iteration did not converge.");
    }

    /// <summary>Keeps the directions of Z that rise above the tolerance, and counts them.</summary>
    private static int Compress(List<double[]> root, double tolerance)
    {
        int count = root.Count;
        double[] vectors = Products.SymmetricPart(Tall.Inner(root, root)).ToColumnMajorArray(), values = new double[count];
        if (!SymmetricEigen.Decompose(vectors, count, values, new double[2 * count]))
            throw new ArithmeticException("A Gramian overflowed.");
        int kept = Math.Max(1, values.Count(value => value > tolerance * tolerance * values[^1]));
        double[][] columns = Tall.Times(root, Matrix<double>.Build.Dense(count, kept, vectors[((count - kept) * count)..]));
        root.Clear();
        root.AddRange(columns);
        return kept;
    }

    private IPencil Side(bool dual) => dual ? pencil.Transposed : pencil;
}

using System.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Reduction;

/// <summary>The Gramians of a sparse continuous plant, by <see cref="Adi"/>.</summary>
internal sealed class AdiGramians(SparsePencil pencil, CancellationToken stop) : IGramians
{
    /// <summary>The residual enters a Gramian squared.</summary>
    private const double Tolerance = 1e-8, RoughTolerance = 1e-2;

    /// <summary>A root of more doubles than this is compressed as it grows.</summary>
    private const double MostEntries = 5e7;

    private const int MostShifts = 4;

    private double _sigma = GramianShift.For(SlowPoles.Of(pencil, stop), pencil.Rate);

    public double[] TimesE(double[] x, bool dual) => Side(dual).TimesE(x);

    public List<double[]> Root(IReadOnlyList<double[]> w, bool dual, bool isRough)
    {
        List<double[]> root = [];
        int compressed = 0;
        Run(w, dual, isRough ? RoughTolerance : Tolerance, restart: root.Clear, (_, columns) =>
        {
            root.AddRange(columns.SelectMany(column => column));
            if ((double)root.Count * pencil.Size > MostEntries && root.Count > 1.5 * compressed)
                compressed = Compress(root);
        });
        return root;
    }

    /// <remarks>
    /// <c>X = ΣTⱼMTⱼᵀ</c>, where Tⱼ makes the columns of step j. The iteration on the other side gives each TⱼᵀY, and its steps
    /// in reverse order then sum up by Horner's rule.
    /// </remarks>
    public double[][] Applied(Func<double[][], double[][]> m, double[][] y, bool dual)
    {
        Stack<(Complex S, double[][][] Columns)> steps = [];
        Run(y, !dual, Tolerance, restart: steps.Clear, (s, columns) => steps.Push((s, columns)));
        var adi = new Adi(Side(dual), _sigma);
        double[][] sums = Array.ConvertAll(y, _ => new double[pencil.Size]);
        foreach (var (s, columns) in steps)
        {
            foreach (var (sum, ofColumn) in sums.Zip(columns))
            {
                adi.Step(s, sum, stop);
                foreach (var (part, weighted) in m(ofColumn).Index())
                    Vectors.AddScaled(sum, 1, TimesE(adi.Step(s, [.. weighted], stop)[part], dual));
            }
        }
        return sums;
    }

    /// <summary>Keeps the directions of <c>ZZᵀ</c> that rise above rounding, and counts them.</summary>
    private static int Compress(List<double[]> root)
    {
        int count = root.Count;
        double[] vectors = Products.SymmetricPart(Tall.Inner(root, root)).ToColumnMajorArray(), values = new double[count];
        if (!SymmetricEigen.Decompose(vectors, count, values, new double[2 * count]))
            throw new ArithmeticException("A Gramian overflowed.");
        int kept = Math.Max(1, values.Count(value => value > 1e-16 * values[^1]));
        double[][] columns = Tall.Times(root, Matrix<double>.Build.Dense(count, kept, vectors[((count - kept) * count)..]));
        root.Clear();
        root.AddRange(columns);
        return kept;
    }

    private IPencil Side(bool dual) => dual ? pencil.Transposed : pencil;

    /// <summary>An unstable pole far from the origin shows only when the iteration diverges. It then begins again, further right.</summary>
    private void Run(IReadOnlyList<double[]> w, bool dual, double tolerance, Action restart, Action<Complex, double[][][]> take)
    {
        for (int attempt = 0; attempt < MostShifts; attempt++)
        {
            var adi = new Adi(Side(dual), _sigma);
            if (adi.Run(w, tolerance, take, stop))
                return;
            if (!adi.HasDiverged || !(adi.LeastStable.Real > _sigma))
                break;
            _sigma = 2 * adi.LeastStable.Real;
            restart();
        }
        throw new ArithmeticException("The ADI iteration did not converge.");
    }
}

using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Dense;

/// <summary>Sorts the eigenvalues of a small real Schur form into groups.</summary>
internal static unsafe class SchurOrder
{
    /// <summary>
    /// <c>UᵀTU</c> with the groups from 0 on at its top, the orthogonal U, and the size of each group; null where two cannot be parted.
    /// </summary>
    /// <param name="schur">T.</param>
    /// <param name="groups">The number of groups. An eigenvalue of any other group stays behind.</param>
    /// <param name="groupOf">The group of an eigenvalue with Im λ ≥ 0.</param>
    public static (Matrix<double> T, Matrix<double> U, int[] Sizes)? Grouped(Matrix<double> schur, int groups, Func<Complex, int> groupOf)
    {
        int n = schur.RowCount, sorted = 0;
        var arena = new Arena(Lanes1.Count);
        Block t = arena.Matrix(n, n), ut = arena.Matrix(n, n);
        t.CopyFrom(schur);
        ut.SetIdentity();
        int[] sizes = new int[groups];
        for (int group = 0; group < groups; group++)
        {
            for (int k = sorted, size; k < n; k += size)
            {
                size = SchurBlocks<Lanes1>.SizeAt(t, k);
                double imaginary = size == 1 ? 0 : Math.Sqrt(Math.Abs(t[k][k + 1] * t[k + 1][k]));
                if (groupOf(new(t[k][k], imaginary)) != group)
                    continue;
                if (!SchurBlocks<Lanes1>.MoveUp(t, ut, k, sorted))
                    return null;
                sorted += size;
                sizes[group] += size;
            }
        }
        (Matrix<double>, Matrix<double>, int[]) form = (t.ToMatrix(), ut.ToMatrix().Transpose(), sizes);
        GC.KeepAlive(arena);
        return form;
    }
}

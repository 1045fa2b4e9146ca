using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Starts;

/// <summary>A stable gain with the certificate W of it: Ac·W + W·Acᵀ ≺ 0, or Ac·W·Acᵀ ≺ W when sampled.</summary>
internal sealed record LmiSolution(Matrix<double> K, Matrix<double> W);

/// <summary>
/// The W-problem of Crusius and Trofino (1999): find W ≻ 0, M and Y with <c>AW + WAᵀ + BYC + (BYC)ᵀ ≺ 0</c> and MC = CW;
/// then K = YM⁻¹. Their P-problem is this one on the transposed plant.
/// </summary>
/// <remarks>
/// MC = CW holds for W = C⁺MC + N·W₂·Nᵀ, where N spans the null space of C and M·CCᵀ is symmetric. An M that couples only
/// outputs with the same column of the mask keeps that mask, and M = μI keeps any equality.
/// </remarks>
internal sealed class OutputFeedbackLmi(Matrix<double> a, Matrix<double> b, Matrix<double> c, bool sampled)
{
    /// <summary>I ≺ W, and both tr W / n and each entry of Y stay below this.</summary>
    private const double Range = 1e4;

    private readonly int _n = a.RowCount, _m = b.ColumnCount, _q = c.RowCount;

    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    /// <summary>Searches K = offset + Σ zᵢ·directions[i]; null where the LMI has no solution. A, B and C should have norms near 1.</summary>
    public LmiSolution? Solve(Matrix<double> offset, IReadOnlyList<Matrix<double>> directions, CancellationToken stop)
    {
        var svd = c.Svd();
        int rank = svd.S.Count(value => value > 1e-8 * svd.S[0]);
        if (rank == 0)
            return null;
        Matrix<double> seen = svd.VT.SubMatrix(0, rank, 0, _n);
        Matrix<double> pseudoInverse = Multiply(seen.Transpose(), Build.Dense(rank, _q, (i, j) => svd.U.At(j, i) / svd.S[i]));
        bool isMask = offset.ForAll(value => value == 0) && directions.All(direction => direction.Enumerate().Count(value => value != 0) == 1);

        // One variable for each matrix of the bases of M, W₂ and Y, and last the margin t. W starts as a multiple of I.
        var (mBasis, identity) = isMask && rank == _q ? MaskPreserving(directions) : ([Build.DenseIdentity(_q)], [1]);
        List<Matrix<double>> wBasis = [.. mBasis.Select(basis => Symmetric(Multiply(pseudoInverse, Multiply(basis, c))) / 2)];
        List<double> x = [.. Array.ConvertAll(identity, value => Range / 2 * value)];
        for (int i = rank; i < _n; i++)
        {
            for (int j = rank; j <= i; j++)
            {
                wBasis.Add(Symmetric(Multiply(svd.VT.SubMatrix(i, 1, 0, _n).Transpose(), svd.VT.SubMatrix(j, 1, 0, _n))));
                x.Add(i == j ? Range / 4 : 0);
            }
        }
        Matrix<double> closed = a + Multiply(b, Multiply(offset, c)), zero = Build.Dense(_n, _n);
        List<Matrix<double>> decrease = [
            .. wBasis.Select(w => Decrease(w, Multiply(closed, w))),
            .. directions.Select(direction => Decrease(zero, Multiply(b, Multiply(direction, c))))];
        x.AddRange(new double[directions.Count]);
        x.Add(1.5 * Vectors.Norm(Combine(decrease, x, 0)) + 1);
        decrease.Add(Build.DenseIdentity(decrease[0].RowCount));

        double[] solution = [.. x], objective = new double[x.Count];
        objective[^1] = 1;
        var program = new SemidefiniteProgram(objective, [.. Inequalities(wBasis, decrease, directions.Count)]);
        if (!(program.Minimize(solution, gap: 1e-4, goal: 0, stop) < 0))
            return null;
        Matrix<double> k = offset + Multiply(Combine(directions, solution, wBasis.Count), Combine(mBasis, solution, 0).Inverse());
        return new LmiSolution(k, Combine(wBasis, solution, 0));
    }

    private static Matrix<double> Symmetric(Matrix<double> x) => x + x.Transpose();

    private static Matrix<double> Combine(IReadOnlyList<Matrix<double>> basis, IReadOnlyList<double> x, int first) =>
        basis.Select((matrix, i) => matrix * x[first + i]).Aggregate((sum, term) => sum + term);

    /// <summary>The matrix that is positive definite when W proves stability, from W and Ac·W.</summary>
    private Matrix<double> Decrease(Matrix<double> w, Matrix<double> product) =>
        sampled ? w.Append(product).Stack(product.Transpose().Append(w)) : -Symmetric(product);

    private IEnumerable<MatrixInequality> Inequalities(List<Matrix<double>> wBasis, List<Matrix<double>> decrease, int gains)
    {
        static MatrixTerm[] Terms(List<Matrix<double>> basis) => [.. basis.Select((matrix, i) => new MatrixTerm(i, matrix.ToColumnMajorArray()))];
        int size = decrease[0].RowCount;
        yield return new MatrixInequality(size, new double[size * size], Terms(decrease));
        yield return new MatrixInequality(_n, (-Build.DenseIdentity(_n)).ToColumnMajorArray(), Terms(wBasis));
        yield return new MatrixInequality(1, [Range * _n], [.. wBasis.Select((w, i) => new MatrixTerm(i, [-w.Trace()]))]);
        for (int i = 0; i < gains; i++)
            yield return new MatrixInequality(2, [Range, 0, 0, Range], [new(wBasis.Count + i, [1, 0, 0, -1])]);
    }

    /// <summary>A basis of the M that keep the mask and make M·CCᵀ symmetric, with the coordinates of I in it.</summary>
    private (List<Matrix<double>> Basis, double[] Identity) MaskPreserving(IReadOnlyList<Matrix<double>> directions)
    {
        Matrix<double> mask = directions.Aggregate(Build.Dense(_m, _q), (sum, direction) => sum + direction.PointwiseSign().PointwiseAbs());
        Matrix<double> gram = Symmetric(Multiply(c, c.Transpose())).Map(value => Math.Abs(value) > 1e-12 ? value : 0);
        var equalities = new Elimination(Vectors.Generate(_q * _q, _ => 1));
        for (int at = 0; at < _q * _q; at++)
        {
            if (!mask.Column(at / _q).Equals(mask.Column(at % _q)))
                equalities.Fix(at, 0);
        }
        for (int i = 0; i < _q; i++)
        {
            for (int j = 0; j < i; j++)
                equalities.Add(Enumerable.Range(0, _q).SelectMany(l => new Term[] { new(i * _q + l, gram.At(l, j)), new(j * _q + l, -gram.At(l, i)) }), 0);
        }
        Directions free = equalities.Solution().Free;
        List<Matrix<double>> basis = [];
        for (int d = 0; d < free.Count; d++)
        {
            double[] entries = new double[_q * _q];
            free.Expand(d, entries);
            basis.Add(Build.DenseOfRowMajor(_q, _q, entries));
        }
        return basis.Count > 0
            ? (basis, Array.ConvertAll(free.Offsets[..^1], at => free.Entries[at] % (_q + 1) == 0 ? 1.0 : 0))
            : ([Build.DenseIdentity(_q)], [1]);
    }
}

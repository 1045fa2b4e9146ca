using System.Numerics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Reduction;

/// <summary>The Gramians of a dense plant without E, from one Schur form <c>A = VTW</c>.</summary>
internal static class SchurGramians
{
    /// <param name="a">A.</param>
    /// <param name="sampled">Whether the equations are those of Stein.</param>
    /// <param name="mostColumns">Where a root is cut off.</param>
    /// <param name="stop">Gives up.</param>
    public static IGramians Of(Matrix<double> a, bool sampled, int mostColumns, CancellationToken stop) => Lanes.For(a.RowCount) switch
    {
        8 => new Solver<Lanes8>(a, sampled, mostColumns, stop),
        4 => new Solver<Lanes4>(a, sampled, mostColumns, stop),
        2 => new Solver<Lanes2>(a, sampled, mostColumns, stop),
        _ => new Solver<Lanes1>(a, sampled, mostColumns, stop),
    };

    private sealed unsafe class Solver<TV> : IGramians where TV : unmanaged, ILanes<TV>
    {
        private readonly Arena _arena = new(TV.Count);
        private readonly TriangularLyapunov<TV> _ofT, _ofTransposed;
        private readonly int _n, _mostColumns;
        private readonly CancellationToken _stop;
        private readonly Block _x;

        // The columns of V and of Wᵀ.
        private readonly double[][] _v, _wt;

        public Solver(Matrix<double> a, bool sampled, int mostColumns, CancellationToken stop)
        {
            (_n, _mostColumns, _stop) = (a.RowCount, mostColumns, stop);
            var schur = new RealSchur<TV>(_arena, _n);
            schur.T.CopyFrom(a);
            if (!schur.Factor(Balance.Moderate, stop))
                throw new ArithmeticException("The Schur form was not found.");
            Complex[] rates = [.. Enumerable.Range(0, _n).Select(schur.Eigenvalue)
                .Select(pole => !sampled ? pole : pole.Magnitude < 1e-3 ? Math.Log(1e-3) : Complex.Log(pole))];
            (_ofT, _ofTransposed, _x) = (new(_arena, _n, sampled), new(_arena, _n, sampled), _arena.Matrix(_n, _n));
            _ofT.Set(schur.T, GramianShift.For(rates, rates.Max(rate => rate.Magnitude)));
            _ofTransposed.SetDual(_ofT.T);
            schur.Bases(_x, schur.T);
            (_v, _wt) = (_x.ToMatrix().ToColumnArrays(), schur.T.ToMatrix().ToColumnArrays());
        }

        public double[] TimesE(double[] x, bool dual) => x;

        public List<double[]> Root(IReadOnlyList<double[]> w, bool dual, double tolerance)
        {
            Matrix<double> turned = Tall.Inner(dual ? _v : _wt, w);
            Solve(Products.Gram(turned.Transpose()), dual);
            List<double[]> root = PivotedCholesky(tolerance * tolerance);
            return root.Count == 0 ? root : [.. Tall.Times(dual ? _wt : _v, Matrix<double>.Build.DenseOfColumnArrays(root))];
        }

        private void Solve(Matrix<double> m, bool dual)
        {
            _x.CopyTransposed(m);
            if (dual)
                _ofT.Solve(_x, _stop);
            else
                _ofTransposed.SolveReversed(_x, _stop);
            if (!double.IsFinite(Rows<TV>.Dot(_x, _x)))
                throw new ArithmeticException("A Gramian overflowed.");
        }

        /// <summary>The root of the last solution, up to a share of its largest entry.</summary>
        private List<double[]> PivotedCholesky(double share)
        {
            double[] left = Vectors.Generate(_n, i => _x[i][i]);
            double floor = share * left.Max();
            List<double[]> root = [];
            while (root.Count < _mostColumns && left.Max() is var largest && largest > floor)
            {
                int pivot = Array.IndexOf(left, largest);
                double[] column = new Span<double>(_x[pivot], _n).ToArray();
                root.ForEach(earlier => Vectors.AddScaled(column, -earlier[pivot], earlier));

                // An entry that outgrows its diagonal is rounding.
                for (int i = 0; i < _n; i++)
                {
                    double most = Math.Sqrt(Math.Max(left[i], 0) + 1e-16 * Math.Abs(_x[i][i]));
                    column[i] = Math.Clamp(column[i] / Math.Sqrt(largest), -most, most);
                    left[i] = i == pivot ? 0 : left[i] - column[i] * column[i];
                }
                root.Add(column);
            }
            GC.KeepAlive(_arena);
            return root;
        }
    }
}

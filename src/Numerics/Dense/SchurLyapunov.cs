namespace Gainsmith.Numerics.Dense;

/// <summary>Solves the Lyapunov equations of one matrix in double precision, from its Schur form.</summary>
internal abstract class SchurLyapunov
{
    /// <summary>Whether the poles are stable by more than rounding can move them.</summary>
    public bool IsStable { get; private protected init; }

    public static SchurLyapunov Of(ReadOnlySpan<double> a, int n, bool sampled, CancellationToken stop) => Lanes.For(n) switch
    {
        8 => new Solver<Lanes8>(a, n, sampled, stop),
        4 => new Solver<Lanes4>(a, n, sampled, stop),
        2 => new Solver<Lanes2>(a, n, sampled, stop),
        _ => new Solver<Lanes1>(a, n, sampled, stop),
    };

    /// <summary>The X of <c>AᵀX + XA + C = 0</c> or <c>AᵀXA − X + C = 0</c>; for the dual, with Aᵀ in place of A.</summary>
    public abstract double[] Solve(ReadOnlySpan<double> c, bool dual);

    private sealed class Solver<TV> : SchurLyapunov where TV : unmanaged, ILanes<TV>
    {
        private readonly Arena _arena = new(TV.Count);
        private readonly TriangularLyapunov<TV> _primal, _dual;
        private readonly Block _v, _wt, _x, _work, _transposed;
        private readonly CancellationToken _stop;

        public Solver(ReadOnlySpan<double> a, int n, bool sampled, CancellationToken stop)
        {
            Block Square() => _arena.Matrix(n, n);
            (_v, _wt, _x, _work, _transposed, _stop) = (Square(), Square(), Square(), Square(), Square(), stop);
            (_primal, _dual) = (new(_arena, n, sampled), new(_arena, n, sampled));
            var schur = new RealSchur<TV>(_arena, n);
            schur.T.CopyFrom(a);
            IsStable = schur.Factor(Balance.Moderate, stop) && schur.Growth(sampled) < -1e-15 * Math.Sqrt(Rows<TV>.Dot(schur.T, schur.T));
            if (!IsStable)
                return;
            schur.Bases(_v, _wt);
            _primal.Set(schur.T, 0);
            _dual.SetDual(_primal.T);
        }

        public override double[] Solve(ReadOnlySpan<double> c, bool dual)
        {
            _x.CopyFrom(c);
            Transform(dual ? _wt : _v);
            if (dual)
                _dual.SolveReversed(_x, _stop);
            else
                _primal.Solve(_x, _stop);
            Rows<TV>.Transpose(_transposed, dual ? _v : _wt);
            Transform(_transposed);
            double[] x = new double[c.Length];
            _x.CopyTo(x);
            GC.KeepAlive(_arena);
            return x;
        }

        /// <summary>Replaces X by <c>MᵀXM</c>.</summary>
        private void Transform(in Block m)
        {
            Gemm<TV>.Multiply(_work, _x, m, stop: _stop);
            Gemm<TV>.MultiplyTransposed(_x, m, _work, stop: _stop);
            _x.AddTranspose(0.5);
        }
    }
}

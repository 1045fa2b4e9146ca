namespace Gainsmith.Numerics.Dense;

/// <summary>Takes P from the stable invariant subspace of the Hamiltonian matrix (Laub, 1979), and refines it by Newton's method.</summary>
internal sealed unsafe class RiccatiSolver<TV> where TV : unmanaged, ILanes<TV>
{
    private const int MaxRefinements = 60;

    private readonly Arena _arena = new(TV.Count);
    private readonly CancellationToken _stop;
    private readonly bool _sampled;
    private readonly int _n;
    private readonly Block _a, _b, _bt, _q, _r, _nt;
    private readonly Block _p, _f, _pivots, _thin, _closed, _residual, _work, _v, _wt, _w;
    private readonly RealSchur<TV> _loop;
    private readonly TriangularLyapunov<TV> _lyapunov;

    public RiccatiSolver(RiccatiEquation equation, CancellationToken stop)
    {
        int n = _n = equation.A.RowCount, m = equation.B.ColumnCount;
        _stop = stop;
        _sampled = equation.Sampled;
        (_a = Square()).CopyFrom(equation.A);
        (_q = Square()).CopyFrom(equation.Q);
        (_b = _arena.Matrix(n, m)).CopyFrom(equation.B);
        (_r = _arena.Matrix(m, m)).CopyFrom(equation.R);
        (_bt = _arena.Matrix(m, n)).CopyTransposed(equation.B);
        (_nt = _arena.Matrix(m, n)).CopyTransposed(equation.N);
        (_f, _thin, _pivots) = (_arena.Matrix(m, n), _arena.Matrix(m, n), _arena.Matrix(m, m));
        (_p, _closed, _residual, _work, _v, _wt, _w) = (Square(), Square(), Square(), Square(), Square(), Square(), Square());
        _loop = new RealSchur<TV>(_arena, n);
        _lyapunov = new TriangularLyapunov<TV>(_arena, n, _sampled);
    }

    public RiccatiSolution? Solve()
    {
        // Newton's method converges from any stabilizing gain. Where rounding hides the subspace, a better damped problem gives one.
        bool solved = (FromSubspace(damped: false) && Refine()) || (FromSubspace(damped: true) && Refine())
            || (FromSubspace(damped: false) && IsWellDamped());
        RiccatiSolution? solution = solved ? new RiccatiSolution(_p.ToMatrix(), _f.ToMatrix()) : null;
        GC.KeepAlive(_arena);
        return solution;
    }

    private Block Square() => _arena.Matrix(_n, _n);

    private bool FromSubspace(bool damped)
    {
        int n = _n;

        // Without the cross term: Ã = A − BR⁻¹Nᵀ, Q̃ = Q − NR⁻¹Nᵀ, G = BR⁻¹Bᵀ.
        Block a = _closed, q = _residual, g = _work;
        _pivots.CopyFrom(_r);
        Rows<TV>.Scale(_f, -1, _nt);
        if (!GaussianElimination<TV>.Solve(_pivots, _f, _stop))
            return false;
        a.CopyFrom(_a);
        q.CopyFrom(_q);
        Gemm<TV>.Multiply(a, _b, _f, add: true, _stop);
        Gemm<TV>.MultiplyTransposed(q, _nt, _f, add: true, _stop);
        _pivots.CopyFrom(_r);
        _thin.CopyFrom(_bt);
        GaussianElimination<TV>.Solve(_pivots, _thin, _stop);
        Gemm<TV>.Multiply(g, _b, _thin, stop: _stop);

        // P scales with Q̃ and G⁻¹; this unit makes the two alike.
        double sizeOfA = Norm(a), sizeOfQ = Norm(q), sizeOfG = Norm(g);
        if (damped)
        {
            double extra = sizeOfG > 0 ? Math.Max(sizeOfQ, 1e-6 * sizeOfA * sizeOfA / sizeOfG) : 1;
            for (int i = 0; i < n; i++)
                q[i][i] += extra > 0 ? extra : 1;
            sizeOfQ = Norm(q);
        }

        double unit = sizeOfQ > 0 && sizeOfG > 0 ? Math.Sqrt(sizeOfQ) / Math.Sqrt(sizeOfG) : 1;
        var hamiltonian = new RealSchur<TV>(_arena, 2 * n);
        Block h = hamiltonian.T, v = _arena.Matrix(2 * n, 2 * n), wt = _arena.Matrix(2 * n, 2 * n);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                // When sampled, the pencil M − λL with M = [Ã 0; −Q̃ I] and L = [I G; 0 Ãᵀ] becomes (M + L)⁻¹(M − L), which needs no Ã⁻¹.
                double one = _sampled && i == j ? 1 : 0;
                (h[i][j], h[i][n + j], h[n + i][j], h[n + i][n + j]) = (a[i][j] - one, -g[i][j] * unit, -q[i][j] / unit, one - a[j][i]);
                (v[i][j], v[i][n + j], v[n + i][j], v[n + i][n + j]) = (a[i][j] + one, g[i][j] * unit, -q[i][j] / unit, one + a[j][i]);
            }
        }

        if ((_sampled && !GaussianElimination<TV>.Solve(v, h, _stop)) || !hamiltonian.Factor(damped ? Balance.Slight : Balance.Full, _stop)
            || hamiltonian.SortStableFirst(_stop) != n)
        {
            return false;
        }

        hamiltonian.Bases(v, wt);
        _work.CopyTransposed(v.Part(0, 0, n, n));
        _p.CopyTransposed(v.Part(n, 0, n, n));
        if (!GaussianElimination<TV>.Solve(_work, _p, _stop))
            return false;
        _p.AddTranspose(0.5 * unit);
        return true;
    }

    /// <summary>On a barely controllable plant, rounding in the residual defeats the refinement though the subspace is good.</summary>
    private bool IsWellDamped() => CloseLoop() && _loop.Factor(Balance.Moderate, _stop) && _loop.Growth(_sampled) < -1e-3 * Norm(_a);

    /// <summary>Kleinman (1968) and Hewer (1971), solving for the correction to P, until rounding stops its fall.</summary>
    private bool Refine()
    {
        double previous = double.PositiveInfinity;
        for (int step = 0; step < MaxRefinements; step++)
        {
            // A pole within rounding of the edge of stability is not stable.
            if (!CloseLoop() || !_loop.Factor(Balance.Moderate, _stop) || !(_loop.Growth(_sampled) < -16 * FrancisQR<TV>.Epsilon * Norm(_loop.T)))
                return false;
            FormResidual();
            _loop.Bases(_v, _wt);
            _w.CopyTransposed(_wt);
            _lyapunov.Set(_loop.T, 0);
            Gemm<TV>.Multiply(_work, _residual, _v, stop: _stop);
            Gemm<TV>.MultiplyTransposed(_residual, _v, _work, stop: _stop);
            _residual.AddTranspose(0.5);
            _lyapunov.Solve(_residual, _stop);
            Gemm<TV>.Multiply(_work, _residual, _w, stop: _stop);
            Gemm<TV>.Multiply(_residual, _wt, _work, stop: _stop);
            _residual.AddTranspose(0.5);

            double size = Norm(_residual), whole = Norm(_p);
            if (size >= previous && size <= 1e-4 * whole)
                return true;
            Rows<TV>.Add(_p.Data, 1, _residual.Data, _n * _p.Stride);

            // Corrections that merely halve mean that a pole is creeping to the edge of stability: there is no stabilizing solution.
            if (size <= 1e-12 * whole && size <= 0.25 * previous)
                return CloseLoop();
            previous = size;
        }

        return false;
    }

    /// <summary><c>F = −R⁻¹(BᵀP + Nᵀ)</c>, or when sampled <c>−(R + BᵀPB)⁻¹(BᵀPA + Nᵀ)</c>; then A + BF.</summary>
    private bool CloseLoop()
    {
        _pivots.CopyFrom(_r);
        _f.CopyFrom(_nt);
        if (_sampled)
        {
            Gemm<TV>.Multiply(_thin, _bt, _p, stop: _stop);
            Gemm<TV>.Multiply(_pivots, _thin, _b, add: true, _stop);
            Gemm<TV>.Multiply(_f, _thin, _a, add: true, _stop);
        }
        else
        {
            Gemm<TV>.Multiply(_f, _bt, _p, add: true, _stop);
        }

        Rows<TV>.Scale(_f, -1, _f);
        if (!GaussianElimination<TV>.Solve(_pivots, _f, _stop))
            return false;
        _closed.CopyFrom(_a);
        Gemm<TV>.Multiply(_closed, _b, _f, add: true, _stop);
        _loop.T.CopyFrom(_closed);
        return true;
    }

    /// <summary><c>Q + FᵀRF + NF + FᵀNᵀ</c> plus <c>AcᵀP + PAc</c>, or when sampled plus <c>AcᵀPAc − P</c>.</summary>
    private void FormResidual()
    {
        _residual.CopyFrom(_q);
        Rows<TV>.Scale(_thin, 2, _nt);
        Gemm<TV>.Multiply(_thin, _r, _f, add: true, _stop);
        Gemm<TV>.MultiplyTransposed(_residual, _f, _thin, add: true, _stop);
        Gemm<TV>.Multiply(_work, _p, _closed, stop: _stop);
        if (_sampled)
            Gemm<TV>.MultiplyTransposed(_residual, _closed, _work, add: true, _stop);
        Rows<TV>.Add(_residual.Data, _sampled ? -1 : 2, _sampled ? _p.Data : _work.Data, _n * _p.Stride);
        _residual.AddTranspose(0.5);
    }

    private static double Norm(in Block x) => Math.Sqrt(Rows<TV>.Dot(x, x));
}

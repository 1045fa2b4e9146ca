namespace Gainsmith.Numerics.Dense;

/// <summary>A solution, with the last correction that refinement made to it: an upper estimate of its error.</summary>
internal sealed record RefinedSolution(PreciseMatrix X, PreciseMatrix Error);

/// <summary>Solves <c>AᵀX + XA + C = 0</c> or <c>AᵀXA − X + C = 0</c> by iterative refinement, with precise residuals.</summary>
/// <remarks>
/// Corrections come from the Schur form in double precision, whose error is ε‖A‖. Where that is too much for the slow poles,
/// a small A is solved in double-double throughout, by summing the series in doubling steps (Smith, 1968).
/// </remarks>
internal sealed class PreciseLyapunov
{
    /// <summary>The largest order at which a hundred precise products are affordable.</summary>
    public const int LargestDoubling = 48;

    private const int MaxCorrections = 30, MaxDoublings = 85;

    /// <summary>The factor by which a correction may exceed its forecast.</summary>
    private const double Margin = 100;

    private readonly PreciseMatrix _a, _at;
    private readonly bool _sampled;
    private readonly CancellationToken _stop;
    private readonly SchurLyapunov _schur;

    // With γ = ‖A‖, the continuous equation is the sampled one of (γI − A)⁻¹(γI + A), with 2γ·LᵀCL for L = (γI − A)⁻¹.
    private List<PreciseMatrix>? _powers;
    private PreciseMatrix? _resolvent;

    private PreciseLyapunov(PreciseMatrix a, bool sampled, CancellationToken stop) =>
        (_a, _at, _sampled, _stop, _schur) = (a, a.Transpose(), sampled, stop, SchurLyapunov.Of(a.Entries, a.Rows, sampled, stop));

    /// <summary>The doubling steps that each correction takes; 0 while the Schur form serves.</summary>
    public int Doublings => _powers?.Count ?? 0;

    /// <summary>Null unless A is stable.</summary>
    public static PreciseLyapunov? Of(PreciseMatrix a, bool sampled, CancellationToken stop)
    {
        var lyapunov = new PreciseLyapunov(a, sampled, stop);
        return lyapunov._schur.IsStable || lyapunov.PrepareDoubling() ? lyapunov : null;
    }

    /// <summary>The solution for a symmetric C; for the dual, with Aᵀ in place of A. Null where refinement finds no digit.</summary>
    public RefinedSolution? Solve(PreciseMatrix c, bool dual)
    {
        double enough = c.Rows <= LargestDoubling ? 1e-24 : 1e-15;
        PreciseMatrix x = Correction(c, dual), error = x;
        for (int step = 0; step < MaxCorrections && error.Norm > enough * x.Norm; step++)
        {
            PreciseMatrix next = Correction(Residual(x, c, dual), dual);
            double shrinking = next.Norm / error.Norm;
            bool isSlow = !(shrinking < 0.01) && !(next.Norm < 1e-18 * x.Norm);
            if (isSlow && _powers is null && c.Rows <= LargestDoubling)
                return PrepareDoubling() ? Solve(c, dual) : null;
            error = next;
            if (!(shrinking < 0.7))
                break;
            x += next;

            // Corrections shrink at a steady rate, so a large equation saves the one that would only confirm that.
            if (c.Rows > PreciseMatrix.LargestInFull && Margin * shrinking * next.Norm < 1e-12 * x.Norm)
                return new(x, Margin * shrinking * next);
        }
        return error.Norm <= 1e-2 * x.Norm ? new(x, error) : null;
    }

    private PreciseMatrix Residual(PreciseMatrix x, PreciseMatrix c, bool dual)
    {
        _stop.ThrowIfCancellationRequested();
        PreciseMatrix left = dual ? _a : _at, product = left * x;
        return _sampled ? c + (left * product.Transpose() - x) : c + product.PlusTranspose();
    }

    private PreciseMatrix Correction(PreciseMatrix c, bool dual)
    {
        if (_powers is null)
            return PreciseMatrix.Of(_schur.Solve(c.Entries, dual), c.Rows, c.Rows);
        PreciseMatrix Moved(PreciseMatrix m, PreciseMatrix x) => dual ? m * (m * x).Transpose() : (x * m).Transpose() * m;
        PreciseMatrix sum = _resolvent is null ? c : 2 * _a.Norm * Moved(_resolvent, c);
        foreach (PreciseMatrix power in _powers)
            sum += Moved(power, sum);
        return 0.5 * sum.PlusTranspose();
    }

    /// <summary>False unless the powers of A vanish, which proves it stable.</summary>
    private bool PrepareDoubling()
    {
        int n = _a.Rows;
        if (n > LargestDoubling)
            return false;
        PreciseMatrix? power = _a;
        if (!_sampled)
        {
            PreciseMatrix shift = PreciseMatrix.Identity(n, _a.Norm);
            _resolvent = (shift - _a).Inverse();
            power = _resolvent is null ? null : _resolvent * (shift + _a);
        }

        // More doublings than these could make a pole on the edge vanish by rounding alone.
        List<PreciseMatrix> powers = [];
        for (; power is { Norm: > 1e-16 and < 1e100 } && powers.Count < MaxDoublings; power *= power)
        {
            _stop.ThrowIfCancellationRequested();
            powers.Add(power);
        }
        _powers = power?.Norm <= 1e-16 ? powers : null;
        return _powers is not null;
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>The <see cref="Energy"/> with every sum in double-double, so that what it returns is right to its last digit.</summary>
/// <remarks>The formulas are those of <see cref="SchurEnergy{TV}"/> and its terms, in the plant's own basis.</remarks>
/// <param name="loop">The loop in double precision, which gives the Hessian unless that is to be precise too.</param>
/// <param name="channel">The plant.</param>
/// <param name="withHessian">Whether the Hessian is precise.</param>
internal sealed class PreciseEnergy(ClosedLoop loop, Plant channel, bool withHessian) : IEnergy
{
    private readonly PrecisePlant _plant = new(channel);
    private readonly NoiseMoments? _noise = channel.IsNoisy ? channel.Moments() : null;
    private readonly int _m = channel.Inputs, _q = channel.Outputs;
    private Solution? _at;
    private Factors? _factors;
    private bool _hasPlainHessian;

    public double Shift { get; init; }

    public double GrowthLimit { get; init; } = double.PositiveInfinity;

    /// <summary>The <see cref="PreciseLyapunov.Doublings"/> at the last gain.</summary>
    public int Doublings => _at?.Lyapunov.Doublings ?? 0;

    /// <summary>What a shift multiplies a sampled loop by.</summary>
    private double Damping => channel.Sampled ? Math.Exp(-Shift) : 1;

    private Energy Plain => field ??= Energy.On(loop, channel);

    private Solution At => _at ?? throw new InvalidOperationException("The value is not finite.");

    public double Value(ReadOnlySpan<double> k)
    {
        if (_at is null || !k.SequenceEqual(_at.K.Entries))
        {
            (_at, _factors, _hasPlainHessian) = (null, null, false);
            _at = Solve(PreciseMatrix.Of(k, _m, _q));
        }
        return _at?.J ?? double.PositiveInfinity;
    }

    public void Gradient(Span<double> g) => (2 * Differentiate().HalfGradient).Entries.CopyTo(g);

    public void Hessian(Directions directions, Span<double> h)
    {
        if (withHessian)
            directions.Assemble(this, _m * _q, h);
        else
            PlainAtGain().Hessian(directions, h);
    }

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        if (!withHessian)
        {
            PlainAtGain().HessianProduct(delta, product);
            return;
        }
        Factors f = Differentiate();
        PreciseMatrix direction = PreciseMatrix.Of(delta, _m, _q), moved = direction * _plant.C;
        PreciseMatrix? p1 = At.Lyapunov.Solve((f.E.Transpose() * moved).PlusTranspose(), dual: false)?.X;
        PreciseMatrix disturbed = _plant.B * (direction * f.Gt.Transpose());
        disturbed = At.Steps is null ? disturbed : disturbed + At.Steps.M * (direction * At.Steps.Z.Transpose());
        PreciseMatrix? gamma1 = At.Lyapunov.Solve(disturbed.PlusTranspose(), dual: true)?.X;
        if (p1 is null || gamma1 is null)
        {
            product.Fill(double.NaN);
            return;
        }
        PreciseMatrix half = _plant.B.Transpose() * p1 * f.Gt + (f.E * gamma1 + f.RTilde * moved * f.Gamma) * _plant.C.Transpose();
        if (_noise is not null)
            half += NoiseCurvature() * direction * PreciseMatrix.Of(_noise.V);
        if (At.Steps is var (m, y, z))
        {
            PreciseMatrix mp = m.Transpose() * At.P.X, slope = mp * z, cm = _plant.C * m;
            half += m.Transpose() * p1 * z + mp * m * direction * (y * y.Transpose())
                - (direction * cm).Transpose() * slope - slope * (cm * direction).Transpose();
        }
        (2 * half).Entries.CopyTo(product);
    }

    public void CurvatureScale(Span<double> c)
    {
        Factors f = Differentiate();
        ReadOnlySpan<double> outputs = (_plant.C * f.Gamma * _plant.C.Transpose()).Entries;
        for (int at = 0; at < c.Length; at++)
            c[at] = 2 * f.RTilde.Entries[at / _q * (_m + 1)] * outputs[at % _q * (_q + 1)];
    }

    public double RoundingError() => At.P.Error.Norm * At.X0.Norm + 1e-16 * At.J;

    public PreciseMatrix StateCovariance() => Differentiate().Gamma;

    private Solution? Solve(PreciseMatrix k)
    {
        PreciseMatrix f = k * _plant.C, closed = _plant.Closed(f), x0 = _plant.X0;
        PreciseLyapunov? Within(double growth) => PreciseLyapunov.Of(
            channel.Sampled ? Math.Exp(-growth) * closed : closed - PreciseMatrix.Identity(closed.Rows, growth), channel.Sampled, loop.Stop);
        if ((GrowthLimit < Shift && Within(GrowthLimit) is null) || Within(Shift) is not { } lyapunov
            || lyapunov.Solve(_plant.Weight(f), dual: false) is not { } p)
        {
            return null;
        }

        double direct = 0;
        if (_noise is not null)
        {
            PreciseMatrix bk = _plant.B * k, kv = k * PreciseMatrix.Of(_noise.V);
            x0 += (bk * (PreciseMatrix.Of(_noise.S) + 0.5 * (_plant.B * kv)).Transpose()).PlusTranspose();
            direct = channel.Sampled ? _noise.DirectCost + PreciseMatrix.Dot(k, _plant.R * kv + 2 * PreciseMatrix.Of(_noise.T)) : 0;
        }

        Transients? transients = null;
        if (channel.Steps is { } steps)
        {
            if ((closed - PreciseMatrix.Identity(closed.Rows, channel.Sampled ? 1 : 0)).Inverse() is not { } inverse)
                return null;
            PreciseMatrix m = inverse * _plant.B, x = inverse * PreciseMatrix.Of(steps.B) + m * (k * PreciseMatrix.Of(steps.D));
            PreciseMatrix y = PreciseMatrix.Of(steps.D) - _plant.C * x;
            (x0, transients) = (x0 + x * x.Transpose(), new(m, y, x * y.Transpose()));
        }

        // A weight that was multiplied out may miss semidefiniteness in its last digit.
        double j = Math.Max(0, PreciseMatrix.Dot(p.X, x0) + direct);
        return double.IsFinite(j) ? new(k, f, Damping * closed, x0, lyapunov, p, j) { Steps = transients } : null;
    }

    private Factors Differentiate()
    {
        if (_factors is not null)
            return _factors;
        var (k, f, closed, x0, lyapunov, p, _) = At;
        PreciseMatrix gamma = lyapunov.Solve(x0, dual: true)?.X ?? double.NaN * x0;
        PreciseMatrix gammaCt = gamma * _plant.C.Transpose(), bp = _plant.B.Transpose() * p.X;
        PreciseMatrix e = (channel.Sampled ? Damping * (bp * closed) : bp) + _plant.R * f + _plant.N.Transpose();
        PreciseMatrix gt = channel.Sampled ? Damping * (closed * gammaCt) : gammaCt, half = e * gammaCt;
        PreciseMatrix rTilde = channel.Sampled ? _plant.R + Damping * (Damping * (bp * _plant.B)) : _plant.R;
        if (_noise is not null)
        {
            PreciseMatrix kv = k * PreciseMatrix.Of(_noise.V), u = PreciseMatrix.Of(_noise.S) + _plant.B * kv;
            gt += u;
            half += channel.Sampled ? bp * u + _plant.R * kv + PreciseMatrix.Of(_noise.T) : bp * u;
        }
        half = At.Steps is null ? half : half + At.Steps.M.Transpose() * p.X * At.Steps.Z;
        return _factors = new(gamma, e, gt, rTilde, half);
    }

    private PreciseMatrix NoiseCurvature()
    {
        PreciseMatrix curvature = _plant.B.Transpose() * At.P.X * _plant.B;
        return channel.Sampled ? curvature + _plant.R : curvature;
    }

    private Energy PlainAtGain()
    {
        if (!_hasPlainHessian)
        {
            loop.Close(At.K.Entries);
            Plain.Cost(Shift);
            Plain.Gradient(new double[_m * _q]);
        }
        _hasPlainHessian = true;
        return Plain;
    }

    private sealed record Solution(
        PreciseMatrix K, PreciseMatrix F, PreciseMatrix Closed, PreciseMatrix X0, PreciseLyapunov Lyapunov,
            RefinedSolution P, double J)
    {
        public Transients? Steps { get; init; }
    }

    private sealed record Transients(PreciseMatrix M, PreciseMatrix Y, PreciseMatrix Z);

    private sealed record Factors(PreciseMatrix Gamma, PreciseMatrix E, PreciseMatrix Gt, PreciseMatrix RTilde, PreciseMatrix HalfGradient);
}

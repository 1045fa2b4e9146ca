using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics;

/// <summary>
/// Find the gain K of <c>u = Ky</c> that minimizes <c>J = E ∫ (xᵀQx + 2xᵀNu + uᵀRu) dt</c> for the plant
/// <c>dx/dt = Ax + Bu, y = Cx + Du</c>, with n states, m inputs and q outputs.
/// </summary>
/// <remarks>Every matrix has its full size. Everything about K follows <see cref="Feedback"/>.</remarks>
public sealed record Problem : Model
{
    private readonly Feedback? _feedback;

    /// <summary>The step in seconds of <c>x[k+1] = Ax[k] + Bu[k]</c>; 0 for continuous time.</summary>
    public double SampleTime { get; init; }

    /// <summary>The law whose parameters are K; by default a static gain. Every key about K has the size of its K.</summary>
    public Controller? Controller { get; init; }

    /// <summary>The sign convention of K. By default it is negative for PI, PD and PID, and otherwise positive.</summary>
    public Feedback Feedback
    {
        get => _feedback ?? (Controller is { IsPid: true } ? Feedback.Negative : Feedback.Positive);
        init => _feedback = value;
    }

    /// <summary>An m×q mask: 0 forces that entry of K to zero.</summary>
    public Matrix<double>? Structure { get; init; }

    /// <summary>The m×q values that K must take, NaN where it is free.</summary>
    public Matrix<double>? Fixed { get; init; }

    /// <summary>Linear equalities on K.</summary>
    public IReadOnlyList<Equality> Constraints { get; init; } = [];

    /// <summary>A first guess, or the gain in service. It need not be stable or meet the constraints.</summary>
    public Matrix<double>? K0 { get; init; }

    /// <summary>The m×q lower bounds on K, NaN or −∞ where open.</summary>
    public Matrix<double>? Lower { get; init; }

    /// <summary>The m×q upper bounds on K, NaN or +∞ where open.</summary>
    public Matrix<double>? Upper { get; init; }

    /// <summary>A hard limit α on the closed-loop poles: Re λ ≤ −α, or |λ| ≤ exp(−α·SampleTime).</summary>
    public double MinDecayRate { get; init; }

    /// <summary>
    /// A hard limit: every closed-loop pole has at least this damping ratio. A sampled pole counts as ln λ /
    /// SampleTime.
    /// </summary>
    public double? MinDamping { get; init; }

    /// <summary>A hard limit: every closed-loop pole has at most this size, in rad/s.</summary>
    public double? MaxFrequency { get; init; }

    /// <summary>A hard limit on the H∞ norm from w and the noise to z.</summary>
    public double? MaxHinf { get; init; }

    /// <summary>A hard limit on the peak Ms of the sensitivity at the outputs.</summary>
    public double? MaxSensitivity { get; init; }

    /// <summary>A hard limit: the balanced disk margin of each input, a loop at a time, allows this many dB of gain.</summary>
    public double? MinGainMargin { get; init; }

    /// <summary>A hard limit: that margin allows this many degrees of phase.</summary>
    public double? MinPhaseMargin { get; init; }

    /// <summary>What J measures; the squared H2 norm by default.</summary>
    public Norm? Norm { get; init; }

    /// <summary>Plants that share the gain. Each takes what it leaves out from this problem; only these count.</summary>
    public IReadOnlyList<Model> Models { get; init; } = [];

    /// <summary>How the costs of the <see cref="Models"/> combine.</summary>
    public Objective Objective { get; init; }
}

/// <summary>The sign convention of a gain.</summary>
public enum Feedback
{
    /// <summary>u = Ky.</summary>
    Positive,

    /// <summary>u = −Ky, as <c>lqr</c> has it.</summary>
    Negative,
}

/// <summary>What J measures of the way from w and the noise to z.</summary>
public enum Norm
{
    /// <summary>The squared H2 norm.</summary>
    H2,

    /// <summary>The H∞ norm, not squared.</summary>
    Hinf,
}

/// <summary>How the costs of several models combine.</summary>
public enum Objective
{
    /// <summary>The weighted average of J.</summary>
    Mean,

    /// <summary>The largest weight × J.</summary>
    Worst,
}

/// <summary>The constraint <c>Σ Left·K·Right = Value</c>.</summary>
/// <param name="Terms">The terms of the sum.</param>
/// <param name="Value">The right-hand side.</param>
public sealed record Equality(IReadOnlyList<EqualityTerm> Terms, Matrix<double> Value);

/// <summary>The product <c>Left·K·Right</c>.</summary>
/// <param name="Left">The left factor; null is the identity.</param>
/// <param name="Right">The right factor; null is the identity.</param>
public sealed record EqualityTerm(Matrix<double>? Left, Matrix<double>? Right);

namespace Gainsmith.Numerics;

/// <summary>The kinds of control law.</summary>
public enum ControllerType
{
    /// <summary><c>u = Ky</c>.</summary>
    Static,

    /// <summary><c>dxc/dt = Ac xc + Bc y, u = Cc xc + Dc y</c>, with <c>K = [Dc Cc; Bc Ac]</c>.</summary>
    FixedOrder,

    /// <summary><c>u = Kp e + Ki ∫e</c>, with <c>e = y − r</c> and <c>K = [Kp Ki]</c>.</summary>
    Pi,

    /// <summary><c>u = Kp y + Kd s/(Tf s + 1) y</c>, with <c>K = [Kp Kd]</c>.</summary>
    Pd,

    /// <summary>All three terms, with <c>K = [Kp Ki Kd]</c>.</summary>
    Pid,
}

/// <summary>The law whose parameters are K. Negative <see cref="Problem.Feedback"/> turns the sign of u and nothing else.</summary>
/// <param name="Type">Its kind.</param>
public sealed record Controller(ControllerType Type)
{
    /// <summary>The states of a <see cref="ControllerType.FixedOrder"/> controller.</summary>
    public int Order { get; init; }

    /// <summary>The time constant Tf of the derivative's filter, in seconds. In continuous time it must be above 0.</summary>
    public double Filter { get; init; }

    /// <summary>The outputs that have an integrator and a setpoint, counted from 1; by default all.</summary>
    public IReadOnlyList<int>? Integrate { get; init; }

    internal bool HasIntegral => Type is ControllerType.Pi or ControllerType.Pid;

    internal bool HasDerivative => Type is ControllerType.Pd or ControllerType.Pid;

    internal bool IsPid => HasIntegral || HasDerivative;

    /// <summary>Whether one K is the same law under both.</summary>
    internal static bool AreSame(Controller? a, Controller? b) =>
        (a?.HasIntegral ?? false, a?.HasDerivative ?? false, a?.Order ?? 0, a?.Filter ?? 0) == (b?.HasIntegral ?? false,
            b?.HasDerivative ?? false, b?.Order ?? 0, b?.Filter ?? 0)
        && (a?.Integrate is null || b?.Integrate is null || a.Integrate.SequenceEqual(b.Integrate));
}

using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics;

/// <summary>
/// A controller with states as a model from y to u, with the sign of the feedback applied:
/// <c>dxc/dt = A xc + B y, u = C xc + D y</c>, or its sampled form.
/// </summary>
public sealed record TunedController
{
    /// <summary>The law that was asked for, which says where its terms stand in K.</summary>
    public required Controller Form { get; init; }

    /// <summary>The step in seconds; 0 in continuous time.</summary>
    public double SampleTime { get; init; }

    /// <summary>The state matrix. The states of a PID are its integrators, and then the filters of its derivative.</summary>
    public required Matrix<double> A { get; init; }

    /// <summary>How y enters the states.</summary>
    public required Matrix<double> B { get; init; }

    /// <summary>How the states enter u.</summary>
    public required Matrix<double> C { get; init; }

    /// <summary>How y enters u at once.</summary>
    public required Matrix<double> D { get; init; }

    /// <summary>The m×q proportional gain of a PID. Like K, it follows <see cref="Result.Feedback"/>.</summary>
    public Matrix<double>? Kp { get; init; }

    /// <summary>The integral gain, with a column for each integrator.</summary>
    public Matrix<double>? Ki { get; init; }

    /// <summary>The m×q derivative gain.</summary>
    public Matrix<double>? Kd { get; init; }
}

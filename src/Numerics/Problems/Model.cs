using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics;

/// <summary>A plant with its weights and initial states.</summary>
public record Model
{
    /// <summary>The label in results.</summary>
    public string? Name { get; init; }

    /// <summary>The n×n state matrix. Required, unless <see cref="Num"/> is given.</summary>
    public Matrix<double>? A { get; init; }

    /// <summary>The n×m input matrix. Required beside <see cref="A"/>.</summary>
    public Matrix<double>? B { get; init; }

    /// <summary>The q×n measurement matrix; I by default.</summary>
    public Matrix<double>? C { get; init; }

    /// <summary>The q×m feedthrough; 0 by default.</summary>
    public Matrix<double>? D { get; init; }

    /// <summary>The n×n state weight; I by default, or 0 beside <see cref="Qy"/>.</summary>
    public Matrix<double>? Q { get; init; }

    /// <summary>The m×m input weight, which may be singular; I by default.</summary>
    public Matrix<double>? R { get; init; }

    /// <summary>The n×m cross weight; 0 by default.</summary>
    public Matrix<double>? N { get; init; }

    /// <summary>With <see cref="D1"/>, instead of Q, R and N: the cost is that of z = C1·x + D1·u.</summary>
    public Matrix<double>? C1 { get; init; }

    /// <summary>See <see cref="C1"/>.</summary>
    public Matrix<double>? D1 { get; init; }

    /// <summary>The n×n covariance of the initial state; I by default.</summary>
    public Matrix<double>? X0 { get; init; }

    /// <summary>Instead of X0: X0 = B1·B1ᵀ, so that J is the squared H2 norm.</summary>
    public Matrix<double>? B1 { get; init; }

    /// <summary>With <see cref="B1"/> and <see cref="C1"/>: z gains D11·w.</summary>
    public Matrix<double>? D11 { get; init; }

    /// <summary>With <see cref="B1"/>: y gains D21·w.</summary>
    public Matrix<double>? D21 { get; init; }

    /// <summary>The q×q covariance, or in continuous time the intensity, of a sensor noise that is independent of w.</summary>
    public Matrix<double>? Noise { get; init; }

    /// <summary>A q×q weight on y without its noise, which adds to the cost.</summary>
    public Matrix<double>? Qy { get; init; }

    /// <summary>The invertible n×n matrix of <c>E·dx/dt = Ax + B1·w + Bu</c>; I by default.</summary>
    public Matrix<double>? E { get; init; }

    /// <summary>Instead of A, B, C and D: the numerator from each input to each output, as <c>Num[output][input]</c>, highest power first.</summary>
    public IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>>? Num { get; init; }

    /// <summary>The denominators of <see cref="Num"/>, or a single one for all.</summary>
    public IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>>? Den { get; init; }

    /// <summary>The dead time in seconds: 1×1, 1×m for one per input, or beside <see cref="Num"/> q×m.</summary>
    public Matrix<double>? Delay { get; init; }

    /// <summary>The m×m covariance of a step at the plant's inputs. The energy of its transient adds to J.</summary>
    public Matrix<double>? LoadStep { get; init; }

    /// <summary>The covariance of a step in the setpoints, with a row for each integrator.</summary>
    public Matrix<double>? SetpointStep { get; init; }

    /// <summary>The names of the n states.</summary>
    public IReadOnlyList<string>? States { get; init; }

    /// <summary>The names of the m inputs.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>The names of the q outputs.</summary>
    public IReadOnlyList<string>? Outputs { get; init; }

    /// <summary>The weight of this model among <see cref="Problem.Models"/>.</summary>
    public double Weight { get; init; } = 1;

    internal bool HasStep => (LoadStep ?? SetpointStep) is not null;
}

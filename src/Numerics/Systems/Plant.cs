using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Systems;

/// <summary>One model in the standard form, with z and w held as the products that a cost depends on.</summary>
/// <remarks>
/// <code>
/// dx/dt = Ax + B₁w + Bu      z = C₁x + D₁₁w + D₁u      y = Cx + D₂₁w + Du + v
/// [Q N; Nᵀ R] = [C₁ D₁]ᵀ[C₁ D₁]      X0 = B₁B₁ᵀ
/// </code>
/// So weights that the user gives as Q, R and X0 keep every bit. Those three are symmetric, and may be singular.
/// </remarks>
internal sealed record Plant(
    Matrix<double> A, Matrix<double> B, Matrix<double> C,
    Matrix<double> Q, Matrix<double> R, Matrix<double> N, Matrix<double> X0, bool Sampled)
{
    /// <summary>The feedthrough, or null where it is zero.</summary>
    public Matrix<double>? D { get; init; }

    /// <summary>Null where D₁₁ and D₂₁ are zero.</summary>
    public DirectPaths? Direct { get; init; }

    /// <summary>The covariance of v, which is independent of w; null where it is zero.</summary>
    public Matrix<double>? Noise { get; init; }

    /// <summary>Null where no step adds to the cost.</summary>
    public StepInputs? Steps { get; init; }

    /// <summary>The weight on Cx + Du that Q, R and N include. It only tells the parts of the cost apart.</summary>
    public Matrix<double>? OutputWeight { get; init; }

    /// <summary>What rounding took from matrices that were computed to more digits; null where the doubles are all there is.</summary>
    public PlantResidue? Residue { get; init; }

    /// <summary>Whether the weights are definite by their origin, however nearly singular they look.</summary>
    public bool HasDefiniteWeights { get; init; }

    public string Name { get; init; } = "";

    public int States => A.RowCount;

    public int Inputs => B.ColumnCount;

    public int Outputs => C.RowCount;

    /// <summary>Whether w or v reaches y or z without passing through the states.</summary>
    public bool IsNoisy => Direct is not null || Noise is not null;

    /// <summary>[Q N; Nᵀ R].</summary>
    public Matrix<double> JointWeight() => Q.Append(N).Stack(N.Transpose().Append(R));

    public RiccatiEquation Riccati() => new(A, B, Q, R, N, Sampled);

    /// <summary><c>(I − KD)⁻¹K</c>, which acts on Cx, for K by rows.</summary>
    public Matrix<double> Effective(double[] k)
    {
        Matrix<double> gain = Matrix<double>.Build.DenseOfRowMajor(Inputs, Outputs, k);
        return D is null ? gain : (Matrix<double>.Build.DenseIdentity(Inputs) - Products.Multiply(gain, D)).Solve(gain);
    }

    public NoiseMoments Moments()
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> independent = Noise ?? build.Dense(Outputs, Outputs);
        if (Direct is null)
            return new(build.Dense(States, Outputs), independent, build.Dense(Inputs, Outputs), 0);
        Matrix<double> d21T = Direct.D21.Transpose();
        return new(
            S: Products.Multiply(Direct.B1, d21T),
            V: Products.Gram(d21T) + independent,
            T: Products.Multiply(Direct.InputCross, d21T),
            Direct.Weight.Trace());
    }
}

/// <summary>The low-order parts of the matrices of a plant.</summary>
internal sealed record PlantResidue(Matrix<double> A, Matrix<double> B, Matrix<double> Q, Matrix<double> R, Matrix<double> N);

/// <summary>
/// Independent unit steps d, which add <c>Bd</c> to dx/dt and <c>Dd</c> to y. Each costs the energy of <c>z − z(∞)</c>.
/// </summary>
internal sealed record StepInputs(Matrix<double> B, Matrix<double> D);

/// <summary>How w reaches y and z at once.</summary>
/// <param name="B1">B₁.</param>
/// <param name="D21">D₂₁.</param>
/// <param name="StateCross">C₁ᵀD₁₁.</param>
/// <param name="InputCross">D₁ᵀD₁₁.</param>
/// <param name="Weight">D₁₁ᵀD₁₁.</param>
internal sealed record DirectPaths(
    Matrix<double> B1, Matrix<double> D21, Matrix<double> StateCross, Matrix<double> InputCross, Matrix<double> Weight);

/// <summary>What the cost depends on of all the noise in y, <c>D₂₁w + v</c>.</summary>
/// <param name="S">Its covariance with B₁w: B₁D₂₁ᵀ.</param>
/// <param name="V">Its own covariance.</param>
/// <param name="T">D₁ᵀD₁₁D₂₁ᵀ.</param>
/// <param name="DirectCost">‖D₁₁‖².</param>
internal sealed record NoiseMoments(Matrix<double> S, Matrix<double> V, Matrix<double> T, double DirectCost);

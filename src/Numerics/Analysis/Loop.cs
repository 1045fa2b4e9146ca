using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Analysis;

/// <summary>A plant under a gain: <c>u = Fx</c>, with <c>F = MKC</c> and <c>M = (I − KD)⁻¹</c> for K in the positive convention.</summary>
internal sealed class Loop
{
    public Loop(Plant plant, double sampleTime, Matrix<double> k)
    {
        Plant = plant;
        SampleTime = sampleTime;
        var identity = Matrix<double>.Build.DenseIdentity(plant.Inputs);
        M = plant.D is null ? identity : (identity - (k * plant.D)).Inverse();
        F = Products.Multiply(M * k, plant.C);
        A = plant.A + Products.Multiply(plant.B, F);
        Poles = Spectrum.Of(A);
    }

    public Plant Plant { get; }

    /// <summary>The step in seconds; 0 in continuous time.</summary>
    public double SampleTime { get; }

    public Matrix<double> M { get; }

    public Matrix<double> F { get; }

    /// <summary>The closed-loop state matrix, A + BF.</summary>
    public Matrix<double> A { get; }

    public Complex[] Poles { get; }

    /// <summary>The poles in the s-plane: ln λ / step when sampled, without those at λ = 0.</summary>
    public IEnumerable<Complex> ContinuousPoles =>
        SampleTime > 0 ? Poles.Where(pole => pole != 0).Select(pole => Complex.Log(pole) / SampleTime) : Poles;
}

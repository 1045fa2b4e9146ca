using System.Numerics;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Systems;

/// <summary>The matrices of a plant with every digit that is known of them, and its closed loops. It leaves D out.</summary>
internal sealed class PrecisePlant(Plant plant)
{
    public PreciseMatrix A { get; } = PreciseMatrix.Of(plant.A, plant.Residue?.A);

    public PreciseMatrix B { get; } = PreciseMatrix.Of(plant.B, plant.Residue?.B);

    public PreciseMatrix C { get; } = PreciseMatrix.Of(plant.C);

    public PreciseMatrix Q { get; } = PreciseMatrix.Of(plant.Q, plant.Residue?.Q);

    public PreciseMatrix R { get; } = PreciseMatrix.Of(plant.R, plant.Residue?.R);

    public PreciseMatrix N { get; } = PreciseMatrix.Of(plant.N, plant.Residue?.N);

    public PreciseMatrix X0 { get; } = PreciseMatrix.Of(plant.X0);

    public bool Sampled => plant.Sampled;

    /// <summary>The state matrix under u = Fx.</summary>
    public PreciseMatrix Closed(PreciseMatrix f) => A + B * f;

    /// <summary>The weight on the states under u = Fx: <c>Q + FᵀRF + NF + (NF)ᵀ</c>.</summary>
    public PreciseMatrix Weight(PreciseMatrix f) => Q + ((N + 0.5 * (f.Transpose() * R)) * f).PlusTranspose();

    /// <summary>The poles under u = Fx. The slow ones come from the inverse, in which they are the large ones.</summary>
    public Complex[] Poles(PreciseMatrix f)
    {
        double rest = Sampled ? 1 : 0;
        PreciseMatrix rates = Closed(f) - PreciseMatrix.Identity(A.Rows, rest);
        Complex[] poles = [.. Spectrum.Of(rates.Rounded()).OrderBy(pole => pole.Magnitude)];
        if (poles[0].Magnitude < 1e-4 * poles[^1].Magnitude && rates.Inverse() is { } inverse)
        {
            Complex[] slow = [.. Spectrum.Of(inverse.Rounded()).OrderByDescending(pole => pole.Magnitude).Select(pole => 1 / pole)];
            double middle = Math.Sqrt(slow[0].Magnitude * poles[^1].Magnitude);
            for (int i = 0; i < slow.Length && slow[i].Magnitude < middle && slow[i] != 0; i++)
                poles[i] = slow[i];
        }
        return Array.ConvertAll(poles, pole => pole + rest);
    }
}

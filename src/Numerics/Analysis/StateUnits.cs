using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Analysis;

/// <summary>A state whose weight dwarfs the others only because its numbers are large, with the factor that would even that out.</summary>
internal sealed record SwampingState(int State, double Excess);

/// <summary>Compares the weights of the states by how far the inputs move each of them.</summary>
internal static class StateUnits
{
    private const double Swamping = 1e4;

    /// <summary>Null where no state weighs that much more than all the others together.</summary>
    public static SwampingState? FindSwamping(Plant plant)
    {
        // The reach of state i is the largest entry in row i of (A/ρ)ᵏB, for the plant's own rate ρ.
        Matrix<double> a = plant.Sampled ? plant.A - Matrix<double>.Build.DenseIdentity(plant.States) : plant.A;
        double rate = Math.Sqrt(DefiniteWeights.RateSquared(a) + double.Epsilon);
        rate = Math.Max(rate, Spectrum.Of(a).Max(pole => pole.Magnitude));
        Matrix<double> moved = plant.B;
        Vector<double> reach = moved.RowNorms(2);
        for (int k = 1; k < plant.States && reach.Minimum() == 0; k++)
        {
            moved = Products.Multiply(a, moved) / rate;
            reach = reach.PointwiseMaximum(moved.RowNorms(2));
        }

        Vector<double> shares = reach.PointwiseMultiply(reach).PointwiseMultiply(plant.Q.Diagonal());
        int largest = shares.MaximumIndex();
        double others = shares.Where((_, state) => state != largest).Sum(), excess = shares[largest] / others;
        return excess > Swamping && double.IsFinite(excess) ? new(largest, excess) : null;
    }
}

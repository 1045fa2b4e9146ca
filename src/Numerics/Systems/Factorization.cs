using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Systems;

/// <summary>The Schur form of a closed loop, with the gain that it belongs to.</summary>
internal sealed class Factorization<TV>(RealSchur<TV> schur, int entries) where TV : unmanaged, ILanes<TV>
{
    private readonly double[] _gain = new double[entries];

    public RealSchur<TV> Schur { get; } = schur;

    /// <summary>The growth rate; +∞ while there is no Schur form.</summary>
    public double Growth { get; private set; } = double.PositiveInfinity;

    public double LargestPole { get; private set; }

    public bool IsOf(ReadOnlySpan<double> k)
    {
        for (int i = 0; i < _gain.Length; i++)
        {
            if (k[i] != _gain[i])
                return false;
        }

        return Growth < double.PositiveInfinity;
    }

    /// <summary>Gives up the Schur form, so that its place can take another closed loop.</summary>
    public Block Reset()
    {
        Growth = double.PositiveInfinity;
        return Schur.T;
    }

    /// <summary>Factors the closed loop under k, which is in the block that <see cref="Reset"/> returned.</summary>
    public void Factor(ReadOnlySpan<double> k, bool sampled, CancellationToken stop)
    {
        k[.._gain.Length].CopyTo(_gain);
        if (Schur.Factor(Balance.Slight, stop))
            (Growth, LargestPole) = (Schur.Growth(sampled), Schur.LargestEigenvalue());
    }
}

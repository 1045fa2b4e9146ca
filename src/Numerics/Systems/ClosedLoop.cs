using System.Numerics;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Systems;

/// <summary>The factorized <c>A + BKC</c> of a plant, which all measures of that plant share. It leaves D out.</summary>
/// <remarks>
/// A workspace for one thread. K is stored by rows, and results do not depend on earlier gains.
/// Give it a plant from <see cref="StateScaling"/>: its own balancing only follows what the gain changes.
/// </remarks>
internal abstract class ClosedLoop(Plant plant)
{
    /// <summary>How far rounding can move a pole, relative to the size of the closed loop.</summary>
    private const double PoleRounding = 1e-14;

    private readonly double _openLoopSize = plant.Sampled ? 1 : Vectors.Norm(plant.A);

    /// <summary>The long loops poll it and throw <see cref="OperationCanceledException"/>. Close the loop again afterwards.</summary>
    public CancellationToken Stop { get; set; }

    /// <summary>max Re λ, or ln max |λ| when sampled, at the last gain; +∞ if the factorization failed.</summary>
    public abstract double Growth { get; }

    /// <summary>The growth rate, raised by what rounding may hide.</summary>
    public double SafeGrowth =>
        double.IsFinite(Growth) ? Growth + PoleRounding * (_openLoopSize + (plant.Sampled ? 1 : LargestPole)) : Growth;

    /// <summary>The doubles that the workspace holds so far, with those of its measures.</summary>
    public abstract long Size { get; }

    /// <summary>The largest |Re λ| + |Im λ|.</summary>
    protected abstract double LargestPole { get; }

    public static ClosedLoop Of(Plant plant) => Of(plant, Lanes.For(plant.States));

    /// <summary>Computes with this many doubles per vector, whatever the processor has.</summary>
    public static ClosedLoop Of(Plant plant, int lanes) => lanes switch
    {
        8 => new SchurLoop<Lanes8>(plant),
        4 => new SchurLoop<Lanes4>(plant),
        2 => new SchurLoop<Lanes2>(plant),
        _ => new SchurLoop<Lanes1>(plant),
    };

    /// <summary>Factors the loop under k, and returns its growth rate. The last two gains cost nothing again.</summary>
    public abstract double Close(ReadOnlySpan<double> k);

    /// <summary>The eigenvalues at the last gain; NaN if the factorization failed.</summary>
    public Complex[] Poles()
    {
        var poles = new Complex[plant.States];
        CopyPoles(poles);
        return poles;
    }

    /// <summary>The same without allocating, in the order of the Schur form.</summary>
    public abstract void CopyPoles(Span<Complex> poles);

    /// <summary>T, V and Wᵀ of <c>A + BKC = VTW</c> at the last gain, by rows.</summary>
    public abstract void CopySchurForm(Span<double> t, Span<double> v, Span<double> wt);
}

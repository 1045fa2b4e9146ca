using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Dense;

/// <summary>Eigenvalues, by an iteration that always ends.</summary>
internal static class Spectrum
{
    /// <summary>The eigenvalues of A, each pair side by side. All are NaN if A is not finite or the iteration fails.</summary>
    public static Complex[] Of(Matrix<double> a) => Lanes.For(a.RowCount) switch
    {
        8 => Of<Lanes8>(a),
        4 => Of<Lanes4>(a),
        2 => Of<Lanes2>(a),
        _ => Of<Lanes1>(a),
    };

    private static Complex[] Of<TV>(Matrix<double> a) where TV : unmanaged, ILanes<TV>
    {
        var arena = new Arena(TV.Count);
        var schur = new RealSchur<TV>(arena, a.RowCount);
        schur.T.CopyFrom(a);
        bool converged = schur.Factor(CancellationToken.None);
        var values = new Complex[a.RowCount];
        for (int k = 0; k < values.Length; k++)
            values[k] = converged ? schur.Eigenvalue(k) : Complex.NaN;
        GC.KeepAlive(arena);
        return values;
    }
}

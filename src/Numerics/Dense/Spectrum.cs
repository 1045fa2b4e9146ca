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

    /// <summary><c>A = VTW</c> with <c>W = V⁻¹</c> and T in real Schur form; null if A is not finite or the iteration fails.</summary>
    public static (Matrix<double> T, Matrix<double> V, Matrix<double> W)? Schur(Matrix<double> a) => Lanes.For(a.RowCount) switch
    {
        8 => Schur<Lanes8>(a),
        4 => Schur<Lanes4>(a),
        2 => Schur<Lanes2>(a),
        _ => Schur<Lanes1>(a),
    };

    private static (Matrix<double> T, Matrix<double> V, Matrix<double> W)? Schur<TV>(Matrix<double> a) where TV : unmanaged, ILanes<TV>
    {
        int n = a.RowCount;
        var arena = new Arena(TV.Count);
        var schur = new RealSchur<TV>(arena, n);
        schur.T.CopyFrom(a);
        if (!schur.Factor(Balance.Moderate, CancellationToken.None))
            return null;
        Block v = arena.Matrix(n, n), wt = arena.Matrix(n, n);
        schur.Bases(v, wt);
        (Matrix<double>, Matrix<double>, Matrix<double>) form = (schur.T.ToMatrix(), v.ToMatrix(), wt.ToMatrix().Transpose());
        GC.KeepAlive(arena);
        return form;
    }

    private static Complex[] Of<TV>(Matrix<double> a) where TV : unmanaged, ILanes<TV>
    {
        var arena = new Arena(TV.Count);
        var schur = new RealSchur<TV>(arena, a.RowCount);
        schur.T.CopyFrom(a);
        bool converged = schur.Factor(Balance.Full, CancellationToken.None);
        var values = new Complex[a.RowCount];
        for (int k = 0; k < values.Length; k++)
            values[k] = converged ? schur.Eigenvalue(k) : Complex.NaN;
        GC.KeepAlive(arena);
        return values;
    }
}

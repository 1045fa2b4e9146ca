using System.Numerics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Sparse;

/// <summary>A large plant under a controller with the states xc, where <c>[u; dxc/dt] = F·[Cx; xc]</c>.</summary>
/// <remarks>It solves on the factors of the open loop, by the formula of Sherman, Morrison and Woodbury.</remarks>
/// <param name="open">The A and E of the plant.</param>
/// <param name="b">The columns of B.</param>
/// <param name="c">The rows of C.</param>
/// <param name="f">F.</param>
internal sealed class ClosedPencil(IPencil open, double[][] b, double[][] c, Matrix<double> f) : IPencil
{
    private readonly int _n = open.Size, _order = f.RowCount - b.Length;
    private readonly Dictionary<Complex, (SplitVector[] FromInputs, Matrix<Complex> Gain)> _loops = [];

    public int Size => _n + _order;

    public double Rate => open.Rate;

    /// <summary>u, and then dxc/dt.</summary>
    public double[] Feedback(double[] x)
    {
        double[] seen = [.. c.Select(row => Vectors.Dot(row, x.AsSpan(0, _n))), .. x.AsSpan(_n)];
        return [.. f.EnumerateRows().Select(row => Vectors.Dot(row.ToArray(), seen))];
    }

    public double[] TimesA(double[] x)
    {
        double[] feedback = Feedback(x), product = open.TimesA(x[.._n]);
        for (int i = 0; i < b.Length; i++)
            Vectors.AddScaled(product, feedback[i], b[i]);
        return [.. product, .. feedback.AsSpan(b.Length)];
    }

    public double[] TimesE(double[] x) => [.. open.TimesE(x[.._n]), .. x.AsSpan(_n)];

    public SplitVector Solve(Complex s, double[] rightSide, CancellationToken stop)
    {
        var (fromInputs, gain) = LoopAt(s, stop);
        SplitVector x = open.Solve(s, rightSide[.._n], stop);
        Complex[] own = Array.ConvertAll(rightSide[_n..], entry => -entry / s);
        Complex[] feedback = (gain * MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense([.. Outputs(x), .. own])).ToArray();
        for (int i = 0; i < b.Length; i++)
        {
            Vectors.AddScaled(x.Real, -feedback[i].Real, fromInputs[i].Real);
            if (fromInputs[i].Imaginary is not { } imaginary)
                continue;
            Vectors.AddScaled(x.Real, feedback[i].Imaginary, imaginary);
            Vectors.AddScaled(x.Imaginary, -feedback[i].Real, imaginary);
            Vectors.AddScaled(x.Imaginary, -feedback[i].Imaginary, fromInputs[i].Real);
        }
        Complex[] states = [.. own.Select((entry, i) => entry + feedback[b.Length + i] / s)];
        return new(
            [.. x.Real, .. Array.ConvertAll(states, entry => entry.Real)],
            x.Imaginary is null ? null : [.. x.Imaginary, .. Array.ConvertAll(states, entry => entry.Imaginary)]);
    }

    private Complex[] Outputs(SplitVector x) =>
        Array.ConvertAll(c, row => new Complex(Vectors.Dot(row, x.Real), x.Imaginary is null ? 0 : Vectors.Dot(row, x.Imaginary)));

    /// <summary><c>G = (A − sE)⁻¹B</c>, and <c>(I + FH)⁻¹F</c> for <c>H = diag(CG, −I/s)</c>.</summary>
    private (SplitVector[] FromInputs, Matrix<Complex> Gain) LoopAt(Complex s, CancellationToken stop)
    {
        if (_loops.TryGetValue(s, out var known))
            return known;
        foreach (Complex used in _loops.Keys.Where(other => other.Imaginary != 0))
            _loops.Remove(used);
        SplitVector[] fromInputs = Array.ConvertAll(b, column => open.Solve(s, column, stop));
        Matrix<Complex> gain = f.ToComplex(), response = Matrix<Complex>.Build.DenseOfColumnArrays(fromInputs.Select(Outputs));
        response = _order == 0 ? response : response.DiagonalStack(Matrix<Complex>.Build.DenseDiagonal(_order, -1 / s));
        return _loops[s] = (fromInputs, (Matrix<Complex>.Build.DenseIdentity(f.RowCount) + gain * response).Solve(gain));
    }
}

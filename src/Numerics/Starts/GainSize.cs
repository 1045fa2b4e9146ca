using Gainsmith.Numerics.Formulations;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Starts;

/// <summary>Measures and moves gains that have grown very large.</summary>
internal sealed class GainSize(GainSet gains, double[] units)
{
    /// <summary>The largest parameter, as a multiple of its typical size.</summary>
    public double Of(double[] z)
    {
        double size = 0;
        for (int i = 0; i < z.Length; i++)
            size = Math.Max(size, Math.Abs(z[i]) / units[i]);
        return size;
    }

    /// <summary>The allowed gain nearest to z with its large singular values multiplied by a factor.</summary>
    public double[] Stretched(double[] z, double factor)
    {
        double[] k = gains.ToGain(z);
        int q = gains.Outputs;
        var svd = Matrix<double>.Build.Dense(gains.Inputs, q, (i, j) => k[i * q + j] / gains.Units[i * q + j]).Svd();
        for (int r = 0; r < svd.S.Count && svd.S[r] > 0.05 * svd.S[0]; r++)
        {
            for (int at = 0; at < k.Length; at++)
                k[at] += (factor - 1) * svd.S[r] * svd.U.At(at / q, r) * svd.VT.At(r, at % q) * gains.Units[at];
        }
        return gains.Nearest(k);
    }
}

using System.Numerics;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Analysis;

/// <summary>
/// The diagonal of <c>S − I = M − I + F(sI − A)⁻¹BM</c>, where S is the sensitivity of a loop at the plant input.
/// It is stable, so unlike the loop gain it is smooth at every frequency.
/// </summary>
/// <remarks>On the Schur form A = VTW, each frequency takes one triangular solve.</remarks>
internal sealed class InputResponse
{
    private readonly Loop _loop;
    private readonly double[][] _t, _left, _right;
    private readonly double[] _real, _imaginary;

    private InputResponse(Loop loop, double[][] t, double[][] left, double[][] right)
    {
        (_loop, _t, _left, _right) = (loop, t, left, right);
        _real = new double[t.Length];
        _imaginary = new double[t.Length];
    }

    /// <summary>Null where A has no Schur form, as when it is not finite.</summary>
    public static InputResponse? Of(Loop loop) => Spectrum.Schur(loop.A) is var (t, v, w)
        ? new(loop, t.ToRowArrays(), Products.Multiply(loop.F, v).ToRowArrays(),
            Products.Multiply(w, loop.B * loop.M).ToColumnArrays())
        : null;

    /// <summary><c>Sᵢᵢ − 1</c> at a frequency in rad/s, which may be infinite.</summary>
    public Complex At(int input, double frequency)
    {
        double direct = _loop.M[input, input] - 1;
        if (double.IsInfinity(frequency))
            return direct;

        var s = _loop.SampleTime > 0 ? Complex.FromPolarCoordinates(1, frequency * _loop.SampleTime) : new Complex(0, frequency);
        double[] b = _right[input];
        for (int i = _t.Length - 1; i >= 0; i--)
        {
            var known = b[i] + Tail(_t[i], i + 1);
            if (i == 0 || _t[i][i - 1] == 0)
            {
                Store(i, known / (s - _t[i][i]));
                continue;
            }
            var above = b[i - 1] + Tail(_t[i - 1], i + 1);
            Complex first = s - _t[i - 1][i - 1], second = s - _t[i][i], determinant = (first * second) - (_t[i - 1][i] * _t[i][i - 1]);
            Store(i, ((first * known) + (_t[i][i - 1] * above)) / determinant);
            Store(i - 1, ((second * above) + (_t[i - 1][i] * known)) / determinant);
            i--;
        }
        return direct + Tail(_left[input], 0);
    }

    private void Store(int i, Complex value) => (_real[i], _imaginary[i]) = (value.Real, value.Imaginary);

    // The product of a row with the solution, from a column on.
    private Complex Tail(double[] row, int from)
    {
        Vector<double> reals = default, imaginaries = default;
        int j = from;
        for (; j <= row.Length - Vector<double>.Count; j += Vector<double>.Count)
        {
            var entries = new Vector<double>(row, j);
            reals += entries * new Vector<double>(_real, j);
            imaginaries += entries * new Vector<double>(_imaginary, j);
        }
        var sum = new Complex(Vector.Sum(reals), Vector.Sum(imaginaries));
        for (; j < row.Length; j++)
            sum += new Complex(row[j] * _real[j], row[j] * _imaginary[j]);
        return sum;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using static Gainsmith.Numerics.Dense.ComplexVectors;

namespace Gainsmith.Numerics.Systems;

/// <summary>B and C in the eigenvectors of a closed loop, in the order of its poles.</summary>
internal sealed class Modes(ClosedLoop loop, Plant plant)
{
    /// <summary>
    /// Poles that only a larger change of basis would separate are left coupled: rounding would swamp the result.
    /// </summary>
    private const double LargestShear = 1e9;

    private readonly int _n = plant.States, _m = plant.Inputs, _q = plant.Outputs;
    private readonly double[] _b = plant.B.ToRowMajorArray(), _ct = plant.C.ToColumnMajorArray();
    private readonly double[] _real = Square(plant), _v = Square(plant), _wt = Square(plant);
    private readonly double[] _thin = new double[plant.States * Math.Max(plant.Inputs, plant.Outputs)];
    private readonly Complex[] _t = new Complex[plant.States * plant.States], _poles = new Complex[plant.States];
    private readonly Complex[] _inputs = new Complex[plant.States * plant.Inputs],
        _outputs = new Complex[plant.States * plant.Outputs];

    public Span<Complex> Input(int mode) => _inputs.AsSpan(mode * _m, _m);

    public Span<Complex> Output(int mode) => _outputs.AsSpan(mode * _q, _q);

    /// <summary>Diagonalizes the loop at its last gain, by shears that first make its Schur form triangular.</summary>
    [MethodImpl(Compile.Hot)]
    public void Separate()
    {
        loop.CopySchurForm(_real, _v, _wt);
        loop.CopyPoles(_poles);
        Widen(_real, _t);
        Products.Multiply(_wt, true, _b, false, _thin, _n, _n, _m);
        Widen(_thin, _inputs);
        Products.Multiply(_v, true, _ct, false, _thin, _n, _n, _q);
        Widen(_thin, _outputs);
        for (int k = 0; k + 1 < _n; k++)
        {
            if (_real[(k + 1) * _n + k] != 0)
                Shear(k + 1, k, (_poles[k] - _real[k * _n + k]) / _real[k * _n + k + 1]);
        }
        for (int j = 1; j < _n; j++)
        {
            for (int i = j - 1; i >= 0; i--)
            {
                if (_t[i * _n + j] / (_poles[j] - _poles[i]) is var factor
                    && ComplexVectors.Square(factor) < LargestShear * LargestShear)
                    Shear(i, j, factor);
            }
        }
    }

    private static double[] Square(Plant plant) => new double[plant.States * plant.States];

    private static void Widen(double[] from, Complex[] to)
    {
        for (int at = 0; at < to.Length; at++)
            to[at] = from[at];
    }

    /// <summary>Adds a multiple of basis vector i to basis vector j.</summary>
    [MethodImpl(Compile.Hot)]
    private void Shear(int i, int j, Complex factor)
    {
        for (int row = 0; row <= i; row++)
            _t[row * _n + j] += factor * _t[row * _n + i];
        AddScaled(_t.AsSpan(i * _n + j, _n - j), -factor, _t.AsSpan(j * _n + j));
        AddScaled(Output(j), factor, Output(i));
        AddScaled(Input(i), -factor, Input(j));
    }
}

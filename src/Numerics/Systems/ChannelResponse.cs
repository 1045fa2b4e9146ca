using System.Runtime.Intrinsics;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Systems;

/// <summary>The frequency response of a channel in the closed loop, in the basis of that loop's Schur form.</summary>
/// <remarks>
/// It runs from w and an input v to z and y. Closing <c>v = Δy</c> around it changes the gain from K to K + Δ, so
/// <c>G(K + Δ) = G + G₁₂Δ(I − G₂₂Δ)⁻¹G₂₁</c>. A sampled loop is seen through <c>z = (1 + jω)/(1 − jω)</c>, so that every
/// frequency here runs from 0 to ∞.
/// </remarks>
internal sealed class ChannelResponse
{
    private readonly int _n;
    private readonly bool _sampled;
    private readonly ClosedLoop _loop;
    private readonly AlgebraicLoop? _algebra;
    private readonly FrequencyResponse _response;
    private readonly SingularValues _singular;

    // The open loop: B, [B₁ 0], [C₁; C], [D₁₂; D], [D₁₁ 0; D₂₁ 0] and D₂₁.
    private readonly double[] _b, _b1, _c, _du, _dw, _d21;
    private readonly double[] _v, _wt, _fromStates, _fromInputs, _closed;

    public ChannelResponse(ClosedLoop loop, Plant plant, Channel channel)
    {
        (_loop, _n, _sampled) = (loop, plant.States, plant.Sampled);
        (Performances, Disturbances, Inputs, Outputs) = (channel.C1.RowCount, channel.B1.ColumnCount, plant.Inputs,
            plant.Outputs);
        _algebra = plant.D is null ? null : new(plant.D);
        _response = new(_n, Height, Width);
        _singular = IsWide ? new(Disturbances, Performances, 1, Width) : new(Performances, Disturbances, Width, 1);
        (_b, _b1, _d21) = (plant.B.ToRowMajorArray(), channel.B1.Resize(_n, Width).ToRowMajorArray(),
            channel.D21.ToRowMajorArray());
        _c = channel.C1.Stack(plant.C).ToRowMajorArray();
        _du = (plant.D is { } d ? channel.D12.Stack(d) : channel.D12.Resize(Height, Inputs)).ToRowMajorArray();
        _dw = channel.D11.Stack(channel.D21).Resize(Height, Width).ToRowMajorArray();
        (_v, _wt, _closed) = (new double[_n * _n], new double[_n * _n], new double[_n * Math.Max(Height, Width)]);
        (_fromStates, _fromInputs, Poles) = (new double[Inputs * _n], new double[Inputs * Width], new Complex[_n]);
    }

    public int Performances { get; }

    public int Disturbances { get; }

    public int Inputs { get; }

    public int Outputs { get; }

    public int Height => Performances + Outputs;

    public int Width => Disturbances + Inputs;

    /// <summary>Whether G has more columns than rows, so that the singular vectors are those of its transpose.</summary>
    public bool IsWide => Disturbances > Performances;

    /// <summary>The poles, where a frequency ω stands at jω.</summary>
    public Complex[] Poles { get; }

    /// <summary>The whole response at the last frequencies, by rows.</summary>
    public ReadOnlySpan<Complex4> G => _response.G;

    /// <summary>The closed loop from w to z, in the time of the plant.</summary>
    public StateSpace System()
    {
        static Matrix<double> Part(double[] whole, int width, int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (i, j) => whole[i * width + j]);
        return new(
            Part(_response.T, _n, _n, _n), Part(_response.B, Width, _n, Disturbances),
            Part(_response.C, _n, Performances, _n), Part(_response.D, Width, Performances, Disturbances));
    }

    /// <summary>Closes the loop; false unless its growth rate is safely below the limit.</summary>
    public bool Close(ReadOnlySpan<double> k, double growthLimit)
    {
        if (_algebra?.Close(k) == false)
            return false;
        ReadOnlySpan<double> f = _algebra is null ? k : _algebra.F;
        _loop.Close(f);
        if (!(_loop.SafeGrowth < growthLimit))
            return false;
        _loop.CopySchurForm(_response.T, _v, _wt);
        _loop.CopyPoles(Poles);
        for (int i = 0; i < _n && _sampled; i++)
            Poles[i] = (Poles[i] - 1) / (Poles[i] + 1);

        // u = FCx + FD₂₁w + Lv, with L = (I − KD)⁻¹ and F = LK.
        (int m, int q, int w) = (Inputs, Outputs, Disturbances);
        Array.Clear(_fromStates);
        Array.Clear(_fromInputs);
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < q; j++)
            {
                Vectors.AddScaled(_fromStates.AsSpan(i * _n, _n), f[i * q + j], _c.AsSpan((Performances + j) * _n));
                Vectors.AddScaled(_fromInputs.AsSpan(i * Width, w), f[i * q + j], _d21.AsSpan(j * w));
            }
            for (int j = 0; j < m; j++)
                _fromInputs[i * Width + w + j] = _algebra?.L[i * m + j] ?? (i == j ? 1 : 0);
        }
        Products.Multiply(_wt, true, Sum(_b1, _b, _fromInputs, _closed, _n, Width), false, _response.B, _n, _n, Width);
        Products.Multiply(Sum(_c, _du, _fromStates, _closed, Height, _n), false, _v, false, _response.C, Height, _n, _n);
        Sum(_dw, _du, _fromInputs, _response.D, Height, Width);
        return true;
    }

    /// <summary>The largest singular value from w to z at four frequencies.</summary>
    public Vector256<double> Gains(Vector256<double> frequencies) => At(frequencies, Performances, Disturbances).Largest();

    /// <summary>Sets all of <see cref="G"/>, and returns the singular values from w to z.</summary>
    public SingularValues Whole(Vector256<double> frequencies) => At(frequencies, Height, Width);

    /// <summary>The distance from jω to the nearest pole, within which the response has no finer feature.</summary>
    public double Smoothness(double frequency)
    {
        double least = double.PositiveInfinity;
        foreach (Complex pole in Poles)
            least = double.MinNative(least, pole.Real * pole.Real + (pole.Imaginary - frequency) * (pole.Imaginary - frequency));
        return Math.Sqrt(least);
    }

    private SingularValues At(Vector256<double> frequencies, int rows, int columns)
    {
        _loop.Stop.ThrowIfCancellationRequested();
        Complex4 above = new(Vector256<double>.One, frequencies), below = new(Vector256<double>.One, -frequencies);
        _response.At(_sampled ? above * below.Reciprocal() : new(default, frequencies), rows, columns);
        _singular.Reduce(_response.G);
        return _singular;
    }

    /// <summary>The open loop's matrix plus the way through the inputs.</summary>
    private Span<double> Sum(double[] open, double[] left, double[] right, double[] result, int rows, int columns)
    {
        Span<double> sum = result.AsSpan(0, rows * columns);
        Products.Multiply(left, false, right, false, sum, rows, Inputs, columns);
        Vectors.AddScaled(sum, 1, open);
        return sum;
    }
}

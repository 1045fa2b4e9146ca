using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Numerics.Goals;

/// <summary>The H∞ norm of a channel of one model, times a weight. A limit weighs it by its inverse, so 1 is the edge.</summary>
internal sealed record PeakGoal(int Model, Channel Channel, double Weight);

/// <summary>The largest singular value at a frequency, and whether it has a maximum there between 0 and ∞.</summary>
internal readonly record struct Sample(double Frequency, double Gain, bool IsSummit = false);

/// <summary>The H∞ norm of a channel on a shared loop, with the frequencies at which it is nearly reached.</summary>
/// <remarks>
/// A sweep whose steps shrink near each pole finds the summits, and parabolas polish them. It also looks where earlier gains
/// had theirs. Only <see cref="Prove"/> is sure to miss none (Benner and Mitchell, 2018).
/// <see cref="PeakPiece"/> has the derivatives. One thread uses it.
/// </remarks>
internal sealed class Peak(ClosedLoop loop, Plant plant, PeakGoal goal, double growthLimit)
{
    /// <summary>A step of the sweep, as a share of the distance to the nearest pole.</summary>
    private const double Stride = 0.6;

    /// <summary>A summit below this share of the highest is left as the sweep saw it.</summary>
    public const double Relevant = 0.6;

    /// <summary>Above this share of the highest, ripples matter, so the sweep takes half steps.</summary>
    private const double High = 0.9;

    private const int MostKnown = 12;

    /// <summary>The share of the norm that a proof leaves open.</summary>
    private const double Resolution = 1e-9;

    private readonly List<double> _frequencies = new(128), _known = [];
    private readonly List<Sample> _coarse = new(128), _fine = new(128);
    private readonly double[] _gain = new double[plant.Inputs * plant.Outputs];
    private double _value = double.NaN;

    public ChannelResponse Response { get; } = new(loop, plant, goal.Channel);

    public double Weight => goal.Weight;

    /// <summary>The sweep at the last gain, by rising frequency. The first stands for 0, and the last for ∞.</summary>
    public List<Sample> Samples { get; } = new(128);

    /// <summary>The norm, unweighted; +∞ unless the growth rate is below the limit. The last gain costs nothing again.</summary>
    public double Value(ReadOnlySpan<double> k)
    {
        if (!double.IsNaN(_value) && k.SequenceEqual(_gain))
            return _value;
        _value = double.NaN;
        k.CopyTo(_gain);
        return _value = Response.Close(k, growthLimit) && Sweep() is >= 0 and var top ? top : double.PositiveInfinity;
    }

    /// <summary>The norm, by the Hamiltonian test.</summary>
    public double Prove(ReadOnlySpan<double> k)
    {
        for (int round = 0; Value(k) is > 0 and < double.PositiveInfinity and var level && round < 30; round++)
        {
            level *= 1 + Resolution;
            Sample highest = Sampled(LevelSet.Probes(Response.System(), plant.Sampled, level), []).MaxBy(sample => sample.Gain);
            if (!(highest.Gain > level))
                break;
            Remember(highest.Frequency);
            _value = double.NaN;
        }
        return Value(k);
    }

    /// <summary>Lets later sweeps see every summit that all but ties with the highest under k.</summary>
    public void FindTies(ReadOnlySpan<double> k)
    {
        double level = (1 - 1e-4) * Prove(k);
        if (!double.IsNormal(level))
            return;
        foreach (Sample sample in Sampled(LevelSet.Probes(Response.System(), plant.Sampled, level), [])
            .Where(sample => sample.Gain > level * (1 + 1e-6)))
            Remember(sample.Frequency);
        _value = double.NaN;
    }

    /// <summary>Forgets the summits of earlier gains, so that a start does not depend on earlier ones.</summary>
    public void Forget()
    {
        _known.Clear();
        _value = double.NaN;
    }

    [MethodImpl(Compile.Hot)]
    private double Sweep()
    {
        double fastest = 0;
        foreach (Complex pole in Response.Poles)
            fastest = Math.Max(fastest, Math.Abs(pole.Real) + Math.Abs(pole.Imaginary));
        _frequencies.Clear();
        _frequencies.Add(0);
        double frequency = Stride * Response.Smoothness(0);
        _frequencies.Add(frequency / 4);
        for (; frequency < 3 * fastest; frequency += Math.Max(Stride * Response.Smoothness(frequency), 1e-15 * frequency))
            _frequencies.Add(frequency);
        _frequencies.Add(frequency);
        _frequencies.Add(4 * frequency);
        _frequencies.Add(1e20 * frequency);
        double top = 0;
        foreach (Sample sample in Sampled(_frequencies, _coarse))
            top = Math.Max(top, sample.Gain);
        top = Math.Max(top, Refine(top));

        for (int i = 1; i < Samples.Count - 1; i++)
        {
            double gain = Samples[i].Gain;
            if (!(gain > Relevant * top && gain > Samples[i - 1].Gain * (1 + 1e-14) && gain * (1 + 1e-14) >= Samples[i + 1].Gain))
                continue;
            Samples[i] = Summit(Samples[i - 1], Samples[i], Samples[i + 1], top);
            top = Math.Max(top, Samples[i].Gain);
            if (Samples[i].Gain > High * top)
                Remember(Samples[i].Frequency);
        }
        return top;
    }

    /// <summary>Merges the coarse sweep with the known summits and the half steps, and returns the highest of those.</summary>
    [MethodImpl(Compile.Hot)]
    private double Refine(double top)
    {
        _frequencies.Clear();
        _frequencies.AddRange(_known);
        for (int i = 2; i < _coarse.Count - 1; i++)
        {
            if (Math.Max(_coarse[i - 1].Gain, _coarse[i].Gain) > High * top)
                _frequencies.Add((_coarse[i - 1].Frequency + _coarse[i].Frequency) / 2);
        }
        _frequencies.Sort();
        Sampled(_frequencies, _fine);
        Samples.Clear();
        int next = 0;
        foreach (Sample sample in _coarse)
        {
            for (; next < _fine.Count && _fine[next].Frequency < sample.Frequency; next++)
            {
                Samples.Add(_fine[next]);
                top = Math.Max(top, _fine[next].Gain);
            }
            Samples.Add(sample);
        }
        return top;
    }

    /// <summary>Notes a summit, in place of one that was near it, or else of the oldest.</summary>
    private void Remember(double frequency)
    {
        double near = 0.15 * Response.Smoothness(frequency);
        for (int i = _known.Count - 1; i >= 0; i--)
        {
            if (Math.Abs(_known[i] - frequency) < near || (i == 0 && _known.Count == MostKnown))
                _known.RemoveAt(i);
        }
        _known.Add(frequency);
    }

    private List<Sample> Sampled(List<double> frequencies, List<Sample> samples)
    {
        samples.Clear();
        for (int first = 0, last = frequencies.Count - 1; first <= last; first += Complex4.Count)
        {
            double At(int lane) => frequencies[Math.Min(first + lane, last)];
            Vector256<double> gains = Response.Gains(Vector256.Create(At(0), At(1), At(2), At(3)));
            for (int lane = 0; lane < Complex4.Count && first + lane <= last; lane++)
                samples.Add(new(At(lane), gains[lane]));
        }
        return samples;
    }

    /// <summary>
    /// Narrows a bracket around its maximum. Each round tries the vertex of a parabola through 1/σ², which is exact for a
    /// resonance, a point on each side of it, and the middle of the longer half.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    private Sample Summit(Sample left, Sample middle, Sample right, double top)
    {
        right = right with { Frequency = Math.Min(right.Frequency, 1e3 * middle.Frequency) };
        double width = right.Frequency - left.Frequency;
        for (int round = 0; round < 40; round++)
        {
            double Rise(Sample side) => middle.Gain / side.Gain * (middle.Gain / side.Gain) - 1;
            (double before, double after) = (middle.Frequency - left.Frequency, right.Frequency - middle.Frequency);
            (double falling, double rising) = (Rise(left) / before, Rise(right) / after);
            double bend = (falling + rising) / (before + after), shift = (falling / bend - before) / 2;
            shift = double.IsFinite(shift) ? shift : 0;

            // A parabola over a bracket of this length errs by about the square of it.
            double doubt = Math.Abs(shift) + (before + after) * (before + after) / width;
            if (!(bend * doubt * doubt > 1e-13 + 1e-3 * Math.Max(1 - middle.Gain / top, 0)) || Rise(left) + Rise(right) < 1e-13)
                break;
            double vertex = middle.Frequency + shift;
            double side = Math.Max(Math.Abs(shift) / (round == 0 ? 4 : 16), 1e-2 * Math.Min(before, after));
            Vector256<double> points = Vector256.Create(
                vertex, vertex - side, vertex + side, middle.Frequency + (after > before ? after : -before) / 2);
            Vector256<double> gains = Response.Gains(points);
            for (int lane = 0; lane < Complex4.Count; lane++)
            {
                Sample next = new(points[lane], gains[lane]);
                if (next.Frequency <= left.Frequency || next.Frequency >= right.Frequency || next.Frequency == middle.Frequency)
                    continue;
                (middle, next) = next.Gain > middle.Gain ? (next, middle) : (middle, next);
                (left, right) = next.Frequency < middle.Frequency ? (next, right) : (left, next);
            }
        }
        return middle with { IsSummit = true };
    }
}

namespace Gainsmith.Numerics.Analysis;

/// <summary>A smooth stretch of one signal: exact at its times, and between them the cubic through the nearest four.</summary>
/// <param name="Times">At least four, rising.</param>
/// <param name="Values">The signal at each.</param>
/// <param name="SampleTime">Where it is above 0, only its multiples count as times.</param>
internal sealed record Trace(double[] Times, double[] Values, double SampleTime)
{
    /// <summary>A crest between two times stands less than this factor above the higher of them.</summary>
    private const double Hidden = 1.02;

    /// <summary>A crest that stands out from its neighbours by less than this share is not worth a search.</summary>
    private const double Flat = 1e-9;

    /// <summary>The largest value of <c>sign·(signal − level)</c> from a time on, and when it occurs.</summary>
    public (double Height, double Time) Highest(double sign, double level, double from = 0)
    {
        (double Height, double Time) best = (double.NegativeInfinity, from);
        for (int k = 0; k < Times.Length; k++)
        {
            double height = sign * (Values[k] - level);
            if (Times[k] >= from && height * Hidden > best.Height && Crest(k, sign, level) is var crest && crest.Height > best.Height)
                best = crest;
        }
        return best;
    }

    /// <summary>The time from which the signal stays within a band about a level; 0 where it never leaves that.</summary>
    public double Settles(double level, double band)
    {
        for (int k = Times.Length - 1; k >= 0; k--)
        {
            double sign = Values[k] < level ? -1 : 1;
            if (sign * (Values[k] - level) * Hidden <= band || Crest(k, sign, level) is var crest && crest.Height <= band)
                continue;
            double outside = Math.Max(crest.Time, Times[k]), inside = Times[Math.Min(k + 1, Times.Length - 1)];
            for (int i = 0; i < 50; i++)
            {
                double middle = (outside + inside) / 2;
                (outside, inside) = sign * (At(k, middle) - level) > band ? (middle, inside) : (outside, middle);
            }
            return SampleTime > 0 ? SampleTime * Math.Ceiling((inside / SampleTime) - 1e-9) : inside;
        }
        return 0;
    }

    /// <summary>The top of the crest about a time, or the value there if a neighbour is higher.</summary>
    private (double Height, double Time) Crest(int k, double sign, double level)
    {
        int before = Math.Max(k - 1, 0), after = Math.Min(k + 1, Times.Length - 1);
        (double Height, double Time) best = (sign * (Values[k] - level), Times[k]);
        double rise = sign * (Values[k] - Values[before]), fall = sign * (Values[k] - Values[after]);
        if (rise < 0 || fall < 0 || rise + fall <= Flat * Math.Abs(best.Height))
            return best;

        double low = Times[before], high = Times[after];
        for (int i = 0; i < 30; i++)
        {
            double third = (high - low) / 3;
            (low, high) = sign * At(k, low + third) < sign * At(k, high - third) ? (low + third, high) : (low, high - third);
        }
        double time = SampleTime > 0 ? SampleTime * Math.Round(low / SampleTime) : low, height = sign * (At(k, time) - level);
        return height > best.Height ? (height, time) : best;
    }

    // Lagrange's formula, for a time beside the k-th.
    private double At(int k, double time)
    {
        int first = Math.Clamp(time < Times[k] ? k - 2 : k - 1, 0, Times.Length - 4);
        double sum = 0;
        for (int i = first; i < first + 4; i++)
        {
            double term = Values[i];
            for (int j = first; j < first + 4; j++)
                term *= j == i ? 1 : (time - Times[j]) / (Times[i] - Times[j]);
            sum += term;
        }
        return sum;
    }
}

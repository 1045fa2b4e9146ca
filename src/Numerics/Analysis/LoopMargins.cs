using System.Numerics;

namespace Gainsmith.Numerics.Analysis;

/// <summary>A margin, and the frequency in rad/s at which the loop would oscillate there.</summary>
internal sealed record Margin(double Value, double Frequency);

/// <summary>The margins of one plant input, with the other loops closed. A margin that is null has no limit.</summary>
/// <param name="Increase">The factor above 1 on this input at which the loop becomes unstable.</param>
/// <param name="Decrease">The factor between 0 and 1 at which it does.</param>
/// <param name="Phase">The least shift of phase, in degrees, at which it does.</param>
/// <param name="LoopGain">L, in the convention in which the return difference is 1 + L, by frequency.</param>
internal sealed record LoopMargins(Margin? Increase, Margin? Decrease, Margin? Phase, IReadOnlyList<(double Frequency, Complex Value)> LoopGain)
{
    private const int PointsPerDecade = 30;
    private const double Decades = 3;
    private const double LightDamping = 0.2;

    // A factor beyond this, or its inverse, is rounding in a response that has no crossing.
    private const double Unlimited = 1e7;

    /// <summary>The margins of the first inputs of a stable loop; none where it cannot be factored.</summary>
    public static IReadOnlyList<LoopMargins> Of(Loop loop, int inputs)
    {
        if (InputResponse.Of(loop) is not { } response)
            return [];
        double[] grid = Frequencies(loop);
        return [.. Enumerable.Range(0, inputs).Select(input => Of(frequency => response.At(input, frequency), grid))];
    }

    // With T = S − 1 = −L/(1 + L): a factor g gives 1 + gL = 0 where g = 1 + 1/T is real, and |L| = 1 where Re T = −1/2.
    private static LoopMargins Of(Func<double, Complex> t, double[] grid)
    {
        Complex[] values = Array.ConvertAll(grid, frequency => t(frequency));
        List<Margin> factors =
        [
            .. from frequency in Crossings(t, grid, values, value => value.Imaginary).Append(grid[0]).Append(grid[^1])
               select new Margin(1 + (1 / t(frequency).Real), frequency),
        ];
        var phases = from frequency in Crossings(t, grid, values, value => value.Real + 0.5)
                     select new Margin(double.RadiansToDegrees(Math.Abs((-LoopGainOf(t(frequency))).Phase)), frequency);
        return new(
            Least(factors.Where(factor => factor.Value is > 1 and < Unlimited), factor => factor.Value),
            Least(factors.Where(factor => factor.Value is < 1 and > 1 / Unlimited), factor => -factor.Value),
            Least(phases, phase => phase.Value),
            [.. grid.Zip(values.Select(LoopGainOf))]);
    }

    private static Complex LoopGainOf(Complex t) => -t / (1 + t);

    private static Margin? Least(IEnumerable<Margin> margins, Func<Margin, double> key) => margins.OrderBy(key).FirstOrDefault();

    private static IEnumerable<double> Crossings(Func<double, Complex> t, double[] grid, Complex[] values, Func<Complex, double> part)
    {
        // Between 0 or ∞ and the grid the response is as good as constant.
        for (int i = 2; i < grid.Length && double.IsFinite(grid[i]); i++)
        {
            bool rises = part(values[i - 1]) < 0;
            if (rises == part(values[i]) < 0)
                continue;
            double low = grid[i - 1], high = grid[i];
            while (high - low > 1e-10 * high)
            {
                double middle = (low + high) / 2;
                (low, high) = rises == part(t(middle)) < 0 ? (middle, high) : (low, middle);
            }
            yield return (low + high) / 2;
        }
    }

    // From 0 to ∞ or the Nyquist frequency. Only a lightly damped pole makes a narrow feature, so each gets points across its width.
    private static double[] Frequencies(Loop loop)
    {
        double top = loop.SampleTime > 0 ? Math.PI / loop.SampleTime : double.PositiveInfinity;
        List<Complex> poles = [.. loop.ContinuousPoles.Where(pole => pole.Imaginary >= 0 && pole.Magnitude > 0)];
        double last = loop.SampleTime > 0 ? Math.Log10(top) : Math.Log10(poles.Select(pole => pole.Magnitude).DefaultIfEmpty(1).Max()) + Decades;
        double first = Math.Max(last - 24, Math.Log10(poles.Select(pole => pole.Magnitude).Append(Math.Pow(10, last)).Min()) - Decades);
        int count = (int)((last - first) * PointsPerDecade);
        double[] widths = [-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8];
        var resonances = from pole in poles
                         where Math.Abs(pole.Real) < LightDamping * pole.Imaginary
                         from width in widths
                         select pole.Imaginary + (width * pole.Real);
        var spread = Enumerable.Range(0, count).Select(i => Math.Pow(10, first + ((last - first) * i / count)));
        return [0, .. spread.Concat(resonances).Where(frequency => frequency > 0 && frequency < top).Order(), top];
    }
}

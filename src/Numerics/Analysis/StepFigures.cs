namespace Gainsmith.Numerics.Analysis;

/// <summary>The figures of one step response. The first five are those of one output.</summary>
/// <param name="Output">The output of the setpoint, or the regulated one that a load moves the most.</param>
/// <param name="Overshoot">How far it passes its final value, as a share of the way that it has to go.</param>
/// <param name="SettlingTime">From when it stays within <see cref="Band"/> of that way from its final value.</param>
/// <param name="Peak">Its largest size.</param>
/// <param name="Final">Its final value.</param>
/// <param name="PeakOutputs">The largest size of each output.</param>
/// <param name="PeakInputs">The largest size of each output of the controller.</param>
internal sealed record StepFigures(
    int Output, double Overshoot, double SettlingTime, double Peak, double Final, double[] PeakOutputs, double[] PeakInputs)
{
    public const double Band = 0.02;

    /// <summary>A share of a response that is rounding.</summary>
    private const double Rounding = 1e-9;

    /// <param name="response">The response of a stable loop.</param>
    /// <param name="finals">The final value of each output.</param>
    /// <param name="regulated">The outputs whose deviation under a load matters.</param>
    public static StepFigures Of(StepResponse response, double[] finals, int[] regulated)
    {
        double[] peaks = Array.ConvertAll(response.Outputs, PeakOf);
        bool setpoint = response.Step.Kind == StepKind.Setpoint;
        int output = setpoint ? response.Step.Signal : regulated.MaxBy(i => peaks[i]);
        Trace[] y = response.Outputs[output];
        double final = Math.Abs(finals[output]) > Rounding * peaks[output] ? finals[output] : 0;

        // The way to go is the step of a setpoint. Under a load it starts where the output is farthest from its final value.
        var (way, start) = setpoint ? (final, 0) : Farthest(y, final);
        double size = Math.Abs(way), beyond = y.Max(trace => trace.Highest(way < 0 ? -1 : 1, final, start).Height);
        return new(
            output,
            Overshoot: size > 0 && beyond > Rounding * size ? beyond / size : 0,
            SettlingTime: size > 0 ? y.Max(trace => trace.Settles(final, Band * size)) : 0,
            peaks[output], final, peaks, Array.ConvertAll(response.Inputs, PeakOf));
    }

    private static double PeakOf(Trace[] signal) => Math.Abs(Farthest(signal, 0).Way);

    /// <summary>The level less the signal where they differ the most, and the time of that.</summary>
    private static (double Way, double Time) Farthest(Trace[] signal, double level)
    {
        (double Way, double Time) farthest = (0, 0);
        foreach (Trace trace in signal)
        {
            for (int sign = -1; sign <= 1; sign += 2)
            {
                if (trace.Highest(sign, level) is var (height, time) && height > Math.Abs(farthest.Way))
                    farthest = (-sign * height, time);
            }
        }
        return farthest;
    }
}

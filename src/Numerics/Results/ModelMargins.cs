using System.Runtime.Intrinsics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Results;

/// <summary>The margins of one input, with the other loops closed.</summary>
/// <param name="Classical">Those in gain alone and in phase alone.</param>
/// <param name="Disk">The balanced disk margin α, which holds for both at once.</param>
internal sealed record InputMargins(LoopMargins Classical, double Disk)
{
    public double DiskGain => Robustness.GainOfDisk(Disk);

    public double DiskPhase => Robustness.PhaseOfDisk(Disk);
}

/// <summary>How robust the loop of one model is under a stable gain. Reports and <c>check</c> both show this.</summary>
/// <param name="Name">The name of the model.</param>
/// <param name="Inputs">The margins of its first inputs.</param>
/// <param name="PeakSensitivity">Ms; null where there are too many outputs.</param>
/// <param name="Sensitivity">The largest singular value of S at the outputs, by frequency in rad/s.</param>
internal sealed record ModelMargins(
    string Name, InputMargins[] Inputs, double? PeakSensitivity, IReadOnlyList<(double Frequency, double Gain)> Sensitivity)
{
    public const int MostSignals = 64;

    /// <summary>
    /// Beyond this many states, a figure that no limit rests on is that of the sweep alone: a proof would take long.
    /// </summary>
    private const int LargestProved = 200;

    /// <param name="problem">The problem.</param>
    /// <param name="model">The place of the model.</param>
    /// <param name="loop">Its loop under the gain.</param>
    /// <param name="gain">The user's K.</param>
    public static ModelMargins Of(CompiledProblem problem, int model, Loop loop, Matrix<double> gain)
    {
        (Plant plant, Channels channels) = (problem.Formulation.Plants[model], problem.Channels[model]);
        double[] k = CompiledProblem.FromUser(problem.Problem, gain);
        var closed = ClosedLoop.Of(plant);
        Peak PeakOf(Channel channel) => new(closed, plant, new(model, channel, 1), growthLimit: 0);
        double Norm(Peak peak) => plant.States <= LargestProved || problem.Formulation.HasPeaks ? peak.Prove(k) : peak.Value(k);

        InputMargins[] inputs = [.. LoopMargins.Of(loop, Math.Min(channels.Inputs, MostSignals))
            .Select((classical, input) => new InputMargins(classical, 1 / Norm(PeakOf(channels.Margin(input)))))];
        if (inputs.Length == 0 || (loop.Plant.Outputs > MostSignals && problem.Problem.MaxSensitivity is null))
            return new(plant.Name, inputs, null, []);
        Peak sensitivity = PeakOf(channels.Sensitivity());
        double ms = Norm(sensitivity);
        return new(plant.Name, inputs, ms, double.IsFinite(ms)
            ? Curve(sensitivity, inputs[0].Classical, problem.SampleTime) : []);
    }

    /// <summary>At the frequencies of a loop gain, and at the summits.</summary>
    private static (double, double)[] Curve(Peak peak, LoopMargins grid, double step)
    {
        double Warped(double frequency) => step > 0 ? Math.Tan(frequency * step / 2) : frequency;
        double Unwarped(double frequency) => step > 0 ? 2 * Math.Atan(frequency) / step : frequency;
        IEnumerable<(double, double)> Of(double[] four) => four.Zip(
            Enumerable.Repeat(peak.Response.Gains(Vector256.Create([.. four.Select(Warped), 0, 0, 0])), 4)
                .Select((gains, lane) => gains[lane]));

        IEnumerable<double> summits = peak.Samples.Where(sample => sample.IsSummit).Select(sample => Unwarped(sample.Frequency));
        return [.. grid.LoopGain.Select(point => point.Frequency).Concat(summits).Where(double.IsNormal).Order().Chunk(4)
            .SelectMany(Of)];
    }
}

using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Analysis;

internal enum StepKind
{
    Setpoint,
    Load,
}

/// <summary>A step of 1 in the setpoint of an output, or in the load on an input, counted from 0.</summary>
internal sealed record UnitStep(StepKind Kind, int Signal);

/// <summary>What a loop at rest does after a step.</summary>
/// <param name="Step">The step.</param>
/// <param name="Outputs">Each y, as its smooth stretches in order.</param>
/// <param name="Inputs">Each output of the controller, likewise. It does not include the load.</param>
internal sealed record StepResponse(UnitStep Step, Trace[][] Outputs, Trace[][] Inputs)
{
    /// <summary>A decay this much slower than the fastest pole is lost in rounding.</summary>
    private const double Slowest = 1e-13;

    /// <summary>The time constants for which a response is followed, and two more for each state, as poles may repeat.</summary>
    private const double TimeConstants = 25;

    /// <summary>Null where the loop is not stable.</summary>
    public StepFigures? Figures { get; init; }

    /// <summary>The response to each step; none where the loop has no solution.</summary>
    /// <param name="loop">The loop.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="setpoints">The output of each setpoint.</param>
    /// <param name="deadTime">The time before anything reaches y, where the plant only approximates that; else 0.</param>
    public static StepResponse[] Of(Loop loop, UnitStep[] steps, int[] setpoints, double deadTime)
    {
        if (steps.Length == 0 || !Array.TrueForAll(loop.Poles, Complex.IsFinite))
            return [];
        int[] columns = Array.ConvertAll(
            steps, step => step.Kind == StepKind.Load ? step.Signal : loop.Plant.Inputs + Array.IndexOf(setpoints, step.Signal));
        Matrix<double> chosen = Matrix<double>.Build.Dense(
            loop.Plant.Inputs + setpoints.Length, steps.Length, (i, j) => i == columns[j] ? 1 : 0);
        StateSpace Chosen(StateSpace all) => all with { B = StateSpace.Times(all.B, chosen), D = StateSpace.Times(all.D, chosen) };

        Complex[] poles = [.. loop.ContinuousPoles];
        double nyquist = loop.SampleTime > 0 ? Math.PI / loop.SampleTime : 0;
        double floor = Slowest * poles.Select(pole => pole.Magnitude).Append(nyquist).Append(1e-80).Max();
        double rate = -poles.Select(pole => pole.Real).DefaultIfEmpty(double.NegativeInfinity).Max();
        double duration = (TimeConstants + (rate > floor ? 2 * loop.States : 0)) / Math.Max(Math.Abs(rate), floor);

        // A stable loop is followed as x − x(∞), which starts at A⁻¹B and dies out, so rounding cannot shift where it ends.
        StateSpace system = Chosen(loop.Driven());
        Matrix<double> rates = loop.SampleTime > 0 ? loop.A - Matrix<double>.Build.DenseIdentity(loop.States) : loop.A;
        Matrix<double>? start = rate > floor ? LinearSystem.Solve(rates, system.B) : null;
        if (start is not null)
            system = system with { B = 0 * system.B, D = system.D - StateSpace.Times(system.C, start) };
        List<Trace[][]> stretches =
        [
            new StepSimulation(poles, loop.SampleTime)
                .Run(system, start ?? 0 * system.B, deadTime, deadTime + duration + (loop.States * loop.SampleTime)),
        ];

        // An approximant wiggles before its dead time has passed, whereas the true loop is open until then.
        if (deadTime > 0 && Chosen(loop.DrivenOpen()) is var open)
        {
            var alone = new StepSimulation(open.States > 0 ? Spectrum.Of(open.A) : [], 0);
            stretches.Insert(0, alone.Run(open, Matrix<double>.Build.Dense(open.States, steps.Length), 0, deadTime));
        }

        int q = loop.Plant.Outputs;
        int[] regulated = setpoints.Length > 0 ? setpoints : [.. Enumerable.Range(0, q)];
        StepResponse ResponseTo(UnitStep step, int j)
        {
            Trace[][] signals =
                [.. Enumerable.Range(0, system.D.RowCount).Select(i => stretches.ConvertAll(part => part[j][i]).ToArray())];
            var response = new StepResponse(step, signals[..q], signals[q..]);
            return start is null
                ? response
                : response with { Figures = StepFigures.Of(response, system.D.Column(j).ToArray(), regulated) };
        }
        return [.. steps.Select(ResponseTo)];
    }
}

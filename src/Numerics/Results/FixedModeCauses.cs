using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.Wording;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Results;

/// <summary>The causes of a fixed pole that call for something simpler than another actuator or sensor. Each ends a sentence about it.</summary>
internal static class FixedModeCauses
{
    private const double Same = 1e-6;

    /// <summary>The pole belongs to one state that the problem does not need.</summary>
    public static string? IdleState(CompiledProblem problem, FixedMode mode)
    {
        Plant plant = problem.Formulation.Plants[mode.Model];
        Model model = Keys.ModelsOf(problem.Problem).ElementAt(mode.Model);
        static bool IsZeroBut(Vector<double> line, int kept) => line.EnumerateIndexed().All(entry => entry.Item1 == kept || entry.Item2 == 0);
        for (int i = 0; i < Sizes.Of(model).States; i++)
        {
            if ((plant.A.At(i, i) - mode.Pole).Magnitude > Same * mode.Pole.Magnitude || plant.Q.At(i, i) != 0 || !IsZeroBut(plant.A.Column(i), i))
                continue;
            int[] sensors = [.. Enumerable.Range(0, plant.Outputs).Where(row => plant.C.At(row, i) != 0)];
            bool isCause = mode.Cause switch
            {
                ModeCause.Uncontrollable => IsZeroBut(plant.A.Row(i), i) && IsZeroBut(plant.B.Row(i), -1),
                ModeCause.Unobservable => sensors.Length == 0,
                _ => false,
            };
            if (!isCause || !sensors.All(row => IsZeroBut(plant.C.Row(row), i)))
                continue;
            string name = model.States is null ? "" : $" ({SignalNames.Of(model.States, 'x', i)})";
            return $"is that of state {i + 1}{name}, which no {(mode.Cause == ModeCause.Uncontrollable ? "input reaches" : "output sees")}. "
                + "That state has no weight and affects nothing else, so drop it from the model";
        }
        return null;
    }

    /// <summary>A hold has folded two poles of the continuous plant onto one (Kalman, Ho and Narendra, 1963).</summary>
    public static string? FoldingStep(CompiledProblem problem, FixedMode mode, CancellationToken stop)
    {
        double step = problem.SampleTime;
        if (step == problem.Problem.SampleTime || mode.Cause == ModeCause.Structure || Continuous(problem) is not { } continuous)
            return null;
        double[] frequencies =
        [
            .. from pole in Spectrum.Of(continuous.Plants[mode.Model].A)
               let sampled = Complex.Exp(pole * step)
               where Math.Min((sampled - mode.Pole).Magnitude, (Complex.Conjugate(sampled) - mode.Pole).Magnitude) <= Same * mode.Pole.Magnitude
               select Math.Abs(pole.Imaginary),
        ];
        double fastest = frequencies.DefaultIfEmpty().Max(), halves = fastest * step / Math.PI;
        if (halves < 1 - Same || new SearchWorker(continuous, new()).FindFixedMode(orNearly: false, stop) is { Cause: not ModeCause.Structure })
            return null;

        string relation = Math.Abs(halves - 1) < Same ? "is half a period of"
            : Math.Abs(halves - Math.Round(halves)) < Same ? $"is {Number(Math.Round(halves))} half periods of"
            : "folds another mode onto";
        string property = mode.Cause == ModeCause.Uncontrollable ? "controllable" : "observable";
        return $"is un{property} only under the hold: in the continuous plant it is {property}, but the step of {Number(step)} s {relation} "
            + $"its oscillation at {Number(fastest)} rad/s. Change the step, best to less than {Number(Math.PI / fastest / 4)} s";
    }

    private static Formulation? Continuous(CompiledProblem problem)
    {
        try
        {
            return Compiler.Compile(problem.Problem).Formulation;
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }
}

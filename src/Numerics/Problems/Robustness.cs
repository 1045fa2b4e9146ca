using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Rewrites the H∞ norm and the limits of a problem as a pole region and peaks.</summary>
internal static class Robustness
{
    /// <summary>Real poles leave a barrier no room, so a damping of 1 gives way by half of what a limit may.</summary>
    private const double HighestDamping = 1 - 5e-7;

    /// <summary>Whether the peak from w to z counts.</summary>
    public static bool WeighsPeak(Problem problem) => problem.Norm == Norm.Hinf || problem.MaxHinf is not null;

    /// <summary>The disk margin α that allows a gain within <c>(2 ± α)/(2 ∓ α)</c>, in dB.</summary>
    public static double DiskOfGain(double decibels) => 2 * Math.Tanh(decibels * Math.Log(10) / 40);

    public static double GainOfDisk(double disk) => disk < 2 ? Math.Atanh(disk / 2) * 40 / Math.Log(10) : double.PositiveInfinity;

    /// <summary>The disk margin α that allows a phase within <c>±2 atan(α/2)</c>, in degrees.</summary>
    public static double DiskOfPhase(double degrees) => 2 * Math.Tan(double.DegreesToRadians(degrees) / 2);

    public static double PhaseOfDisk(double disk) => double.RadiansToDegrees(2 * Math.Atan(disk / 2));

    /// <summary>The disk margin that both margins of a problem need; 0 without them.</summary>
    public static double Disk(Problem problem) =>
        Math.Max(DiskOfGain(problem.MinGainMargin ?? 0), DiskOfPhase(problem.MinPhaseMargin ?? 0));

    /// <exception cref="InvalidProblemException">A limit is out of range, or contradicts another.</exception>
    public static void Validate(Problem problem)
    {
        if (problem.Norm is { } norm && !Enum.IsDefined(norm))
            throw OfKey("norm", "must be h2 or hinf.");
        Array.ForEach(LimitKeys.All, key => LimitKeys.RequireRange(key, problem));
        if (problem.MaxFrequency is { } size && size <= problem.MinDecayRate)
            throw OfKey("maxFrequency",
                $"is {Number(size)}, which leaves no room for poles that decay at minDecayRate = {Number(problem.MinDecayRate)}.");
    }

    /// <exception cref="InvalidProblemException">The norm or a limit means nothing for this model.</exception>
    public static void RequireFit(Problem problem, Model model, bool sampled)
    {
        if (problem.Norm == Norm.Hinf && model.HasStep)
            throw OfKey(model.LoadStep is null ? "setpointStep" : "loadStep",
                "adds the energy of a transient, which belongs to norm h2. Leave out the step, or the norm.");
        if (!sampled && model.Delay is not null && (problem.MinDamping ?? problem.MaxFrequency) is not null)
        {
            throw OfKey(problem.MinDamping is null ? "maxFrequency" : "minDamping",
                "cannot stand beside a continuous delay, since it would measure the poles of its approximation. Use maxSensitivity, or a sample time.");
        }
    }

    /// <param name="problem">The problem.</param>
    /// <param name="time">The sample time, or 1 in continuous time.</param>
    public static PoleRegion Region(Problem problem, double time) => new(
        -problem.MinDecayRate * time, Math.Min(problem.MinDamping ?? 0, HighestDamping),
        problem.MaxFrequency * time ?? double.PositiveInfinity);

    /// <exception cref="InvalidProblemException">No w enters a model whose peak is limited.</exception>
    public static PeakGoal[] Limits(Problem problem, Channels[] models)
    {
        if (problem.MaxHinf is not null && !Array.TrueForAll(models, model => model.IsDisturbed))
            throw OfKey("maxHinf",
                "limits the way from w to z, but only steps disturb this plant. Give B1, X0 or noise, or use maxSensitivity.");
        IEnumerable<PeakGoal> Of(Channels channels, int model)
        {
            if (problem.MaxHinf is { } norm)
                yield return new(model, channels.Performance(), 1 / norm);
            if (problem.MaxSensitivity is { } peak)
                yield return new(model, channels.Sensitivity(), 1 / peak);
            for (int input = 0; input < channels.Inputs && Disk(problem) > 0; input++)
                yield return new(model, channels.Margin(input), Disk(problem));
        }

        return [.. models.SelectMany(Of)];
    }

    /// <summary>The plant with w as an input of its own, which a hold then keeps constant over each step.</summary>
    public static Plant WithHeldDisturbance(Plant plant)
    {
        if (plant.Direct is not null || Dense.Definiteness.Root(plant.X0) is not { ColumnCount: > 0 and var w } b1)
            return plant;
        Matrix<double> Zeros(int rows) => Matrix<double>.Build.Dense(rows, w);
        return plant with { Direct = new(b1, Zeros(plant.Outputs), Zeros(plant.States), Zeros(plant.Inputs), Zeros(w)) };
    }
}

using System.Numerics;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>The figures of one stable gain that a limit can bound, each the worst of all models. Every peak is proved.</summary>
/// <param name="problem">The problem.</param>
/// <param name="k">The gain, by rows and for positive feedback.</param>
/// <param name="poles">The poles of each model under it.</param>
internal sealed class LimitCheck(CompiledProblem problem, double[] k, Complex[][] poles)
{
    /// <summary>The share of a limit within which it counts as reached.</summary>
    private const double Reached = 1e-5;

    private readonly ClosedLoop?[] _loops = new ClosedLoop?[problem.Channels.Length];
    private double? _disk;

    /// <summary>The share by which a limit may be missed.</summary>
    private double Tolerance => problem.DelayNote is null ? 1e-6 : DelayCheck.LimitTolerance;

    private IEnumerable<Complex> Poles => poles.SelectMany(model => model)
        .Select(pole => PoleRegion.Continuous(pole, problem.SampleTime > 0) / (problem.SampleTime > 0 ? problem.SampleTime : 1));

    /// <summary>The limits that the problem has, with their values.</summary>
    public LimitValue[] Limits(LimitKey[]? among = null) =>
    [
        .. from key in among ?? LimitKeys.All
           where key.IsGiven(problem.Problem)
           let limit = new LimitValue(key.Name, key.Get(problem.Problem)!.Value, ValueOf(key), false)
           select limit with { Active = Excess(limit) > -Math.Max(Reached, Tolerance) && Excess(limit) <= Tolerance },
    ];

    public double ValueOf(LimitKey key) =>
        key == LimitKeys.DecayRate ? Poles.Min(s => -s.Real)
        : key == LimitKeys.Damping ? Poles.Min(s => -s.Real / s.Magnitude)
        : key == LimitKeys.Frequency ? Poles.Max(s => s.Magnitude)
        : key == LimitKeys.Hinf ? Largest(channels => [channels.Performance()])
        : key == LimitKeys.Sensitivity ? Largest(channels => [channels.Sensitivity()])
        : key == LimitKeys.GainMargin ? Robustness.GainOfDisk(Disk())
        : Robustness.PhaseOfDisk(Disk());

    /// <summary>
    /// Where poles merge at their limit, a barrier keeps them up to a percent short of it. The nearest such limit is
    /// then active too.
    /// </summary>
    public static IReadOnlyList<LimitValue>? AtWall(IReadOnlyList<LimitValue>? limits)
    {
        LimitValue? nearest = limits?.Where(limit => LimitKeys.OfPoles.Any(key => key.Name == limit.Name)).MaxBy(Excess);
        return nearest is null || IsBroken(nearest) || Excess(nearest) < -0.01 ? limits
            : [.. limits!.Select(limit => limit == nearest ? limit with { Active = true } : limit)];
    }

    /// <summary>The share of a limit by which its value breaks it; negative within it.</summary>
    public static double Excess(LimitValue limit) =>
        (LimitKeys.Named(limit.Name)!.IsUpper ? 1 : -1) * (limit.Value / limit.Limit - 1);

    public static bool IsBroken(LimitValue limit) => !limit.Active && !(Excess(limit) <= 0);

    /// <summary>"has a damping of 0.2, but minDamping is 0.3".</summary>
    public static string Miss(LimitValue limit) => $"{Figure(limit)}, but {limit.Name} is {Number(limit.Limit)}";

    public static string Figure(LimitValue limit) => (LimitKeys.Named(limit.Name), Number(limit.Value)) switch
    {
        var (key, value) when key == LimitKeys.DecayRate => $"decays at {value}",
        var (key, value) when key == LimitKeys.Damping => $"has a damping of {value}",
        var (key, value) when key == LimitKeys.Frequency => $"has a pole of {value} rad/s",
        var (key, value) when key == LimitKeys.Hinf => $"has an H∞ norm of {value}",
        var (key, value) when key == LimitKeys.Sensitivity => $"has a peak sensitivity of {value}",
        var (key, value) when key == LimitKeys.GainMargin => $"has a disk margin of {value} dB",
        var (_, value) => $"has a disk margin of {value}°",
    };

    private double Disk() => _disk ??= 1 / Largest(channels => Enumerable.Range(0, channels.Inputs).Select(channels.Margin));

    private double Largest(Func<Channels, IEnumerable<Channel>> choose) => problem.Formulation.Plants
        .SelectMany((plant, model) => choose(problem.Channels[model])
            .Select(channel => new Peak(_loops[model] ??= ClosedLoop.Of(plant), plant, new(model, channel, 1), 0).Prove(k)))
        .Max();
}

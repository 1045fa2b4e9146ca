using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.Wording;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Results;

/// <summary>A controller with states as a processor runs it, known to stabilize every model behind a zero-order hold.</summary>
/// <param name="Law">The sampled controller from y and then the setpoints to u, with the sign applied.</param>
/// <param name="Layout">Its kind and sizes.</param>
/// <param name="SampleTime">Its step in seconds.</param>
/// <param name="J">The cost of the sampled loop.</param>
/// <param name="Radius">The largest modulus of a pole of that loop.</param>
internal sealed record SampledLoop(StateSpace Law, GainLayout Layout, double SampleTime, double J, double Radius)
{
    /// <summary>Whether u reaches y at once, which code that measures before it acts sees a step late.</summary>
    public bool HasFeedthrough { get; init; }

    /// <summary>The limits of the problem that the sampled loop breaks.</summary>
    public LimitValue[] Missed { get; init; } = [];

    /// <param name="problem">The problem.</param>
    /// <param name="holdStep">The step that it was designed for, if it was discretized.</param>
    /// <param name="k">The gain of that design.</param>
    /// <param name="sampleTime">The step at which to sample a continuous design.</param>
    /// <exception cref="InvalidProblemException">The loop cannot be sampled, or is then unstable.</exception>
    public static SampledLoop Of(Problem problem, double? holdStep, Matrix<double> k, double? sampleTime)
    {
        RequireStep(problem, holdStep, sampleTime);
        bool isContinuous = problem.SampleTime == 0 && holdStep is null;
        holdStep = isContinuous ? sampleTime : holdStep;
        CompiledProblem held = Compiler.Compile(problem, holdStep);
        string advice = $"Give a shorter --sample-time, or design for this one with --discretize {Exact(held.SampleTime)}.";
        InvalidProblemException Refusal(string cause) =>
            new($"sampled every {Number(held.SampleTime)} s, {cause}") { FlagAdvice = isContinuous ? advice : null };
        string Loop(Plant plant) => plant.Name.Length > 0 ? $"the loop of {plant.Name}" : "the loop";

        // The gains of a PID mean the same in both kinds of time.
        if (isContinuous && held.Layout.Order > 0)
            k = Sampled(k, held.Layout, held.SampleTime) ?? throw Refusal("the controller has no Tustin form, since 2/step is a pole of it.");
        var performance = new Performance(held.Formulation, CompiledProblem.FromUser(problem, k));
        if (performance.Poles.Length == 0)
            throw Refusal("the loop has no solution, since I − KD is singular.");
        double radius = performance.Poles.Max(poles => poles[0].Magnitude);
        if (!(radius < 1 && double.IsFinite(performance.J)))
        {
            Plant worst = held.Formulation.Plants[Array.FindIndex(performance.Poles, poles => !(poles[0].Magnitude < radius))];
            throw Refusal($"{Loop(worst)} is unstable: it has a pole of modulus {Number(radius)}.");
        }

        StateSpace law = held.Law(k);
        Plant[] direct = held.Formulation.Plants.Any(plant => plant.D is not null)
            ? Array.FindAll(Compiler.Plants(problem, holdStep), plant => !Vectors.IsZero(plant.D))
            : [];
        if (Array.Find(direct, plant => !(RadiusWithLateFeedthrough(plant, law) < 1)) is { } late)
        {
            throw new InvalidProblemException($"{Loop(late)} is unstable where y is measured before u is set, as code does it, "
                + "since D then acts a step late. Put the lag of the sensor or the actuator into the plant, so that D is 0.");
        }
        LimitValue[] limits = new LimitCheck(held, CompiledProblem.FromUser(problem, k), performance.Poles).Limits();
        return new(law, held.Layout, held.SampleTime, performance.J, radius)
        {
            HasFeedthrough = direct.Length > 0,
            Missed = Array.FindAll(limits, LimitCheck.IsBroken),
        };
    }

    /// <summary>The checks that need no gain, and so can go before the search.</summary>
    /// <exception cref="InvalidProblemException">The step is missing, is not that of the design, or does not divide a dead time.</exception>
    public static void RequireStep(Problem problem, double? holdStep, double? sampleTime)
    {
        double own = holdStep ?? problem.SampleTime;
        if (own > 0 && sampleTime is { } other && other != own)
            throw new InvalidProblemException($"the design is for a step of {Exact(own)} s, so it cannot run at {Exact(other)} s.") { FlagAdvice = "Leave out --sample-time." };
        if (own > 0)
            return;
        double step = sampleTime ?? throw new InvalidProblemException("the design is continuous, and code needs a sample time.")
        {
            FlagAdvice = "Give --sample-time SECONDS to sample the controller, or --discretize SECONDS to design for that step.",
        };

        double[] delays = [.. Keys.ModelsOf(problem).SelectMany(model => model.Delay?.Enumerate() ?? []).Where(delay => delay > 0)];
        if (delays.Where(delay => !Divides(step, delay)).ToArray() is not [var odd, ..])
            return;
        double divisor = Enumerable.Range(0, 1000).Select(more => odd / (Math.Ceiling(odd / step) + more))
            .FirstOrDefault(shorter => delays.All(delay => Divides(shorter, delay)));
        string rounding = $"round the delay of the problem up to {Number(Math.Ceiling(odd / step) * step)} s.";
        throw new InvalidProblemException($"the dead time of {Exact(odd)} s is {Number(odd / step)} samples of {Number(step)} s, "
            + "and the sampled loop can only be checked for a whole number.")
        {
            FlagAdvice = divisor > 0
                ? FormattableString.Invariant($"Give --sample-time {divisor:G9}, or {rounding}")
                : $"To keep this step, {rounding}",
        };
    }

    private static bool Divides(double step, double delay) =>
        Math.Abs(delay / step - Math.Round(delay / step)) <= 1e-6 * Math.Round(delay / step);

    private static Matrix<double>? Sampled(Matrix<double> k, GainLayout layout, double step)
    {
        Matrix<double> Block(string name) => layout.Block(name)!.Of(k);
        return Tustin.Apply(new(Block("Ac"), Block("Bc"), Block("Cc"), Block("Dc")), step) is var (a, b, c, d)
            ? d.Append(c).Stack(b.Append(a))
            : null;
    }

    /// <summary>The spectral radius of the loop in which <c>y[k] = Cx[k] + Du[k − 1]</c>.</summary>
    private static double RadiusWithLateFeedthrough(Plant plant, StateSpace law)
    {
        (int n, int m, int q) = (plant.States, plant.Inputs, plant.Outputs);
        StateSpace late = Zeros(
            n + m, m, q) with
        { B = plant.B.Stack(Matrix<double>.Build.DenseIdentity(m)), C = plant.C.Append(plant.D!) };
        AddAt(late.A, 0, 0, plant.A);
        StateSpace open = (law with { B = law.B.Resize(law.States, q), D = law.D.Resize(m, q) }).After(late);
        return Spectrum.Of(open.A + Times(open.B, open.C)).Max(pole => pole.Magnitude);
    }
}

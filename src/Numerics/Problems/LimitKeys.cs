using Gainsmith.Numerics.Messages;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>A hard limit on the closed loop of every model.</summary>
/// <param name="Name">Its key, which begins with min or max.</param>
/// <param name="Meaning">A sentence for the schema and the manual.</param>
/// <param name="Range">The values that it may have, in words.</param>
/// <param name="IsInRange">The same as a test.</param>
/// <param name="Get">Its value in a problem.</param>
/// <param name="Set">The problem with another.</param>
internal sealed record LimitKey(
    string Name, string Meaning, string Range, Predicate<double> IsInRange, Func<Model, double?> Get, Func<Model, double?,
        Model> Set)
    : Key<double?>(Name, Meaning, Get, Set)
{
    public bool IsUpper => Name.StartsWith("max", StringComparison.Ordinal);

    /// <summary>The stricter of two values, either of which may be absent.</summary>
    public double? Stricter(double? a, double? b) => a is null || (IsUpper ? b < a : b > a) ? b : a;
}

/// <summary>The part of the table of keys that holds the limits.</summary>
internal static class LimitKeys
{
    public static readonly LimitKey DecayRate = new(
        "minDecayRate", "Every closed-loop mode decays at least as fast as exp(−minDecayRate·t).",
        "0 or a positive rate α, for Re λ ≤ −α", value => value >= 0,
        m => ((Problem)m).MinDecayRate is not 0 and var rate ? rate : null, (m, v) => (Problem)m with { MinDecayRate = v ?? 0 })
    {
        PerModel = false,
        DefaultText = "0",
    };

    public static readonly LimitKey Damping = Later(
        "minDamping", "Every closed-loop pole has at least this damping ratio.",
        "above 0 and at most 1", value => value is > 0 and <= 1, p => p.MinDamping, (p, v) => p with { MinDamping = v });

    public static readonly LimitKey Frequency = Later(
        "maxFrequency", "Every closed-loop pole has at most this size, in rad/s.",
        "a positive number of rad/s", value => value > 0, p => p.MaxFrequency, (p, v) => p with { MaxFrequency = v });

    public static readonly LimitKey Hinf = Later(
        "maxHinf", "The H∞ norm from w and the noise to z is at most this.",
        "positive", value => value > 0, p => p.MaxHinf, (p, v) => p with { MaxHinf = v });

    public static readonly LimitKey Sensitivity = Later(
        "maxSensitivity",
            "The peak Ms of the sensitivity at the outputs is at most this. With several outputs it depends on their units.",
        "at least 1; 1.2 to 2 is usual", value => value >= 1, p => p.MaxSensitivity, (p, v) => p with { MaxSensitivity = v });

    public static readonly LimitKey GainMargin = Later(
        "minGainMargin", "The balanced disk margin of each input, a loop at a time, allows its gain this many dB up or down.",
        "a positive number of dB", value => value > 0, p => p.MinGainMargin, (p, v) => p with { MinGainMargin = v });

    public static readonly LimitKey PhaseMargin = Later(
        "minPhaseMargin", "The balanced disk margin of each input, a loop at a time, allows its phase this many degrees.",
        "above 0 and below 90 degrees", value => value is > 0 and < 90, p => p.MinPhaseMargin, (p, v) =>
            p with { MinPhaseMargin = v });

    public static readonly LimitKey[] OfPoles = [DecayRate, Damping, Frequency];

    public static readonly LimitKey[] All = [.. OfPoles, Hinf, Sensitivity, GainMargin, PhaseMargin];

    public static LimitKey? Named(string name) => Array.Find(All, key => key.Name == name);

    /// <exception cref="InvalidProblemException">The value is out of range.</exception>
    public static void RequireRange(LimitKey key, Problem problem)
    {
        if (key.Get(problem) is { } value && !(double.IsFinite(value) && key.IsInRange(value)))
            throw OfKey(key.Name, $"is {Number(value)}. It must be {key.Range}.");
    }

    private static LimitKey Later(
        string name, string meaning, string range, Predicate<double> isInRange, Func<Problem, double?> get, Func<Problem,
            double?, Problem> set) =>
        new(name, meaning, range, isInRange, model => get((Problem)model), (model, value) => set((Problem)model, value))
        {
            PerModel = false,
            InWorkspace = InWorkspace.Never,
            Format = 2,
        };
}

using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Results;

/// <summary>How results spell each choice. Scripts rely on these words, so they do not follow the names in the code.</summary>
internal static class Spelling
{
    public static string Of(Status status) => status switch
    {
        Status.Converged => "converged",
        Status.Stopped => "stopped",
        Status.NotAttained => "notAttained",
        Status.NotStabilized => "notStabilized",
        Status.NotMet => "notMet",
        Status.Infeasible => "infeasible",
        Status.Invalid => "invalid",
        _ => throw new ArgumentOutOfRangeException(nameof(status)),
    };

    public static string Of(Feedback feedback) => feedback == Feedback.Negative ? "negative" : "positive";

    public static string Of(ControllerType type) => type switch
    {
        ControllerType.Static => "static",
        ControllerType.FixedOrder => "fixedOrder",
        ControllerType.Pi => "pi",
        ControllerType.Pd => "pd",
        ControllerType.Pid => "pid",
        _ => throw new ArgumentOutOfRangeException(nameof(type)),
    };

    public static string Of(StartSource source) => source switch
    {
        StartSource.Given => "given",
        StartSource.Lmi => "lmi",
        StartSource.Riccati => "riccati",
        StartSource.Random => "random",
        _ => throw new ArgumentOutOfRangeException(nameof(source)),
    };

    public static string Of(UnitAction action) => action switch
    {
        UnitAction.Keep => "keep",
        UnitAction.Retune => "retune",
        UnitAction.Urgent => "urgent",
        UnitAction.Failed => "failed",
        _ => throw new ArgumentOutOfRangeException(nameof(action)),
    };
}

using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>
/// The goal of one loop with integral action and nothing else: reject a load step best, within a usual sensitivity.
/// </summary>
internal static class UsualTuning
{
    public const double Sensitivity = 1.6;

    public const string Note = "One loop with no weight, step or limit gets the usual tuning: loadStep = 1, R = 0 and maxSensitivity = 1.6.";

    public const string StatesCaution = "The cost weighs every state, so these gains depend on the units of the states. "
        + "To weigh only the output, give Qy = 1, loadStep = 1, R = 0 and maxSensitivity = 1.6.";

    /// <summary>The keys that only describe the plant, and so leave the goal open.</summary>
    private static readonly string[] Neutral = ["name", "A", "B", "C", "D", "E", "num", "den", "delay", "states", "inputs",
        "outputs"];

    /// <summary>
    /// Whether a key says nothing of the goal. Changing any other changes one part of the usual goal, and keeps the
    /// rest.
    /// </summary>
    public static bool LeavesGoalOpen(string key) => Neutral.Contains(key) || Keys.Matrix(key) is { PerModel: false };

    public static bool Applies(Problem problem) =>
        problem is { Controller.HasIntegral: true, Norm: null } && !LimitKeys.All.Any(key => key.IsGiven(problem))
        && Keys.ModelsOf(problem)
            .All(model => Keys.All.All(key => !key.PerModel || Neutral.Contains(key.Name) || !key.IsGiven(model)))
        && Sizes.OfModels(problem).First() is { Inputs: 1, Outputs: 1 };

    /// <summary>The problem with that goal, if it applies.</summary>
    public static Problem Completed(Problem problem) => !Applies(problem) ? problem : problem with
    {
        LoadStep = Matrix<double>.Build.Dense(1, 1, 1),
        R = Matrix<double>.Build.Dense(1, 1),
        MaxSensitivity = Sensitivity,
    };
}

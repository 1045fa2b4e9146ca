using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Results;

/// <summary>Figures by which to compare gains, and to choose the limits that a problem does not have yet.</summary>
internal static class GainFigures
{
    /// <summary>Beyond this many states in all, proving each peak would keep the user waiting.</summary>
    private const int LargestProved = 100;

    /// <summary>The cost of a gain that may have been found under other weights; null where it has none.</summary>
    public static double? Cost(CompiledProblem problem, Matrix<double> gain)
    {
        if (problem.Sparse is not null || GainCheck.Leak(problem, gain) is not null)
            return null;
        double j = new Performance(problem.Formulation, CompiledProblem.FromUser(problem.Problem, gain)).J;
        return double.IsFinite(j) ? j : null;
    }

    /// <summary>For a stable gain, the figure that each limit would bound, where that is quickly known.</summary>
    public static Dictionary<string, double> OfLimits(CompiledProblem problem, Matrix<double> gain)
    {
        if (problem.Sparse is not null)
            return [];
        double[] k = CompiledProblem.FromUser(problem.Problem, gain);
        var check = new LimitCheck(problem, k, new Performance(problem.Formulation, k).Poles);

        // A hold takes w in another way once its peak counts.
        bool knowsHinf = Array.TrueForAll(problem.Channels, channels => channels.IsDisturbed)
            && (problem.SampleTime == problem.Problem.SampleTime || Robustness.WeighsPeak(problem.Problem));
        LimitKey[] keys =
            problem.Formulation.Plants.Sum(plant => plant.States) <= LargestProved ? LimitKeys.All : LimitKeys.OfPoles;
        return keys.Where(key => key != LimitKeys.Hinf || knowsHinf).ToDictionary(key => key.Name, check.ValueOf);
    }
}

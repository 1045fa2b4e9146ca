using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>Tries a gain on finer approximants of the dead times than those that it was found with.</summary>
internal static class DelayCheck
{
    private const int Fineness = 3;

    /// <summary>The error falls at least as 1/order, so a change within this share leaves J within 1e-3.</summary>
    private const double Tolerance = 6e-4;

    /// <summary>Why the J of a stable gain, by rows and for positive feedback, may not hold for the true dead times; null where it does.</summary>
    public static string? Doubt(CompiledProblem problem, double[] k, double j)
    {
        if (problem.DelayNote is null)
            return null;
        const string Remedy = "Design for the controller's sample time with --discretize, which is exact.";
        try
        {
            double finer = new Performance(Compiler.Compile(problem.Problem, fineness: Fineness).Formulation, k).J;
            return Math.Abs(finer - j) <= Tolerance * j ? null
                : "The loop is too fast for the approximation of its dead time: with a finer one, "
                    + $"{(double.IsFinite(finer) ? $"J is {Number(finer)}" : "this gain is unstable")}. {Remedy}";
        }
        catch (InvalidProblemException)
        {
            return $"The plant is too large to check the approximation of its dead time. {Remedy}";
        }
    }
}

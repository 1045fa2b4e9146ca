using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Validates the options of a search.</summary>
internal static class OptionsCheck
{
    private const int MaxThreads = 4096;

    /// <exception cref="InvalidProblemException">An option is out of range.</exception>
    public static void Validate(SolveOptions options)
    {
        RequireCount("starts", options.Starts, 1, Limits.Starts);
        RequireCount("max-iterations", options.MaxIterations, 0, Limits.Starts);
        RequireCount("threads", options.Threads, 1, MaxThreads);
        RequirePositive("tolerance", options.Tolerance);
        RequirePositive("pt-floor", options.PtFloor);
        RequirePositive("time-limit", options.TimeLimit?.TotalSeconds);
        if (options.Method is < Method.Newton or > Method.Gradient)
            throw OfOption("method", "must be newton, newton-full or gradient.");
        if (options.StartFrom is { } sources && (sources.Count == 0 || sources.Any(source => source is < StartSource.Given or > StartSource.Random)))
            throw OfOption("start-from", "needs at least one of given, lmi, riccati and random.");
    }

    /// <summary>Checks the options that a particular problem may not suit.</summary>
    public static void Validate(SolveOptions options, Formulation problem)
    {
        if (options.AsksForSearch || !problem.IsFullState)
            SizeCheck.RequireFewParameters(problem.Gains.Count, needsHessian: !problem.IsSmooth);
        if (options.UsesOnlyGiven && problem.Guess is null)
            throw OfKey("K0", "is missing, but it is the only source of starts. Give K0, or start from other sources too.");
        if (options.Method != Method.Newton && (problem.HasPeaks || problem.Poles.HasShape))
            throw OfOption("method",
                "must be newton for the H∞ norm and for any limit but minDecayRate. The paper's methods need a smooth cost.");
        if (options.Method == Method.NewtonFull && problem.Gains.Offset.Length > Limits.HessianParameters)
            throw new InvalidProblemException($"newton-full needs the Hessian in all {problem.Gains.Offset.Length} entries of K, and the limit is {Limits.HessianParameters}. Use newton.");
    }

    private static void RequireCount(string option, int? value, int least, int most)
    {
        if (value < least || value > most)
            throw OfOption(option, FormattableString.Invariant($"is {value:N0}. It must be from {least} to {most:N0}."));
    }

    private static void RequirePositive(string option, double? value)
    {
        if (value is { } number && !(number > 0 && double.IsFinite(number)))
            throw OfOption(option, $"is {Number(number)}. It must be a positive number.");
    }
}

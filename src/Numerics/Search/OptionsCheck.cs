using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Search;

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
            throw new InvalidProblemException("method must be newton, newton-full or gradient.");
        if (options.StartFrom is { } sources && (sources.Count == 0 || sources.Any(source => source is < StartSource.Given or > StartSource.Random)))
            throw new InvalidProblemException("start-from needs at least one of given, lmi, riccati and random.");
    }

    /// <summary>Checks the options that a particular problem may not suit.</summary>
    public static void Validate(SolveOptions options, PreparedProblem problem)
    {
        if (options.UsesOnlyGiven() && problem.Problem.K0 is null)
            throw new InvalidProblemException("K0 is missing, but it is the only source of starts. Give K0, or start from other sources too.");
        if (options.Method == Method.NewtonFull && problem.Gains.Offset.Length > Limits.FreeParameters)
            throw new InvalidProblemException($"newton-full needs the Hessian in all {problem.Gains.Offset.Length} entries of K, and the limit is {Limits.FreeParameters}. Use newton.");
    }

    public static bool UsesOnlyGiven(this SolveOptions options) => options.StartFrom?.All(source => source == StartSource.Given) ?? false;

    private static void RequireCount(string option, int? value, int least, int most)
    {
        if (value < least || value > most)
            throw new InvalidProblemException(FormattableString.Invariant($"{option} is {value:N0}. It must be from {least} to {most:N0}."));
    }

    private static void RequirePositive(string option, double? value)
    {
        if (value is { } number && !(number > 0 && double.IsFinite(number)))
            throw new InvalidProblemException($"{option} is {Number(number)}. It must be a positive number.");
    }
}

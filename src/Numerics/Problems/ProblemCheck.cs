namespace Gainsmith.Numerics.Problems;

/// <summary>Validates a problem without solving it.</summary>
internal static class ProblemCheck
{
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public static void Validate(Problem problem) => _ = new PreparedProblem(problem);
}

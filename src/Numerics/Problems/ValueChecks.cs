using Gainsmith.Numerics.Messages;

namespace Gainsmith.Numerics.Problems;

/// <summary>The compiler's cheap and independent checks, so that all their faults can be named at once.</summary>
internal static class ValueChecks
{
    /// <summary>Each may throw an <see cref="InvalidProblemException"/>.</summary>
    /// <param name="problem">A problem with one model.</param>
    /// <param name="sizes">Its sizes; null where they clash.</param>
    public static IEnumerable<Action> Of(Problem problem, Sizes? sizes)
    {
        yield return () => Compiler.RequireSampleTime(problem);
        foreach (LimitKey key in LimitKeys.All)
            yield return () => LimitKeys.RequireRange(key, problem);
        yield return () => ControllerCheck.Validate(problem.Controller);
        if (sizes is null)
            yield break;
        if (problem.Num is not null)
            yield return () => FractionCheck.Validate(problem);
        if (problem.Delay is { } delay && !Dense.Vectors.IsZero(delay))
            yield return () => RequireSamples(Delays.Checked(delay, sizes).Enumerate(), problem.SampleTime);

        var limits = new[] { problem.Lower, problem.Upper, problem.Fixed, problem.Structure };
        if (limits[..3].Any(limit => limit is not null)
            && limits.All(limit => limit is null || (limit.RowCount, limit.ColumnCount) == (sizes.Layout.Rows, sizes.Layout.Columns)))
        {
            yield return () => RequireRoomForEntries(problem, sizes);
        }
    }

    private static void RequireSamples(IEnumerable<double> delays, double step)
    {
        foreach (double seconds in delays.Where(_ => step > 0))
            new Delays(step, fineness: 1).Samples(seconds);
    }

    private static void RequireRoomForEntries(Problem problem, Sizes sizes)
    {
        (int rows, int columns) = (sizes.Layout.Rows, sizes.Layout.Columns);
        for (int at = 0; at < rows * columns; at++)
            GainSetBuilder.HeldValue(problem, at / columns, at % columns);
    }
}

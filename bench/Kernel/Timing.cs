using System.Diagnostics;

namespace Gainsmith.Bench.Kernel;

internal static class Timing
{
    /// <summary>The seconds per call of each action: they take turns in short rounds, and each keeps its best round.</summary>
    public static double[] Best(double budgetInSeconds, params Action[] actions)
    {
        const double Round = 0.002;
        double[] best = [.. actions.Select(_ => double.PositiveInfinity)];
        int[] calls = [.. actions.Select(_ => 1)];
        long start = Stopwatch.GetTimestamp();
        for (int round = 0; round < 4 || Stopwatch.GetElapsedTime(start).TotalSeconds < budgetInSeconds; round++)
        {
            for (int i = 0; i < actions.Length; i++)
            {
                long begun = Stopwatch.GetTimestamp();
                for (int call = 0; call < calls[i]; call++)
                    actions[i]();
                double seconds = Stopwatch.GetElapsedTime(begun).TotalSeconds;

                // A round that proves too short counts for nothing: it may have met only the easiest inputs.
                if (seconds >= Round)
                    best[i] = Math.Min(best[i], seconds / calls[i]);
                else
                    (calls[i], round) = (2 * calls[i], 0);
            }
        }

        return best;
    }

    public static string Text(double seconds) => seconds switch
    {
        < 1e-3 => $"{seconds * 1e6:G3} µs",
        < 1 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };
}

using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Gainsmith.Formats;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>Sizes jobs by processor time, so that they last long enough on any machine and however fast the search becomes.</summary>
internal static class Calibration
{
    public static Job JobOf(JsonObject problem, int starts, int threads) => new(
        JobKind.Solve,
        [new($"{problem["name"]}", null, ProblemFiles.FromJson(Encoding.UTF8.GetBytes(problem.ToJsonString()), ""))],
        new() { Starts = starts, Threads = threads });

    /// <summary>The least time that a start takes. A busy machine or cold code would make it look longer, and the job too short.</summary>
    public static double SecondsPerStart(JsonObject problem)
    {
        double Seconds(int starts)
        {
            var (before, wall) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
            LocalRunner.Run(JobOf(problem, starts, threads: 1), _ => { }, null, CancellationToken.None);
            return Math.Min(wall.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
        }

        // The first starts of a search cost more than the later ones, so a short run would overstate the mean.
        int count = 512;
        double least;
        while ((least = Math.Min(Seconds(count), Seconds(count))) < 0.5)
            count *= 2;
        return least / count;
    }
}

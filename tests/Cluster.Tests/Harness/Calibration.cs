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

    /// <summary>The processor time of one start. The runs that double up to the last one warm the code.</summary>
    public static double SecondsPerStart(JsonObject problem)
    {
        for (int starts = 8; ; starts *= 2)
        {
            var before = Environment.CpuUsage.TotalTime;
            LocalRunner.Run(JobOf(problem, starts, threads: 1), _ => { }, null, CancellationToken.None);
            double seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
            if (seconds > 0.8 && starts >= 64)
                return seconds / starts;
        }
    }
}

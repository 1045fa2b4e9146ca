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

    /// <summary>The processor time of one start. The runs before the last two warm the code.</summary>
    public static double SecondsPerStart(JsonObject problem)
    {
        double Seconds(int starts)
        {
            var before = Environment.CpuUsage.TotalTime;
            LocalRunner.Run(JobOf(problem, starts, threads: 1), _ => { }, null, CancellationToken.None);
            return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        }

        int count = 32;
        while (Seconds(count) < 0.5)
            count *= 2;
        return Math.Min(Seconds(count), Seconds(count)) / count;
    }
}

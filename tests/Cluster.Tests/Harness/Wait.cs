using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gainsmith.Cluster.Tests.Harness;

internal static class Wait
{
    /// <summary>Only a hang takes this long, even on a busy machine.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(3);

    /// <summary>Polls until the condition holds, and returns how long that took. A server that does not answer yet counts as false.</summary>
    public static async Task<TimeSpan> UntilAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < Deadline; await Task.Delay(100))
        {
            try
            {
                if (await condition())
                    return waited.Elapsed;
            }
            catch (HttpRequestException)
            {
                // Asked again.
            }
        }
        throw new TimeoutException($"Never true: {what}");
    }

    public static Task<TimeSpan> UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        UntilAsync(() => Task.FromResult(condition()), what);
}

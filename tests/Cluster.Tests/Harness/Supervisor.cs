namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>Starts a process again whenever it ends, as systemd or Kubernetes does with a node.</summary>
internal sealed class Supervisor : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource _stop = new();
    private readonly Task _watching;
    private volatile Child[] _runs;

    /// <param name="launch">Starts the process, which the supervisor then owns.</param>
    public Supervisor(Func<Child> launch)
    {
        _runs = [launch()];
        _watching = Task.Run(async () =>
        {
            while (!_stop.IsCancellationRequested)
            {
                if (Current.HasExited)
                    _runs = [.. _runs, launch()];
                await Task.Delay(Period, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        });
    }

    public Child Current => _runs[^1];

    /// <summary>The exit codes of the runs before the current one.</summary>
    public int[] ExitCodes => [.. _runs[..^1].Select(run => run.ExitCode)];

    /// <summary>What all runs have printed, and how each ended.</summary>
    public string Log => string.Concat(
        _runs.Select(run => run.Output + run.Errors + (run.HasExited ? $"Ended with {run.ExitCode}.\n" : "")));

    public void Dispose()
    {
        _stop.Cancel();
        _watching.Wait();
        _stop.Dispose();
        Array.ForEach(_runs, run => run.Dispose());
    }
}

using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>Kills, freezes and restarts nodes and Redis, without waiting for the cluster to recover in between.</summary>
internal sealed class Disturber(SoakCluster cluster, Random random, Action<string> log)
{
    private readonly Queue<Disturbance> _due = new();

    private enum Disturbance
    {
        KillNode,
        TerminateNode,
        FreezeNode,
        KillAllNodes,
        KillRedis,
        TerminateRedis,
        FreezeRedis,
    }

    public int Count { get; private set; }

    /// <summary>Leaves Redis running and no process frozen.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await PauseAsync(random.Next(3, 16), stop);
            if (stop.IsCancellationRequested)
                return;
            // An outage may be shorter or longer than it takes to declare a node dead.
            await DisturbAsync(Next(), random.Next(cluster.Nodes.Length), random.Next(1, 16), stop);
            Count++;
        }
    }

    private static async Task PauseAsync(int seconds, CancellationToken stop) =>
        await Task.Delay(TimeSpan.FromSeconds(seconds), stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static void Signal(Child process, string signal)
    {
        if (!process.HasExited)
            process.Signal(signal);
    }

    private static async Task FreezeAsync(Child process, int seconds, CancellationToken stop)
    {
        Signal(process, "STOP");
        await PauseAsync(seconds, stop);
        Signal(process, "CONT");
    }

    /// <summary>Each kind comes once before any comes again, so that a short run has them all.</summary>
    private Disturbance Next()
    {
        if (_due.Count == 0)
        {
            var round = Enum.GetValues<Disturbance>();
            random.Shuffle(round);
            Array.ForEach(round, _due.Enqueue);
        }
        return _due.Dequeue();
    }

    private async Task DisturbAsync(Disturbance disturbance, int index, int seconds, CancellationToken stop)
    {
        var (node, redis) = (cluster.Supervisors[index].Current, cluster.Redis.Process);
        switch (disturbance)
        {
            case Disturbance.KillNode or Disturbance.TerminateNode:
                string signal = disturbance == Disturbance.KillNode ? "KILL" : "TERM";
                log($"SIG{signal} to node {index + 1}");
                Signal(node, signal);
                break;
            case Disturbance.FreezeNode:
                log($"node {index + 1} is frozen for {seconds} s");
                await FreezeAsync(node, seconds, stop);
                break;
            case Disturbance.KillAllNodes:
                log("SIGKILL to all nodes");
                Array.ForEach(cluster.Supervisors, supervisor => Signal(supervisor.Current, "KILL"));
                break;
            case Disturbance.KillRedis or Disturbance.TerminateRedis:
                signal = disturbance == Disturbance.KillRedis ? "KILL" : "TERM";
                log($"SIG{signal} to Redis, which stays away for {seconds} s");
                Signal(redis, signal);
                await redis.EndAsync();
                await PauseAsync(seconds, stop);
                await cluster.Redis.StartAsync();
                break;
            case Disturbance.FreezeRedis:
                log($"Redis is frozen for {seconds} s");
                await FreezeAsync(redis, seconds, stop);
                break;
        }
    }
}

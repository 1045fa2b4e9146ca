using System.Runtime.ExceptionServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Studies;

/// <summary>Runs a job on plain threads, of which the caller's is one.</summary>
internal sealed class LocalRunner
{
    private const int ProgressMilliseconds = 50;

    private readonly object gate = new();
    private readonly JobRun run;
    private readonly JobWorker worker;
    private readonly Action<JobRow> onRow;
    private readonly Action<JobProgress>? onProgress;
    private readonly CancellationTokenSource stop;
    private readonly int threads;
    private ExceptionDispatchInfo? failure;
    private long nextProgress;
    private int busy;
    private bool stopped;

    private LocalRunner(Job job, Action<JobRow> onRow, Action<JobProgress>? onProgress, CancellationTokenSource stop)
    {
        (run, worker, threads) = (new JobRun(job), new JobWorker(job), job.Options.Threads ?? Environment.ProcessorCount);
        (this.onRow, this.onProgress, this.stop) = (onRow, onProgress, stop);
    }

    /// <summary>Returns when the last row is out. The callbacks run one at a time. A stop yields the best gains so far.</summary>
    public static void Run(Job job, Action<JobRow> onRow, Action<JobProgress>? onProgress, CancellationToken stop)
    {
        using var linked = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var runner = new LocalRunner(job, onRow, onProgress, linked);
        Thread[] others = [.. Enumerable.Range(1, runner.threads - 1).Select(_ => new Thread(runner.Serve) { IsBackground = true, Name = "Gainsmith" })];
        Array.ForEach(others, thread => thread.Start());
        runner.Serve();
        Array.ForEach(others, thread => thread.Join());
        runner.failure?.Throw();
    }

    private void Serve()
    {
        try
        {
            using IDisposable lending = SpareCores.Lend(() => threads - Volatile.Read(ref busy));
            for (Work? work = Exchange(null); work is not null;)
                work = Exchange(worker.Execute(work, null, stop.Token));
        }
        catch (Exception fault)
        {
            lock (gate)
            {
                failure ??= ExceptionDispatchInfo.Capture(fault);
                Monitor.PulseAll(gate);
            }
            stop.Cancel();
        }
    }

    /// <summary>Hands in an outcome and waits for the next work; null when there will be none.</summary>
    private Work? Exchange(WorkOutcome? outcome)
    {
        lock (gate)
        {
            if (stop.IsCancellationRequested && !stopped)
            {
                stopped = true;
                run.Stop();
            }
            if (outcome is not null && failure is null)
            {
                busy--;
                run.Record(outcome);
                Report();
                Monitor.PulseAll(gate);
            }
            while (failure is null && !run.IsFinished)
            {
                if (run.TryNext(out Work? work))
                {
                    busy++;
                    return work;
                }
                Monitor.Wait(gate);
            }
            return null;
        }
    }

    private void Report()
    {
        if (onProgress is not null && (Environment.TickCount64 >= nextProgress || run.IsFinished))
        {
            nextProgress = Environment.TickCount64 + ProgressMilliseconds;
            onProgress(run.Progress);
        }
        while (run.TryTakeRow(out JobRow? row))
            onRow(row);
    }
}

using System.Runtime.ExceptionServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Studies;

/// <summary>Runs a job on plain threads, of which the caller's is one.</summary>
internal sealed class LocalRunner
{
    private const int ProgressMilliseconds = 50;

    private readonly object _gate = new();
    private readonly JobRun _run;
    private readonly JobWorker _worker;
    private readonly Action<JobRow> _onRow;
    private readonly Action<JobProgress>? _onProgress;
    private readonly CancellationTokenSource _stop;
    private readonly int _threads;
    private ExceptionDispatchInfo? _failure;
    private long _nextProgress;
    private int _busy;
    private bool _stopped;

    private LocalRunner(Job job, Action<JobRow> onRow, Action<JobProgress>? onProgress, CancellationTokenSource stop)
    {
        (_run, _worker, _threads) = (new JobRun(job), new JobWorker(job), job.Options.Threads ?? Environment.ProcessorCount);
        (_onRow, _onProgress, _stop) = (onRow, onProgress, stop);
    }

    /// <summary>Returns when the last row is out. The callbacks run one at a time. A stop yields the best gains so far.</summary>
    public static void Run(Job job, Action<JobRow> onRow, Action<JobProgress>? onProgress, CancellationToken stop)
    {
        using var linked = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var runner = new LocalRunner(job, onRow, onProgress, linked);
        Thread[] others = [.. Enumerable.Range(1, runner._threads - 1).Select(_ => new Thread(runner.Serve) { IsBackground = true, Name = "Gainsmith" })];
        Array.ForEach(others, thread => thread.Start());
        runner.Serve();
        Array.ForEach(others, thread => thread.Join());
        runner._failure?.Throw();
    }

    private void Serve()
    {
        try
        {
            using IDisposable lending = SpareCores.Lend(() => _threads - Volatile.Read(ref _busy));
            for (Work? work = Exchange(null); work is not null;)
                work = Exchange(_worker.Execute(work, null, _stop.Token));
        }
        catch (Exception fault)
        {
            lock (_gate)
            {
                _failure ??= ExceptionDispatchInfo.Capture(fault);
                Monitor.PulseAll(_gate);
            }
            _stop.Cancel();
        }
    }

    /// <summary>Hands in an outcome and waits for the next work; null when there will be none.</summary>
    private Work? Exchange(WorkOutcome? outcome)
    {
        lock (_gate)
        {
            if (_stop.IsCancellationRequested && !_stopped)
            {
                _stopped = true;
                _run.Stop();
            }
            if (outcome is not null && _failure is null)
            {
                _busy--;
                _run.Record(outcome);
                Report();
                Monitor.PulseAll(_gate);
            }
            while (_failure is null && !_run.IsFinished)
            {
                if (_run.TryNext(out Work? work))
                {
                    _busy++;
                    return work;
                }
                Monitor.Wait(_gate);
            }
            return null;
        }
    }

    private void Report()
    {
        if (_onProgress is not null && (Environment.TickCount64 >= _nextProgress || _run.IsFinished))
        {
            _nextProgress = Environment.TickCount64 + ProgressMilliseconds;
            _onProgress(_run.Progress);
        }
        while (_run.TryTakeRow(out JobRow? row))
            _onRow(row);
    }
}

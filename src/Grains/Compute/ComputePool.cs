using System.Diagnostics;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Grains.Compute;

/// <summary>
/// The threads that compute. They are not the runtime's, where long work would starve the membership probes.
/// Each job has a lane, and a free thread serves the lane with the fewest threads and then the least time used.
/// </summary>
/// <remarks>
/// A start cannot be suspended and may run for minutes. So when every thread has been inside one for a while, a job that has
/// no thread gets a guest thread beyond the limit, and the operating system shares the cores.
/// Waking a thread of the runtime, with its caches cold, costs more than all that it then does for a small start. So while a lane has
/// work in reserve, results are held back for a moment and handed over in bursts.
/// </remarks>
internal sealed class ComputePool : IDisposable
{
    private const int MaxGuests = 32;
    private const int MaxBurst = 32, ReservePerThread = 8;
    private const int StackBytes = 8 << 20;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(50);
    private static readonly long PatienceTicks = (long)(Patience.TotalSeconds * Stopwatch.Frequency);

    private readonly object _gate = new();
    private readonly List<Lane> _waitingLanes = [];
    private readonly List<long> _runningSince = [];
    private readonly List<IItem> _held = [];
    private readonly Timer _timer;
    private int _started, _waiting, _busy;
    private long _fairTime;
    private bool _timerIsSet, _disposed;

    public ComputePool(int threads)
    {
        Threads = threads;
        _timer = new Timer(_ => LosePatience());
    }

    public int Threads { get; }

    public int Busy => Volatile.Read(ref _busy);

    public int Waiting => Volatile.Read(ref _waiting);

    public Task<T> RunAsync<T>(Lane lane, Func<T> compute)
    {
        var item = new Item<T>(compute);
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (lane.Waiting.Count == 0)
            {
                // A job cannot save up time while it has nothing to run.
                lane.Used = Math.Max(lane.Used, _fairTime - PatienceTicks);
                _waitingLanes.Add(lane);
            }
            lane.Waiting.Enqueue(item);
            _waiting++;
            WakeThread();
        }
        return item.Task;
    }

    /// <summary>Lets the threads end once they have run what is queued.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _timer.Dispose();
            HandOver(TakeHeld());
            Monitor.PulseAll(_gate);
        }
    }

    private void Serve()
    {
        using var lent = SpareCores.Lend(() => Math.Max(0, Threads - Busy - Waiting));
        while (ServeOne())
            continue;
    }

    private bool ServeOne()
    {
        Lane? lane;
        IItem item;
        long since;
        lock (_gate)
        {
            while ((lane = NextLane()) is null)
            {
                if (_disposed)
                    return false;
                Monitor.Wait(_gate);
            }
            item = lane.Waiting.Dequeue();
            if (lane.Waiting.Count == 0)
                _waitingLanes.Remove(lane);
            (_waiting, _busy, lane.Running) = (_waiting - 1, _busy + 1, lane.Running + 1);
            _fairTime = Math.Max(_fairTime, lane.Used);
            _runningSince.Add(since = Stopwatch.GetTimestamp());
            WakeThread();
        }

        item.Run();

        IItem[] burst = [];
        lock (_gate)
        {
            (_busy, lane.Running) = (_busy - 1, lane.Running - 1);
            lane.Used += Stopwatch.GetTimestamp() - since;
            _runningSince.Remove(since);
            _held.Add(item);
            if (_held.Count < MaxBurst && lane.Waiting.Count >= ReservePerThread * Threads && !_disposed)
                SetTimer();
            else
                burst = TakeHeld();
        }
        HandOver(burst);
        return true;
    }

    private Lane? FairestLane()
    {
        Lane? best = null;
        foreach (var lane in _waitingLanes)
        {
            if (lane.Running < lane.MaxThreads && (best is null || (lane.Running, lane.Used).CompareTo((best.Running, best.Used)) < 0))
                best = lane;
        }
        return best;
    }

    private Lane? NextLane()
    {
        var lane = FairestLane();
        if (lane is null || _busy < Threads)
            return lane;

        int guests = _busy - Threads;
        if (lane.Running > 0 || guests >= MaxGuests)
            return null;

        // Each guest slows the others, so the next one has to wait longer.
        if (Stopwatch.GetTimestamp() - _runningSince[^1] > PatienceTicks * (guests + 1))
            return lane;
        SetTimer();
        return null;
    }

    private void SetTimer()
    {
        if (!_timerIsSet && !_disposed)
            _timerIsSet = _timer.Change(Patience, Timeout.InfiniteTimeSpan);
    }

    private IItem[] TakeHeld()
    {
        var burst = _held.ToArray();
        _held.Clear();
        return burst;
    }

    /// <summary>Outside the lock, since the thread that this wakes may take the core.</summary>
    private static void HandOver(IItem[] burst) => Array.ForEach(burst, item => item.Complete());

    private void WakeThread()
    {
        if (NextLane() is null)
            return;
        if (_started > _busy)
        {
            Monitor.Pulse(_gate);
            return;
        }
        _started++;
        new Thread(Serve, StackBytes) { IsBackground = true, Name = "compute" }.UnsafeStart();
    }

    private void LosePatience()
    {
        IItem[] burst;
        lock (_gate)
        {
            _timerIsSet = false;
            burst = TakeHeld();
            WakeThread();
        }
        HandOver(burst);
    }

    /// <summary>The queue of one job.</summary>
    internal sealed class Lane(int maxThreads)
    {
        public int MaxThreads => maxThreads;

        public Queue<IItem> Waiting { get; } = new();

        public int Running { get; set; }

        public long Used { get; set; }
    }

    internal interface IItem
    {
        void Run();

        void Complete();
    }

    private sealed class Item<T>(Func<T> compute) : TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously), IItem
    {
        private T? _result;
        private Exception? _fault;

        public void Run()
        {
            try
            {
                _result = compute();
            }
            catch (Exception exception)
            {
                _fault = exception;
            }
        }

        public void Complete()
        {
            if (_fault is null)
                SetResult(_result!);
            else
                SetException(_fault);
        }
    }
}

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

    private readonly object gate = new();
    private readonly List<Lane> waitingLanes = [];
    private readonly List<long> runningSince = [];
    private readonly List<IItem> held = [];
    private readonly Timer timer;
    private int started, waiting, busy;
    private long fairTime;
    private bool timerIsSet, disposed;

    public ComputePool(int threads)
    {
        Threads = threads;
        timer = new Timer(_ => LosePatience());
    }

    public int Threads { get; }

    public int Busy => Volatile.Read(ref busy);

    public int Waiting => Volatile.Read(ref waiting);

    public Task<T> RunAsync<T>(Lane lane, Func<T> compute)
    {
        var item = new Item<T>(compute);
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (lane.Waiting.Count == 0)
            {
                // A job cannot save up time while it has nothing to run.
                lane.Used = Math.Max(lane.Used, fairTime - PatienceTicks);
                waitingLanes.Add(lane);
            }
            lane.Waiting.Enqueue(item);
            waiting++;
            WakeThread();
        }
        return item.Task;
    }

    /// <summary>Lets the threads end once they have run what is queued.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            timer.Dispose();
            HandOver(TakeHeld());
            Monitor.PulseAll(gate);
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
        lock (gate)
        {
            while ((lane = NextLane()) is null)
            {
                if (disposed)
                    return false;
                Monitor.Wait(gate);
            }
            item = lane.Waiting.Dequeue();
            if (lane.Waiting.Count == 0)
                waitingLanes.Remove(lane);
            (waiting, busy, lane.Running) = (waiting - 1, busy + 1, lane.Running + 1);
            fairTime = Math.Max(fairTime, lane.Used);
            runningSince.Add(since = Stopwatch.GetTimestamp());
            WakeThread();
        }

        item.Run();

        IItem[] burst = [];
        lock (gate)
        {
            (busy, lane.Running) = (busy - 1, lane.Running - 1);
            lane.Used += Stopwatch.GetTimestamp() - since;
            runningSince.Remove(since);
            held.Add(item);
            if (held.Count < MaxBurst && lane.Waiting.Count >= ReservePerThread * Threads && !disposed)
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
        foreach (var lane in waitingLanes)
        {
            if (lane.Running < lane.MaxThreads && (best is null || (lane.Running, lane.Used).CompareTo((best.Running, best.Used)) < 0))
                best = lane;
        }
        return best;
    }

    private Lane? NextLane()
    {
        var lane = FairestLane();
        if (lane is null || busy < Threads)
            return lane;

        int guests = busy - Threads;
        if (lane.Running > 0 || guests >= MaxGuests)
            return null;

        // Each guest slows the others, so the next one has to wait longer.
        if (Stopwatch.GetTimestamp() - runningSince[^1] > PatienceTicks * (guests + 1))
            return lane;
        SetTimer();
        return null;
    }

    private void SetTimer()
    {
        if (!timerIsSet && !disposed)
            timerIsSet = timer.Change(Patience, Timeout.InfiniteTimeSpan);
    }

    private IItem[] TakeHeld()
    {
        var burst = held.ToArray();
        held.Clear();
        return burst;
    }

    /// <summary>Outside the lock, since the thread that this wakes may take the core.</summary>
    private static void HandOver(IItem[] burst) => Array.ForEach(burst, item => item.Complete());

    private void WakeThread()
    {
        if (NextLane() is null)
            return;
        if (started > busy)
        {
            Monitor.Pulse(gate);
            return;
        }
        started++;
        new Thread(Serve, StackBytes) { IsBackground = true, Name = "compute" }.UnsafeStart();
    }

    private void LosePatience()
    {
        IItem[] burst;
        lock (gate)
        {
            timerIsSet = false;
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
        private T? result;
        private Exception? fault;

        public void Run()
        {
            try
            {
                result = compute();
            }
            catch (Exception exception)
            {
                fault = exception;
            }
        }

        public void Complete()
        {
            if (fault is null)
                SetResult(result!);
            else
                SetException(fault);
        }
    }
}

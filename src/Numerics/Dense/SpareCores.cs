using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Numbered items that may run in any order, on any thread, with the same result.</summary>
internal interface IParallelWork
{
    void Do(int item);
}

/// <summary>Lets large kernels borrow idle cores. The result is the same to the bit with any number of them.</summary>
internal static unsafe class SpareCores
{
    /// <summary>Less work than this, in floating-point operations, does not repay waking a thread.</summary>
    private const long SmallestShare = 100_000;

    private const int MostHelpers = 63;

    [ThreadStatic]
    private static Func<int>? t_idleCores;

    /// <summary>How many more threads the calling thread may use just now.</summary>
    public static int Idle => t_idleCores is null ? 0 : Math.Clamp(t_idleCores(), 0, MostHelpers);

    /// <summary>Until disposed, kernels on the calling thread may use as many more threads as <paramref name="idleCores"/> says at the time.</summary>
    public static IDisposable Lend(Func<int> idleCores)
    {
        var loan = new Loan(t_idleCores);
        t_idleCores = idleCores;
        return loan;
    }

    /// <summary>Does every item, and returns when all are done. Items run no further loops in parallel.</summary>
    public static void For<TWork>(int items, long operations, TWork work, CancellationToken stop) where TWork : struct, IParallelWork
    {
        int helpers = items > 1 && operations >= 2 * SmallestShare ? (int)Math.Min(Idle, Math.Min(items, operations / SmallestShare) - 1) : 0;
        if (helpers > 0)
        {
            Share(new Loop { Do = &Do<TWork>, Work = Unsafe.AsPointer(ref work), Items = items }, helpers, stop);
            return;
        }

        for (int item = 0; item < items; item++)
        {
            stop.ThrowIfCancellationRequested();
            work.Do(item);
        }
    }

    private static void Do<TWork>(void* work, int item) where TWork : struct, IParallelWork => Unsafe.AsRef<TWork>(work).Do(item);

    private static void Share(Loop loop, int wanted, CancellationToken stop)
    {
        Func<int>? idleCores = t_idleCores;
        t_idleCores = null;
        Helper? hired = null;
        ExceptionDispatchInfo? failure = null;
        try
        {
            for (int i = 0; i < MostHelpers && wanted > 0; i++)
            {
                if (Helper.At(i).TryOffer(&loop, ref hired))
                    wanted--;
            }

            // The caller takes items from the front and helpers from the back, so that each tends to meet its own data again.
            for (int item = 0; loop.TryClaim(); item++)
            {
                stop.ThrowIfCancellationRequested();
                loop.Do(loop.Work, item);
            }
        }
        finally
        {
            // The loop lives on this stack, so no helper may outlast the call.
            Volatile.Write(ref loop.Claimed, loop.Items);
            while (hired is not null)
                hired = hired.Release(ref failure);
            t_idleCores = idleCores;
        }

        failure?.Throw();
    }

    private struct Loop
    {
        public delegate*<void*, int, void> Do;
        public void* Work;
        public int Items, Claimed, ClaimedByHelpers;

        public bool TryClaim() => Interlocked.Increment(ref Claimed) <= Items;
    }

    /// <summary>A thread of our own: computing on the thread pool would starve the host's timers and probes.</summary>
    private sealed class Helper
    {
        private const int Free = 0, Hired = 1, Offered = 2, Working = 3, Done = 4;

        /// <summary>Loops come in quick succession, so a helper looks for the next one this often before it sleeps.</summary>
        private const int Looks = 2000;

        private static readonly Helper?[] All = new Helper?[MostHelpers];

        private readonly object _bell = new();
        private int _state;
        private bool _started;
        private Loop* _loop;
        private Helper? _next;
        private ExceptionDispatchInfo? _failure;

        public static Helper At(int index) => LazyInitializer.EnsureInitialized(ref All[index], static () => new Helper());

        public bool TryOffer(Loop* loop, ref Helper? hired)
        {
            if (Interlocked.CompareExchange(ref _state, Hired, Free) != Free)
                return false;
            if (!_started)
                new Thread(Serve) { IsBackground = true, Name = "Gainsmith spare core" }.UnsafeStart();
            _started = true;
            _loop = loop;
            (_next, hired) = (hired, this);
            lock (_bell)
            {
                Volatile.Write(ref _state, Offered);
                Monitor.Pulse(_bell);
            }

            return true;
        }

        /// <summary>Withdraws the offer, or waits for the item in hand. Returns the next helper of the same loop.</summary>
        public Helper? Release(ref ExceptionDispatchInfo? failure)
        {
            if (Interlocked.CompareExchange(ref _state, Done, Offered) != Offered)
            {
                for (SpinWait spin = default; Volatile.Read(ref _state) != Done;)
                    spin.SpinOnce(sleep1Threshold: -1);
            }

            Helper? next = _next;
            (failure, _failure) = (failure ?? _failure, null);
            Volatile.Write(ref _state, Free);
            return next;
        }

        private void Serve()
        {
            while (true)
            {
                AwaitOffer();
                if (Interlocked.CompareExchange(ref _state, Working, Offered) != Offered)
                    continue;
                try
                {
                    while (_loop->TryClaim())
                        _loop->Do(_loop->Work, _loop->Items - Interlocked.Increment(ref _loop->ClaimedByHelpers));
                }
                catch (Exception exception)
                {
                    _failure = ExceptionDispatchInfo.Capture(exception);
                }

                Volatile.Write(ref _state, Done);
            }
        }

        private void AwaitOffer()
        {
            for (int look = 0; look < Looks; look++)
            {
                if (Volatile.Read(ref _state) == Offered)
                    return;
                Thread.SpinWait(4);
                Thread.Yield();
            }

            lock (_bell)
            {
                while (Volatile.Read(ref _state) != Offered)
                    Monitor.Wait(_bell);
            }
        }
    }

    private sealed class Loan(Func<int>? outer) : IDisposable
    {
        public void Dispose() => t_idleCores = outer;
    }
}

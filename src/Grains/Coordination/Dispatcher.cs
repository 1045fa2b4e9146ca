using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics.Studies;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Coordination;

/// <summary>
/// Hands the work of a run to start grains on the nodes with room, records what comes back, and hands out again what a
/// node has lost. It lives on the coordinator's scheduler, so nothing here runs in parallel.
/// </summary>
internal sealed class Dispatcher(string jobId, JobRun run, IGrainFactory grains, NodeRoster roster, ILogger log)
{
    /// <summary>The most starts in flight for each thread of a node.</summary>
    public const int MaxDepth = 32;

    /// <summary>The work that waits at each thread, so that it has some left while the next is on its way.</summary>
    private const double BacklogSeconds = 0.02;

    /// <summary>From this duration on, a start that waits on one node had better be free to go to another.</summary>
    private const double LongStartSeconds = 0.2;

    /// <summary>
    /// While this many rows, or entries of their gains, wait for a slow store or reader, nothing more is handed out.
    /// </summary>
    private const int MaxUnsavedRows = 4096, MaxUnsavedEntries = 2 << 20;

    /// <summary>A reply that is there at once must not lead back into <see cref="Advance"/>, ever deeper.</summary>
    private const ConfigureAwaitOptions InNextTurn = ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.ForceYielding;

    private readonly List<Node> _nodes = [];
    private readonly List<JobRow> _rows = [];
    private readonly Queue<Work> _lost = new();
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private double? _meanSeconds;
    private long _unsavedEntries;
    private bool _stopped;

    /// <summary>Finished rows, in order. The owner removes those that it has saved.</summary>
    public IReadOnlyList<JobRow> Rows => _rows;

    /// <summary>The outcomes recorded so far.</summary>
    public long Recorded { get; private set; }

    /// <summary>The fault that ended the run.</summary>
    public string? Failure { get; private set; }

    /// <summary>How far the run had come when it was stopped. Its own count goes on, over the rows that it cuts short.</summary>
    public double? FractionAtStop { get; private set; }

    /// <summary>Completes when the run has finished, failed or been given up.</summary>
    public Task Ended => _ended.Task;

    private int Depth => _meanSeconds switch
    {
        null or > LongStartSeconds => _nodes.Count == 1 ? 2 : 1,
        double seconds => (int)Math.Min(MaxDepth, 2 + BacklogSeconds / seconds),
    };

    /// <summary>Takes note of nodes that have joined or left, and fills them.</summary>
    public void Refresh()
    {
        var present = roster.Current().ToList();
        foreach (var node in _nodes.FindAll(node => !present.Exists(other => other.Address.Equals(node.Address))))
            Drop(node);
        foreach (var (address, capacity) in present)
        {
            var node = _nodes.Find(node => node.Address.Equals(address));
            if (node is null)
                _nodes.Add(node = new Node(address, capacity.Threads));
            node.OtherLoad = Math.Max(0, capacity.Load - node.InFlight.Count);
        }
        if (_stopped)
            _nodes.FindAll(node => node.InFlight.Count > 0).ForEach(node => grains.NodeAt(node.Address).StopJob(jobId).Ignore());
        Advance(null);
    }

    public void RemoveRows(int count)
    {
        _unsavedEntries -= _rows.Take(count).Sum(EntriesOf);
        _rows.RemoveRange(0, count);
    }

    /// <summary>Ends the search early. The starts in flight return their best so far.</summary>
    public void Stop()
    {
        (_stopped, FractionAtStop) = (true, run.Progress.Fraction);
        run.Stop();
        Refresh();
    }

    /// <summary>Hands out nothing more, and ignores what still comes back.</summary>
    public void GiveUp() => _ended.TrySetResult();

    /// <summary>Lets the nodes free the job.</summary>
    public void Release() => _nodes.ForEach(node => grains.NodeAt(node.Address).Forget(jobId).Ignore());

    private static long EntriesOf(JobRow row) =>
        row.Result.K is { } k ? (1L + row.Result.Minima.Count) * k.RowCount * k.ColumnCount : 0;

    private void Advance(Parcel? outcome)
    {
        if (Ended.IsCompleted)
            return;
        try
        {
            if (outcome is not null)
            {
                run.Record(outcome.Open<WorkOutcome>());
                Recorded++;
            }
            while (_rows.Count < MaxUnsavedRows && _unsavedEntries < MaxUnsavedEntries && Roomiest() is { } node && NextFor(node) is { } work)
                _ = RunAsync(work, node);
            while (run.TryTakeRow(out var row))
            {
                _rows.Add(row);
                _unsavedEntries += EntriesOf(row);
            }
            if (run.IsFinished)
                _ended.TrySetResult();
        }
        catch (Exception exception)
        {
            log.WorkFailed(exception, jobId);
            Fail($"{exception.GetType().Name}: {exception.Message}");
        }
    }

    private Work? NextFor(Node node) => _lost.TryDequeue(out var work) || run.TryNext(out work, queued: node.InFlight.Count >= node.Threads) ? work : null;

    private Node? Roomiest()
    {
        Node? best = null;
        int depth = Depth;
        foreach (var node in _nodes)
        {
            if (node.InFlight.Count < node.Threads * depth && (best is null || node.Crowding < best.Crowding))
                best = node;
        }
        return best;
    }

    private async Task RunAsync(Work work, Node node)
    {
        node.InFlight.Add(work);
        var reply = new StartReply();
        try
        {
            var grain = grains.StartOn(node.Prefix, jobId, work.Key);
            while (reply is { Outcome: null, Failure: null } && !Ended.IsCompleted && node.InFlight.Contains(work))
                reply = await grain.Run(new StartRequest(jobId, Parcel.Of(work), _stopped)).ConfigureAwait(InNextTurn);
        }
        catch (Exception exception)
        {
            // The node comes back with the next refresh if it still answers, which also paces the retries.
            if (Drop(node) && !Ended.IsCompleted)
                log.NodeLostWork(jobId, node.Address, exception.Message);
            await Task.Yield();
        }

        node.InFlight.Remove(work);
        if (reply.Failure is { } failure)
            Fail(failure);
        if (reply.Outcome is not null && work.Kind == WorkKind.Start)
            _meanSeconds = 0.9 * (_meanSeconds ?? reply.Seconds) + 0.1 * reply.Seconds;
        Advance(reply.Outcome);
    }

    private bool Drop(Node node)
    {
        foreach (var work in node.InFlight)
            _lost.Enqueue(work);
        node.InFlight.Clear();
        return _nodes.Remove(node);
    }

    private void Fail(string failure)
    {
        if (_ended.TrySetResult())
            Failure = failure;
    }

    private sealed class Node(SiloAddress address, int threads)
    {
        public SiloAddress Address => address;

        public string Prefix { get; } = Pinned.Prefix(address);

        public int Threads => threads;

        public HashSet<Work> InFlight { get; } = new(ReferenceEqualityComparer.Instance);

        /// <summary>The work of other jobs, as last heard.</summary>
        public int OtherLoad { get; set; }

        public double Crowding => (InFlight.Count + OtherLoad + 0.5) / threads;
    }
}

using System.Collections.Concurrent;
using System.Threading.Channels;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo;

/// <summary>The store of an embedded silo: what the coordinator saves goes straight to the command.</summary>
internal sealed class MemoryJobStore : IJobStore
{
    private readonly ConcurrentDictionary<string, Journal> _journals = new();
    private long _count;

    public TimeSpan SavePeriod { get; } = TimeSpan.FromMilliseconds(100);

    public Journal Add(Job job)
    {
        string id = $"{Interlocked.Increment(ref _count)}";
        return _journals[id] = new Journal(this, job, JobSummary.Queued(id, job));
    }

    public Task<Job> LoadAsync(string id) => Task.FromResult(_journals[id].Job);

    public Task<IJobJournal> OpenAsync(string id) =>
        Task.FromResult<IJobJournal>(_journals.GetValueOrDefault(id) ?? throw RecordStore.Lost(id));

    internal sealed class Journal(MemoryJobStore store, Job job, JobSummary summary) : IJobJournal, IDisposable
    {
        // Bounded, so that a slow reader of the rows slows the search instead of filling the memory.
        private readonly Channel<JobUpdate> _updates = Channel.CreateBounded<JobUpdate>(2);
        private JobCheckpoint? _checkpoint;

        public Job Job => job;

        public JobSummary Summary { get; private set; } = summary;

        public bool Cancelled { get; private set; }

        public bool IsOpen { get; private set; } = true;

        /// <summary>Completes after the last update of the job.</summary>
        public ChannelReader<JobUpdate> Updates => _updates.Reader;

        public Task<JobCheckpoint?> ReadCheckpointAsync() => Task.FromResult(_checkpoint);

        public async Task SaveAsync(JobUpdate update)
        {
            await _updates.Writer.WriteAsync(update);
            (Summary, _checkpoint, Cancelled) = (update.Summary, update.Checkpoint, update.Cancelled);
            if (Summary.IsFinished)
                Close();
        }

        public void Close(Exception? cause = null)
        {
            IsOpen = false;
            _updates.Writer.TryComplete(cause);
        }

        public void Dispose()
        {
            Close();
            store._journals.TryRemove(Summary.Id, out _);
        }
    }
}

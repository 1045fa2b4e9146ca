using System.Collections.Concurrent;
using System.Threading.Channels;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo;

/// <summary>The store of an embedded silo: what the coordinator saves goes straight to the command.</summary>
internal sealed class MemoryJobStore : IJobStore
{
    private readonly ConcurrentDictionary<string, Journal> journals = new();
    private long count;

    public TimeSpan SavePeriod { get; } = TimeSpan.FromMilliseconds(100);

    public Journal Add(Job job)
    {
        string id = $"{Interlocked.Increment(ref count)}";
        return journals[id] = new Journal(this, job, JobSummary.Queued(id, job));
    }

    public Task<Job> LoadAsync(string id) => Task.FromResult(journals[id].Job);

    public Task<IJobJournal?> OpenAsync(string id) => Task.FromResult<IJobJournal?>(journals.GetValueOrDefault(id));

    internal sealed class Journal(MemoryJobStore store, Job job, JobSummary summary) : IJobJournal, IDisposable
    {
        // Bounded, so that a slow reader of the rows slows the search instead of filling the memory.
        private readonly Channel<JobUpdate> updates = Channel.CreateBounded<JobUpdate>(2);
        private JobCheckpoint? checkpoint;

        public Job Job => job;

        public JobSummary Summary { get; private set; } = summary;

        public bool Cancelled { get; private set; }

        public bool IsOpen { get; private set; } = true;

        /// <summary>Completes after the last update of the job.</summary>
        public ChannelReader<JobUpdate> Updates => updates.Reader;

        public JobCheckpoint? ReadCheckpoint() => checkpoint;

        public async Task SaveAsync(JobUpdate update)
        {
            await updates.Writer.WriteAsync(update);
            (Summary, checkpoint, Cancelled) = (update.Summary, update.Checkpoint, update.Cancelled);
            if (Summary.IsFinished)
                Close();
        }

        public void Close(Exception? cause = null)
        {
            IsOpen = false;
            updates.Writer.TryComplete(cause);
        }

        public void Dispose()
        {
            Close();
            store.journals.TryRemove(Summary.Id, out _);
        }
    }
}

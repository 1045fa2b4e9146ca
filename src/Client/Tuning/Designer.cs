using System.Text.Json;
using Gainsmith.Formats.Tuning;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Tuning;

/// <summary>Solves changed problems as <c>solve</c> does, one at a time, and remembers the latest designs.</summary>
/// <remarks>No search starts from an earlier design, so a design does not depend on the way that led to it.</remarks>
/// <param name="job">The job of the problem as given.</param>
/// <param name="problem">That problem.</param>
internal sealed class Designer(Job job, TunableProblem problem) : IDisposable
{
    private const int MostKept = 32;

    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>The one that was used last comes last.</summary>
    private readonly OrderedDictionary<string, Design> _kept = [];

    public TunableProblem Problem => problem;

    /// <param name="changes">The changes.</param>
    /// <param name="onProgress">Called from the start of a search, if one is needed.</param>
    /// <param name="stop">Ends the search, of which nothing is then kept.</param>
    /// <exception cref="Numerics.Messages.InvalidProblemException">A change does not fit the problem.</exception>
    public async Task<Design> SolveAsync(TuneChanges changes, Action<JobProgress> onProgress, CancellationToken stop)
    {
        string key = JsonSerializer.Serialize(changes.Values.OrderBy(value => value.Key, StringComparer.Ordinal))
            + string.Join(',', changes.Switched.Order());
        if (Recall(key) is { } known)
            return known;
        await _turn.WaitAsync(stop);
        try
        {
            return Recall(key) ?? Keep(key, await Task.Factory.StartNew(
                () => Search(changes, onProgress, stop), stop, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private Design Search(TuneChanges changes, Action<JobProgress> onProgress, CancellationToken stop)
    {
        onProgress(new(0, 1, 0, 0, null));

        // A fault of the changed problem is not one of the file, so its message names none.
        Job changed = job with { Entries = [new(job.Entries[0].Name, Origin: null, problem.With(changes))] };
        JobRow? result = null;
        LocalRunner.Run(changed, row => result = row, onProgress, stop);
        stop.ThrowIfCancellationRequested();
        return new(changed, result!);
    }

    private Design? Recall(string key)
    {
        lock (_kept)
            return _kept.Remove(key, out Design? design) ? _kept[key] = design : null;
    }

    private Design Keep(string key, Design design)
    {
        lock (_kept)
        {
            if (_kept.Count == MostKept)
                _kept.RemoveAt(0);
            return _kept[key] = design;
        }
    }
}

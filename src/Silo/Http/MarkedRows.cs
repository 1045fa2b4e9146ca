using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo.Remote;

namespace Gainsmith.Silo.Http;

/// <summary>The rows of a job with the marks that depend on all of them. Those of a finished job are worked out once.</summary>
internal sealed class MarkedRows(JobClient jobs, DurableJobStore store)
{
    public async IAsyncEnumerable<JobRow> FromAsync(JobSummary job, int first)
    {
        var rows = !job.MarksRows ? jobs.RowsAsync(job, first)
            : job.IsFinished ? Marked(jobs.RowsAsync(job, first), await MarksAsync(job), first)
            : SoFarAsync(job).Skip(first);
        await foreach (var row in rows)
            yield return row;
    }

    private static IAsyncEnumerable<JobRow> Marked(IAsyncEnumerable<JobRow> rows, RowMarkSet marks, int first) =>
        rows.Select((row, i) => marks.Apply(row, first + i));

    /// <summary>The stored marks only save time, so no fault in reading or writing them counts.</summary>
    private async Task<RowMarkSet> MarksAsync(JobSummary job)
    {
        var reading = store.ReadMarksAsync(job.Id);
        await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (reading is { IsCompletedSuccessfully: true, Result: { } stored } && stored.Count == job.RowsDone)
            return stored;

        var marks = (await jobs.DownloadAsync(job.Id)).Study().Marks()!;
        await foreach (var row in jobs.RowsAsync(job))
            marks.Add(row.Result);
        var all = marks.All();
        await store.SaveMarksAsync(job.Id, all).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return all;
    }

    private async IAsyncEnumerable<JobRow> SoFarAsync(JobSummary job)
    {
        var marker = (await jobs.DownloadAsync(job.Id)).Study().Marker();
        await foreach (var row in jobs.RowsAsync(job))
        {
            foreach (var marked in marker.Add(row))
                yield return marked;
        }
        foreach (var marked in marker.Finish())
            yield return marked;
    }
}

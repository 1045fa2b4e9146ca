using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Grains.Tests;

public class LargeRecordTests
{
    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Rows_and_checkpoints_of_any_size_are_stored_and_sent_in_parts_and_erased_whole()
    {
        await using var silos = await TwoSilos.StartAsync();
        var (store, catalog) = (silos.OnEach<DurableJobStore>()[0], silos.Cluster.Client!.GetGrain<ICatalogGrain>(0));
        var summary = JobSummary.Queued((await catalog.Reserve(new("key", "", 1))).Id, TestJobs.Sweep(40));
        await store.CreateAsync(summary);
        JobRow[] rows = [.. Enumerable.Range(0, 40).Select(i => Row(i, i is 3 or 35 ? 700 : i % 7 == 0 ? 100 : 2))];
        var checkpoint = new JobCheckpoint(20) { Finished = [rows[35]] };

        await (await store.OpenAsync(summary.Id)).SaveAsync(new(summary with { RowsDone = 20 }, rows[..20], checkpoint, false));
        var journal = await store.OpenAsync(summary.Id);
        Assert.Equal(WireFormat.Write(checkpoint), WireFormat.Write((await journal.ReadCheckpointAsync())!));

        // A save that fails at the head is repeated with more rows.
        silos.Storage.Refuses = key => key == $"jobs/{summary.Id}";
        await Assert.ThrowsAsync<IOException>(
            () => journal.SaveAsync(new(summary with { RowsDone = 33 }, rows[20..33], new(33) { Finished = [rows[35]] }, false)));
        Assert.Equal(
            WireFormat.Write(checkpoint), WireFormat.Write((await (await store.OpenAsync(summary.Id)).ReadCheckpointAsync())!));
        silos.Storage.Refuses = _ => false;
        await journal.SaveAsync(new(summary = summary with { RowsDone = 40, State = JobState.Done }, rows[20..], null, false));
        await catalog.Admit(summary);

        Assert.Equal(TestJobs.Bits(rows), TestJobs.Bits(await silos.Jobs.RowsAsync(summary).ToListAsync(Stop)));
        Assert.Equal(Parts.Size, silos.Storage.Largest);
        var jobs = silos.Cluster.Client!.GetGrain<IJobsGrain>(0);
        Assert.Equal(Parts.Size, (await jobs.Rows(summary.Id, 3, 0)).Bytes.Length);
        Assert.Equal(TestJobs.Bits([rows[3]]), TestJobs.Bits((await jobs.Rows(summary.Id, 3, null)).Open<JobRow[]>()));
        await silos.Jobs.DeleteAsync(summary.Id);
        Assert.Equal(["catalog"], silos.Storage.Keys.Keys);
    }

    [Fact]
    public async Task Large_page_of_format_1_is_sent_in_parts()
    {
        await using var silos = await TwoSilos.StartAsync();
        var summary = JobSummary.Queued(JobId.Create(1), TestJobs.Sweep(32)) with { RowsDone = 32, State = JobState.Done };
        JobRow[] rows = [.. Enumerable.Range(0, 32).Select(i => Row(i, i == 30 ? 700 : 130))];
        await silos.OnEach<DurableJobStore>()[0].CreateAsync(summary);
        await silos.OnEach<RecordStore>()[0].PutAsync($"jobs/{summary.Id}/rows/0", WireFormat.WriteRecord(rows));

        Assert.Equal(TestJobs.Bits(rows), TestJobs.Bits(await silos.Jobs.RowsAsync(summary).ToListAsync(Stop)));
        Assert.InRange(
            (await silos.Cluster.Client!.GetGrain<IJobsGrain>(0).Rows(summary.Id, 0, 0)).Bytes.Length, Parts.Size / 2, Parts.Size);
    }

    [Fact]
    public async Task Full_queue_tells_uploads_from_jobs()
    {
        await using var silos = await TwoSilos.StartAsync(new() { MaxJobs = 1 });
        var jobs = silos.Cluster.Client!.GetGrain<IJobsGrain>(0);
        string upload = (await jobs.Reserve(new("key", "", 1))).Id;

        var refused = await Assert.ThrowsAsync<JobRefusedException>(() => silos.Jobs.SubmitAsync(TestJobs.Solve(1)));
        await jobs.Withdraw(upload);
        string id = await silos.Jobs.SubmitAsync(TestJobs.Solve(1));
        await jobs.Withdraw(id);

        Assert.Contains("0 jobs are unfinished, and 1 being uploaded", refused.Message, StringComparison.Ordinal);
        Assert.Equal(JobState.Done, (await silos.FinishAsync(id)).Job.State);
    }

    private static JobRow Row(int index, int size) =>
        new(index, new Result { Name = $"row {index}", Status = Status.Converged, K = Matrix<double>.Build.Random(size, size, index) });
}

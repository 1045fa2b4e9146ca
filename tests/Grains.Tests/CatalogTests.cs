using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Grains.Tests;

public class CatalogTests
{
    [Fact]
    public async Task List_pages_through_every_job_newest_first_also_after_a_reload()
    {
        await using var silos = await TwoSilos.StartAsync();
        var ids = (await Task.WhenAll(Enumerable.Range(0, 140).Select(_ => silos.Jobs.SubmitAsync(TestJobs.Solve(1))))).OrderByDescending(JobId.Number).ToList();
        await Task.WhenAll(ids.Select(silos.FinishAsync));
        await Task.WhenAll(ids[^70..].Select(silos.Jobs.DeleteAsync));
        await silos.Cluster.DeactivateAsync(silos.Cluster.Client!.GetGrain<ICatalogGrain>(0));

        var first = await silos.Jobs.ListAsync(null, 50);
        var second = await silos.Jobs.ListAsync(first.Next, 50);

        Assert.Equal(ids[..70], first.Jobs.Concat(second.Jobs).Select(job => job.Id));
        Assert.All(first.Jobs, job => Assert.Equal(JobState.Done, job.State));
        Assert.Null(second.Next);
    }

    [Fact]
    public async Task Same_key_gives_the_same_job_and_is_refused_for_another()
    {
        await using var silos = await TwoSilos.StartAsync();
        string[] ids = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => silos.Jobs.SubmitAsync(TestJobs.Solve(2), "key")));

        Assert.Single(ids.Distinct());
        Assert.Equal(Refusal.Invalid, await RefusalOf(silos.Jobs.SubmitAsync(TestJobs.Solve(3), "key")));
        Assert.Single((await silos.Jobs.ListAsync(null, 10)).Jobs);
    }

    [Fact]
    public async Task Gateway_refuses_a_large_job_too_many_starts_and_a_full_queue_and_keeps_nothing_of_them()
    {
        await using var silos = await TwoSilos.StartAsync(new() { MaxJobs = 1, MaxJobBytes = 10_000 });
        Assert.Equal(Refusal.TooLarge, await RefusalOf(silos.Jobs.SubmitAsync(TestJobs.Fleet(500))));
        Assert.Equal(Refusal.Invalid, await RefusalOf(silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts + 1))));

        string id = await silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts));
        Assert.Equal(Refusal.QueueFull, await RefusalOf(silos.Jobs.SubmitAsync(TestJobs.Solve(1))));

        await silos.Jobs.DeleteAsync(id);
        Assert.Equal(Refusal.NotFound, await RefusalOf(silos.Jobs.StatusAsync(id)));
        Assert.Equal(["catalog"], silos.Storage.Keys.Keys);
        await silos.FinishAsync(await silos.Jobs.SubmitAsync(TestJobs.Solve(1)));
    }

    [Fact]
    public async Task Retention_removes_finished_jobs_with_all_their_records_and_spares_running_ones()
    {
        await using var silos = await TwoSilos.StartAsync(new() { Retention = TimeSpan.FromMilliseconds(1) });
        string running = await silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts) with { Options = new() { Starts = Limits.Starts, Threads = 1 } });
        string finished = await silos.Jobs.SubmitAsync(TestJobs.Fleet(70));

        await TestJobs.UntilAsync(() => !silos.Storage.Keys.Keys.Any(key => key.Contains(finished, StringComparison.Ordinal)));

        Assert.Equal(running, Assert.Single((await silos.Jobs.ListAsync(null, 10)).Jobs).Id);
        await silos.Jobs.DeleteAsync(running);
    }

    private static async Task<Refusal> RefusalOf(Task call) => (await Assert.ThrowsAsync<JobRefusedException>(() => call)).Reason;
}

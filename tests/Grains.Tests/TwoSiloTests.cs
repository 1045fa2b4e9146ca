using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Coordination;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Placement;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Grains.Tests;

public class TwoSiloTests
{
    [Fact]
    public async Task Two_silos_give_the_bits_of_plain_threads_for_every_kind_of_job()
    {
        await using var silos = await TwoSilos.StartAsync();
        foreach (var job in ((string[])["solve", "several", "sweep", "fleet", "shared"]).Select(TestJobs.Of))
        {
            var (summary, rows) = await silos.FinishAsync(await silos.Jobs.SubmitAsync(job));
            Assert.Equal(JobState.Done, summary.State);
            Assert.Equal(TestJobs.Expected(job), rows);
        }
    }

    [Fact]
    public async Task Starts_run_on_both_silos_as_grains_that_then_deactivate()
    {
        await using var silos = await TwoSilos.StartAsync();
        long[] starts = new long[2], activations = new long[2];
        using var startCount = silos.Count("gainsmith.starts", starts);
        using var activationCount = silos.Count("orleans-catalog-activation-created", activations);

        string id = await silos.Jobs.SubmitAsync(TestJobs.Solve(500));
        await silos.FinishAsync(id);

        startCount.RecordObservableInstruments();
        Assert.Equal(500, starts.Sum());
        Assert.All(starts.Zip(activations), silo => Assert.InRange(silo.First, 1, silo.Second));
        Assert.Equal(2, silos.Storage.Reads[$"jobs/{id}/job/0"]);
        var management = silos.Cluster.Client!.GetGrain<IManagementGrain>(0);
        await TestJobs.UntilAsync(async () => (await management.GetActiveGrains(Pinned.Start)).Count == 0);
    }

    [Fact]
    public async Task Start_grain_that_no_call_reached_is_collected_like_any_other()
    {
        await using var silos = await TwoSilos.StartAsync();
        var grains = silos.OnEach<IGrainFactory>().First();
        var start = grains.StartOn(Pinned.Prefix(silos.OnEach<ILocalSiloDetails>().First().SiloAddress), "job", "work");

        await Assert.ThrowsAnyAsync<Exception>(() => start.AsReference<INodeGrain>().Capacity(0));

        var management = grains.GetGrain<IManagementGrain>(0);
        Assert.Single(await management.GetActiveGrains(Pinned.Start, TestContext.Current.CancellationToken));
        await TestJobs.UntilAsync(async () =>
        {
            await management.ForceActivationCollection(TimeSpan.Zero, TestContext.Current.CancellationToken);
            return (await management.GetActiveGrains(Pinned.Start)).Count == 0;
        });
    }

    [Fact]
    public async Task Starts_in_flight_are_bounded_and_a_cancelled_job_keeps_its_best_gain()
    {
        await using var silos = await TwoSilos.StartAsync();
        var pools = silos.OnEach<ComputePool>();
        string id = await silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts));

        int most = 0;
        await TestJobs.UntilAsync(async () =>
        {
            most = Math.Max(most, pools.Max(pool => pool.Waiting));
            return (await silos.Jobs.StatusAsync(id)).StartsDone > 2000;
        });
        await silos.Jobs.CancelAsync(id);
        var (summary, rows) = await silos.FinishAsync(id);

        Assert.InRange(most, 0, Dispatcher.MaxDepth);
        Assert.Equal(JobState.Cancelled, summary.State);
        Assert.Contains("\"status\":\"stopped\"", Assert.Single(rows), StringComparison.Ordinal);
        Assert.Equal(12.8281, summary.BestJ!.Value, 4);
    }

    [Fact]
    public async Task Cancelled_job_shows_the_share_of_its_starts_that_ran()
    {
        await using var silos = await TwoSilos.StartAsync();
        string id = await silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts));
        double running = 0;
        await TestJobs.UntilAsync(async () => (running = (await silos.Jobs.StatusAsync(id)).Fraction) > 0);

        await silos.Jobs.CancelAsync(id);
        var (summary, _) = await silos.FinishAsync(id);

        Assert.Equal(JobState.Cancelled, summary.State);
        Assert.InRange(summary.Fraction, running, (double)summary.StartsDone / Limits.Starts);
    }

    [Fact]
    public async Task Short_job_ends_while_a_long_one_runs()
    {
        await using var silos = await TwoSilos.StartAsync();
        string longJob = await silos.Jobs.SubmitAsync(TestJobs.Solve(Limits.Starts));
        await TestJobs.UntilAsync(async () => (await silos.Jobs.StatusAsync(longJob)).StartsDone > 0);

        Assert.Equal(JobState.Done, (await silos.FinishAsync(await silos.Jobs.SubmitAsync(TestJobs.Solve(20)))).Job.State);
        Assert.Equal(JobState.Running, (await silos.Jobs.StatusAsync(longJob)).State);
        await silos.Jobs.DeleteAsync(longJob);
    }

    [Fact]
    public async Task Failing_writes_neither_lose_nor_repeat_a_row()
    {
        await using var silos = await TwoSilos.StartAsync();
        int pageWrites = 0, headWrites = 0, catalogWrites = 0;
        static bool IsHead(string key) => key.Count(letter => letter == '/') == 1 && key.StartsWith("jobs/", StringComparison.Ordinal);
        silos.Storage.Refuses = key => key.Contains("/rows/", StringComparison.Ordinal) && Interlocked.Increment(ref pageWrites) == 2;
        silos.Storage.LosesReply = key => IsHead(key)
            ? Interlocked.Increment(ref headWrites) is 1 or 2 or 4
            : key.StartsWith("catalog/", StringComparison.Ordinal) && Interlocked.Increment(ref catalogWrites) is 1 or 2 or 3;

        var job = TestJobs.Fleet(400);
        var (_, rows) = await silos.FinishAsync(await silos.Jobs.SubmitAsync(job));

        Assert.Equal(TestJobs.Expected(job), rows);
        await TestJobs.UntilAsync(() => Volatile.Read(ref catalogWrites) >= 3);
        Assert.Single((await silos.Jobs.ListAsync(null, 10)).Jobs);
        Assert.True(pageWrites >= 2 && headWrites >= 2, "Each kind of fault must have struck.");
    }
}

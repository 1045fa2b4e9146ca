using System.Collections.Concurrent;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Tests.Support;

namespace Gainsmith.Grains.Tests;

public class ComputePoolTests
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(2, int.MaxValue, 2)]
    [InlineData(4, 3, 3)]
    public async Task One_job_gets_the_threads_of_the_pool_or_of_its_own_limit(int threads, int limit, int expected)
    {
        using var pool = new ComputePool(threads);
        using var release = new ManualResetEventSlim();
        var lane = new ComputePool.Lane(limit);
        var work = Enumerable.Range(0, 10).Select(_ => pool.RunAsync(lane, () => release.Wait(Deadline))).ToList();

        await TestJobs.UntilAsync(() => pool.Busy >= expected);
        await Task.Delay(200, TestContext.Current.CancellationToken);
        Assert.Equal((expected, 10 - expected), (pool.Busy, pool.Waiting));
        release.Set();
        Assert.All(await Task.WhenAll(work), Assert.True);
    }

    [Fact]
    public async Task Short_job_runs_while_every_thread_is_inside_a_long_start()
    {
        using var pool = new ComputePool(2);
        using var release = new ManualResetEventSlim();
        var longJobs = Enumerable.Range(0, 4).Select(_ => new ComputePool.Lane(int.MaxValue))
            .SelectMany(lane => Enumerable.Range(0, 3).Select(_ => pool.RunAsync(lane, () => release.Wait(Deadline)))).ToList();

        var shortJob = new ComputePool.Lane(int.MaxValue);
        for (int round = 0; round < 100; round++)
            Assert.Equal(round, await pool.RunAsync(shortJob, () => round));

        Assert.DoesNotContain(longJobs, start => start.IsCompleted);
        release.Set();
        await Task.WhenAll(longJobs);
    }

    [Fact]
    public async Task Late_job_does_not_wait_for_the_queue_of_an_earlier_one()
    {
        using var pool = new ComputePool(1);
        var order = new ConcurrentQueue<string>();
        Task<bool>[] Submit(string job, int count)
        {
            var lane = new ComputePool.Lane(int.MaxValue);
            return [.. Enumerable.Range(0, count).Select(_ => pool.RunAsync(lane, () =>
            {
                Thread.Sleep(2);
                order.Enqueue(job);
                return true;
            }))];
        }

        await Task.WhenAll([.. Submit("early", 500), .. Submit("late", 5)]);
        Assert.Equal("early", order.Last());
    }

    [Fact]
    public async Task Result_that_is_held_for_a_burst_does_not_wait_for_a_long_start_behind_it()
    {
        using var pool = new ComputePool(1);
        using var queued = new ManualResetEventSlim();
        using var release = new ManualResetEventSlim();
        var lane = new ComputePool.Lane(1);
        var first = pool.RunAsync(lane, () => queued.Wait(Deadline));
        var rest = Enumerable.Range(0, 30).Select(_ => pool.RunAsync(lane, () => release.Wait(Deadline))).ToList();
        queued.Set();

        Assert.True(await first);
        release.Set();
        Assert.All(await Task.WhenAll(rest), Assert.True);
    }

    [Fact]
    public async Task Fault_reaches_the_caller_and_spares_the_thread()
    {
        using var pool = new ComputePool(1);
        var lane = new ComputePool.Lane(1);
        await Assert.ThrowsAsync<ArithmeticException>(() => pool.RunAsync<int>(lane, () => throw new ArithmeticException()));
        Assert.False(await pool.RunAsync(lane, () => Thread.CurrentThread.IsThreadPoolThread));
    }
}

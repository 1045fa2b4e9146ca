using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo;

namespace Gainsmith.Grains.Tests;

public class EmbeddedSiloTests
{
    [Theory]
    [InlineData("solve", 1)]
    [InlineData("several", 3)]
    [InlineData("sweep", 2)]
    [InlineData("fleet", 2)]
    [InlineData("shared", 2)]
    public async Task Embedded_silo_gives_the_bits_of_plain_threads(string kind, int threads)
    {
        var job = TestJobs.Of(kind);
        Assert.Equal(TestJobs.Expected(job), await RunAsync(job with { Options = job.Options with { Threads = threads } }));
    }

    [Fact]
    public async Task Two_embedded_silos_run_at_once()
    {
        var (first, second) = (TestJobs.Solve(300), TestJobs.Sweep(20));
        string[][] rows = await Task.WhenAll(RunAsync(first), RunAsync(second));
        Assert.Equal(TestJobs.Expected(first), rows[0]);
        Assert.Equal(TestJobs.Expected(second), rows[1]);
    }

    [Fact]
    public async Task Stopped_job_yields_its_best_gain_so_far()
    {
        using var stop = new CancellationTokenSource();
        var rows = new List<JobRow>();
        await EmbeddedSilo.RunAsync(TestJobs.Solve(Limits.Starts), rows.Add, progress => stop.CancelAfter(progress.StartsDone > 0 ? 0 : -1), stop.Token);

        var result = Assert.Single(rows).Result;
        Assert.Equal(Status.Stopped, result.Status);
        Assert.InRange(result.Starts.Run, 1, Limits.Starts - 1);
        Assert.Equal(12.8281, result.J!.Value, 4);
    }

    [Fact]
    public async Task Job_that_is_stopped_before_it_begins_still_gets_its_row()
    {
        var rows = new List<JobRow>();
        await EmbeddedSilo.RunAsync(TestJobs.Solve(Limits.Starts), rows.Add, _ => { }, new CancellationToken(canceled: true));
        Assert.Equal(Status.Stopped, Assert.Single(rows).Result.Status);
    }

    [Fact]
    public async Task Fault_in_a_start_fails_the_job_and_names_the_cause()
    {
        var broken = TestJobs.Solve(4) with { Entries = [new("broken", null, TestJobs.Plant with { Models = [null!] })] };
        var fault = await Assert.ThrowsAsync<InvalidOperationException>(() => RunAsync(broken));
        Assert.Contains(nameof(NullReferenceException), fault.Message, StringComparison.Ordinal);
    }

    private static async Task<string[]> RunAsync(Job job)
    {
        var rows = new List<JobRow>();
        await EmbeddedSilo.RunAsync(job, rows.Add, _ => { }, TestContext.Current.CancellationToken);
        return TestJobs.Bits(rows);
    }
}

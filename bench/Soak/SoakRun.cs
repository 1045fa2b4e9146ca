using System.Diagnostics;
using System.Runtime.InteropServices;
using Gainsmith.Bench.Cluster;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>
/// Submits jobs to a cluster that is disturbed all the while, and checks that each ends once, with the right bits.
/// </summary>
internal static class SoakRun
{
    public const string Usage = "[--minutes 20] [--seed 1] [COMMAND]";
    private const int DistinctJobs = 9, Submitters = 3;

    public static void Run(string[] args) => Environment.ExitCode = RunAsync(args).GetAwaiter().GetResult();

    private static async Task<int> RunAsync(string[] args)
    {
        double minutes = 20;
        int seed = 1;
        string[] command = [];
        for (var rest = args; rest.Length > 0; rest = rest[(rest[0].StartsWith('-') ? 2 : 1)..])
        {
            switch (rest)
            {
                case ["--minutes", string text, ..] when double.TryParse(text, out minutes) && minutes is > 0 and <= 10_000:
                case ["--seed", string number, ..] when int.TryParse(number, out seed):
                    break;
                case [string path, ..] when command is [] && !path.StartsWith('-') && File.Exists(path):
                    command = [path];
                    break;
                default:
                    Console.Error.WriteLine($"Cannot use {rest[0]}. Usage: soak {Usage}");
                    return 2;
            }
        }

        using var bed = await Publishing.TestbedAsync(command);
        var random = new Random(seed);
        var jobs = new SoakJob[DistinctJobs];
        for (int i = 0; i < jobs.Length; i++)
            jobs[i] = await SoakJob.CreateAsync(bed, i, random);
        return await SoakAsync(bed, jobs, TimeSpan.FromMinutes(minutes), random) ? 0 : 1;
    }

    private static async Task<bool> SoakAsync(Testbed bed, SoakJob[] jobs, TimeSpan length, Random random)
    {
        var clock = Stopwatch.StartNew();
        void Log(string line) => Console.Error.WriteLine($"{DateTime.UtcNow:HH:mm:ss} {line}");

        var cluster = new SoakCluster(bed, await new Redis(bed).StartAsync());
        var ledger = new Ledger(Log);
        // Each has a generator of its own, so that the order of their turns changes no choice.
        var disturber = new Disturber(cluster, new(random.Next()), Log);
        var submitters = Enumerable.Range(0, Submitters).Select(_ => new Submitter(bed, cluster, ledger, new(random.Next())))
            .ToList();

        using var abandon = new CancellationTokenSource();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(abandon.Token);
        // A frozen or supervised process would outlive this one.
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = true;
            abandon.Cancel();
        }
        using var interrupted = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var terminated = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        try
        {
            await cluster.WholeAsync().WaitAsync(abandon.Token);
            stop.CancelAfter(length);
            abandon.CancelAfter(length + Wait.Deadline);
            await Task.WhenAll(
                [disturber.RunAsync(stop.Token), .. submitters.Select(user => user.RunAsync(jobs, stop.Token, abandon.Token))]);
            await cluster.WholeAsync().WaitAsync(abandon.Token);
            await ledger.AuditAsync(cluster);
        }
        catch (OperationCanceledException)
        {
            ledger.Fault(
                $"The run was interrupted, or had not settled {Wait.Deadline.TotalMinutes} minutes after the last disturbance.");
        }
        catch (Exception exception) when (exception is TimeoutException or HttpRequestException)
        {
            ledger.Fault(exception.Message);
        }

        Report(cluster, ledger, disturber, clock.Elapsed);
        return ledger.Faults == 0;
    }

    private static void Report(SoakCluster cluster, Ledger ledger, Disturber disturber, TimeSpan elapsed)
    {
        static string Tally<T>(IEnumerable<T> items) where T : notnull =>
            string.Join(", ", items.Order().CountBy(item => item).Select(count => $"{count.Value} × {count.Key}"));

        Console.WriteLine($"""
            | what | measured |
            | --- | --- |
            | minutes | {elapsed.TotalMinutes:F1} |
            | acknowledged jobs | {Tally(ledger.Kinds)} |
            | disturbances | {disturber.Count} |
            | exit codes of nodes | {Tally(cluster.Supervisors.SelectMany(node => node.ExitCodes))} |
            | submissions and commands that were repeated | {ledger.Repeated} |
            | faults | {ledger.Faults} |
            """);
        Console.Error.WriteLine($"The logs of the nodes are in {cluster.KeepLogs()}.");
    }
}

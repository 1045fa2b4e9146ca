using System.Diagnostics.Metrics;
using Gainsmith.Bench.Kernel;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Formats;
using Gainsmith.Grains.Compute;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo.Node;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;

namespace Gainsmith.Bench.Cluster;

/// <summary>A small solve on one thread, with and without the search's metrics going to the exporter of a node.</summary>
internal static class MetricsBenchmark
{
    public static void Run(string[] args)
    {
        var services = new ServiceCollection().AddMetrics().AddLogging();
        services.AddNodeMetrics();
        using var provider = services.BuildServiceProvider();
        provider.GetRequiredService<MeterProvider>();
        using var pool = new ComputePool(1);
        var metrics = new SearchMetrics(provider.GetRequiredService<IMeterFactory>(), pool);

        Console.WriteLine("| problem | without metrics | with | cost |\n| --- | ---: | ---: | ---: |");
        foreach (string name in (string[])["decentralized", "aircraft"])
        {
            var entry = ProblemFiles.Read(Path.Join(Testbed.Repository, "examples", name + ".json"), new());
            var job = new Job(JobKind.Solve, [entry], new() { Starts = 32 });
            double[] seconds = Timing.Best(8, () => Solve(job, null), () => Solve(job, metrics));
            Console.WriteLine($"| {name}, 32 starts | {Timing.Text(seconds[0])} | {Timing.Text(seconds[1])} | {100 * ((seconds[1] / seconds[0]) - 1):F1} % |");
        }
    }

    private static void Solve(Job job, SearchMetrics? metrics)
    {
        var (run, worker) = (new JobRun(job), new JobWorker(job));
        while (run.TryNext(out var work))
        {
            var observer = metrics?.Observe();
            var outcome = worker.Execute(work, observer, CancellationToken.None);
            observer?.Finish(outcome.Start);
            run.Record(outcome);
        }
    }
}

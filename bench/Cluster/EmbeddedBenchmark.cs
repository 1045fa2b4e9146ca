using System.Diagnostics;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Cluster;

/// <summary>What the embedded silo costs: in the search beside plain threads, and in the whole command beside an empty silo.</summary>
internal static class EmbeddedBenchmark
{
    /// <param name="args">Optionally the published command.</param>
    public static void Run(string[] args) => RunAsync(args).GetAwaiter().GetResult();

    private static async Task RunAsync(string[] args)
    {
        using var bed = await Publishing.TestbedAsync(args);
        string empty = await bed.PublishAsync("bench/Cluster/EmptySilo", "EmptySilo"), aircraft = Path.Join(Testbed.Repository, "examples/aircraft.json");
        double[] seconds = await MediansAsync(
            rounds: 7,
            () => TimeAsync(() => bed.Start(empty, [$"{Testbed.FreePorts(1)}"])),
            () => TimeAsync(() => bed.Gainsmith("solve", aircraft)));
        Console.WriteLine("| empty Orleans silo (s) | `gainsmith solve aircraft.json` (s) | difference (s) |\n| ---: | ---: | ---: |");
        Console.WriteLine($"| {seconds[0]:F2} | {seconds[1]:F2} | {seconds[1] - seconds[0]:+0.00;-0.00} |");

        Console.WriteLine("\n| states | search | starts | `--in-process` (s) | embedded (s) | ratio |\n| ---: | --- | ---: | ---: | ---: | ---: |");
        foreach (int states in (int[])[4, 10, 20, 30])
        {
            var plant = Plants.Chain(states);
            await CompareAsync(bed, states, "default", rounds: 15, ["solve", bed.Write(plant), "--json"]);
            await CompareAsync(bed, states, "long", rounds: 5, ["solve", bed.Write(plant), "--json", "--starts", $"{(int)(2 / Calibration.SecondsPerStart(plant))}"]);
        }
    }

    private static async Task CompareAsync(Testbed bed, int states, string search, int rounds, string[] solve)
    {
        int starts = 0;
        async Task<double> SearchAsync(params string[] flags)
        {
            var result = JsonNode.Parse((await bed.Gainsmith([.. solve, .. flags]).SucceedAsync()).Output)!;
            starts = (int)result["starts"]!["run"]!;
            return (double)result["solveSeconds"]!;
        }

        double[] seconds = await MediansAsync(rounds, () => SearchAsync("--in-process"), () => SearchAsync());
        Console.WriteLine($"| {states} | {search} | {starts:N0} | {seconds[0]:F3} | {seconds[1]:F3} | {seconds[1] / seconds[0]:F2} |");
    }

    private static async Task<double> TimeAsync(Func<Child> start)
    {
        var clock = Stopwatch.StartNew();
        await start().SucceedAsync();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>The contestants take turns, so that a drift of the machine falls on all alike.</summary>
    private static async Task<double[]> MediansAsync(int rounds, params Func<Task<double>>[] contestants)
    {
        var times = Array.ConvertAll(contestants, _ => new double[rounds]);
        for (int round = 0; round < rounds; round++)
        {
            for (int i = 0; i < contestants.Length; i++)
                times[i][round] = await contestants[i]();
        }
        return Array.ConvertAll(times, each => each.Order().ElementAt(rounds / 2));
    }
}

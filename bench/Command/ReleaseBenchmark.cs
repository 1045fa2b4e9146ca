using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json.Nodes;
using Gainsmith.Bench.Kernel;

namespace Gainsmith.Bench.Command;

/// <summary>This checkout beside that of a release. The two take turns, and each keeps its best time.</summary>
internal static class ReleaseBenchmark
{
    private const int Rounds = 3;

    /// <param name="args">The checkout of the release, and the problems to search.</param>
    public static void Run(string[] args)
    {
        string checkout = Path.GetFullPath(args[0]);
        using PublishedCommand released = new(null, checkout), current = new(null);
        CompareIterations(released.Build(Path.Combine(checkout, "bench"), "Gainsmith.Bench.dll"));
        CompareSearches(released, current, [.. args.Skip(1).Select(Path.GetFullPath)]);
    }

    private static void CompareIterations(string releasedBench)
    {
        Assembly released = new OwnFolder(Path.GetDirectoryName(releasedBench)!).LoadFromAssemblyPath(releasedBench);
        Console.WriteLine("| states | released iteration | this one | ratio |\n| ---: | ---: | ---: | ---: |");
        foreach (var (n, m, q) in ((int, int, int)[])[(4, 2, 2), (10, 2, 3), (30, 3, 4), (120, 2, 2), (256, 2, 2)])
        {
            double[] seconds = Timing.Best(4, IterationOf(released, n, m, q), IterationOf(typeof(Case).Assembly, n, m, q));
            Console.WriteLine($"| {n} | {Timing.Text(seconds[0])} | {Timing.Text(seconds[1])} | {seconds[1] / seconds[0]:F2} |");
        }
    }

    private static Action IterationOf(Assembly bench, int n, int m, int q)
    {
        object? problem = bench.GetType(typeof(Case).FullName!)!.GetMethod(nameof(Case.Dense))!.Invoke(null, [n, m, q]);
        object iteration = Activator.CreateInstance(bench.GetType(typeof(OurIteration).FullName!)!, problem)!;
        return iteration.GetType().GetMethod(nameof(Iteration.Run))!.CreateDelegate<Action>(iteration);
    }

    private static void CompareSearches(PublishedCommand released, PublishedCommand current, string[] problems)
    {
        JsonNode[] Search(PublishedCommand command) =>
        [
            .. command.Run(["solve", .. problems, "--json", "--in-process", "--threads", "1"], mayFindNoGain: true)
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!),
        ];
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (Old: Search(released), New: Search(current))).ToList();
        double Best(int problem, bool old) => rounds.Min(round => (double)(old ? round.Old : round.New)[problem]["solveSeconds"]!);
        double Cost(JsonNode result) => (double?)result["J"] ?? double.PositiveInfinity;

        var times = Enumerable.Range(0, problems.Length).Select(i => (Old: Best(i, old: true), New: Best(i, old: false))).ToList();
        double before = times.Sum(time => time.Old), now = times.Sum(time => time.New);
        double median = times.Select(time => time.New / time.Old).Order().ElementAt(times.Count / 2);
        int worse = rounds[0].Old.Zip(rounds[0].New).Count(pair => Cost(pair.Second) > Cost(pair.First) * (1 + 1e-6));
        Console.WriteLine("\n| problems | released search | this one | ratio | median ratio | worse J |\n| ---: | ---: | ---: | ---: | ---: | ---: |");
        Console.WriteLine($"| {problems.Length} | {Timing.Text(before)} | {Timing.Text(now)} | {now / before:F2} | {median:F2} | {worse} |");
    }

    /// <summary>Takes each assembly from a folder where that has it, so that two versions can run in one process.</summary>
    private sealed class OwnFolder(string folder) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName name) =>
            Path.Combine(folder, $"{name.Name}.dll") is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
